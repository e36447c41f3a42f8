"""What each record does to a session."""

from collections import defaultdict
from dataclasses import replace

from turnlab import records
from turnlab.design import PRACTICE, Design, Stage
from turnlab.design.config import Config
from turnlab.engine.alarms import Alarms
from turnlab.engine.group import Group, MatchingGroup, Person, Seat
from turnlab.engine.outcomes import DESERTED, make_up
from turnlab.engine.roster import Roster

_SECONDS_AFTER_A_BREAK = 3.0  # at least: a pause ends without warning, and pages may have to reconnect


class History:
    """The state that the records so far have built."""

    def __init__(self, opened: records.Opened) -> None:
        self.opened = opened
        self.code = opened.code
        self.config = Config.read(opened.config)
        self.design = Design(self.config, opened.participants)
        self.roster = Roster(self.design, opened.participants)
        self.people = self.roster.people
        self.groups: list[Group] = []
        self.matching_groups: list[MatchingGroup] = []
        self.said: list[records.Said] = []
        self.paused = False
        self.held = self.config.hold_at_instructions
        self.alarms = Alarms()
        self.clock_start = opened.at  # no timer counts from before it
        self.stalled_until = opened.at  # before it, a page's silence may have been the server's
        self.length = 1  # records so far
        self._running: dict[Group, None] = {}
        self._by_stage: defaultdict[int, list[Group]] = defaultdict(list)
        self._paused_at: dict[int | None, float] = {}
        self._first_stage_ended = opened.at
        self._withdrawn = False  # whether anyone has withdrawn

    def stage_of(self, person: Person, stage: int) -> Stage:
        """Practice uses the game of the person's first stage."""
        return self.design.stages[self.design.first_stage(person.number) if stage == PRACTICE else stage]

    def apply(self, record: records.Record) -> None:
        self.length += 1
        match record:
            case records.Chose():
                group = self.groups[record.group]
                if group.add(record) and group.over:
                    self._close(group, record.at)
            case records.Arrived():
                self.roster.begin_wait(self.people[record.person], record.stage, record.at)
                self.alarms.set(self.people[record.person])
            case records.Gathered():
                self._gather(record)
            case records.Formed():
                self._form(record)
            case records.SatOut():
                self._sit_out(self.people[record.person], record)
            case records.Left():
                self._leave(self.people[record.person], record)
            case records.Ended():
                self._end(self.groups[record.group], record)
            case _ if isinstance(record, records.Personal):
                self.alarms.set(self.roster.note(record))
            case _:
                self._host(record)

    def excuse(self, seconds: float, now: float, only: Group | None = None) -> None:
        """Take the last `seconds` out of every running timer, or out of one group's."""

        def later(start: float) -> float:
            return min(now, max(start, self.clock_start) + seconds)

        earliest = min(now, now + min(seconds, _SECONDS_AFTER_A_BREAK) - self.config.round_seconds)
        for timed in [only] if only else self.alarms:
            if isinstance(timed, Group):
                timed.opened_at = max(later(timed.opened_at), earliest)
            else:
                timed.since, timed.asked = later(timed.since), later(timed.asked)
        if not only:
            self._first_stage_ended = later(self._first_stage_ended)

    def _host(self, record: records.Hosting) -> None:
        match record:
            case records.Paused():
                (self if record.group is None else self.groups[record.group]).paused = True
                self._paused_at[record.group] = record.at
            case records.Resumed():
                group = None if record.group is None else self.groups[record.group]
                (group or self).paused = False
                self.excuse(record.at - self._paused_at.pop(record.group, record.at), record.at, group)
                if group:
                    self.alarms.set(group)
            case records.Reconfigured():
                self.config = replace(self.config, **record.config)
            case records.Held():
                self.held = True
            case records.Released():
                self.held = False
                for person in self.people.values():
                    if not (person.waiting or person.matching_group):
                        person.since = record.at
                        self.alarms.set(person)
            case records.Said():
                self.said.append(record)

    def _gather(self, gathered: records.Gathered) -> None:
        people = [self.people[number] for number in gathered.people]
        cell = gathered.hint, gathered.green
        company = MatchingGroup(len(self.matching_groups) + 1, people, gathered.agents, *cell)
        self.matching_groups.append(company)
        self.roster.seat(people, 1, cell)
        for person in people:
            person.matching_group = company

    def _form(self, formed: records.Formed) -> None:
        people = [self.people[number] for number in formed.people]
        group = Group(
            index=len(self.groups),
            stage=formed.stage,
            number=len(self._by_stage[formed.stage]) + 1,
            seats=[*map(Seat.taken_by, people), *(Seat(None, agent) for agent in formed.agents)],
            schedule=self.stage_of(people[0], formed.stage).schedule(formed.rounds),
            guidance=self.design.guidance,
            rounds=formed.rounds,
            hint=formed.hint,
            green=formed.green,
            opened_at=formed.at,
            match=formed.match,
            matching_group=people[0].matching_group,
        )
        self.groups.append(group)
        self._by_stage[group.stage].append(group)
        self._running[group] = None
        self.alarms.set(group)
        for person in people:
            self.roster.reach(person, "passed_quiz", formed.at)
            self.roster.end_wait(person, formed.at)
            self.alarms.set(person)
            person.games.append(group)
            person.groups[group.stage] = group
            person.match = 0 if group.stage == PRACTICE else group.match
        if group.stage != PRACTICE and not group.matching_group:
            self.roster.seat(people, group.stage, (group.hint, group.green))

    def _close(self, group: Group, at: float) -> None:
        del self._running[group]
        if group.stage == 1:
            self._first_stage_ended = at
        if group.stage == len(self.design.stages) and group.match == self.config.matches:
            self.roster.quota.complete(group.people)
        for person in group.people:
            person.since = at
            self.alarms.set(person)

    def _end(self, group: Group, ended: records.Ended) -> None:
        group.ended = ended.cause
        group.pending.clear()
        if group.stage != PRACTICE:
            self.roster.quota.drop((group.matching_group or group).people)
            for person in group.people if ended.cause in DESERTED else ():
                lost = range(group.round, group.rounds + 1)
                make_up(self.config, person, group.match, group.schedule, lost, ended.cause == "withdrew")
        self._close(group, ended.at)

    def _sit_out(self, person: Person, sat: records.SatOut) -> None:
        assert person.matching_group
        person.match = sat.match
        games = self.design.stages[1].schedule(sat.rounds)
        withdrawn = any(other.left == "withdrew" for other in person.matching_group.people)
        make_up(self.config, person, sat.match, games, range(1, sat.rounds + 1), withdrawn)
        if sat.match == self.config.matches:
            self.roster.end_wait(person, sat.at)

    def _leave(self, person: Person, left: records.Left) -> None:
        if group := person.playing:
            seat = group.seat_of(person)
            group.seats[seat].agent = left.agent
            group.pending.pop(seat, None)  # it would change their pay after they have seen it
        self.roster.remove(person, left)
        self._withdrawn |= left.cause == "withdrew"
        if left.cause == "left_over" and 1 in person.groups:  # there is no group left to merge with
            stage = self.design.last_stage
            lost = range(1, stage.rounds + 1)
            make_up(self.config, person, 1, stage.schedule(stage.rounds), lost, self._withdrawn)
