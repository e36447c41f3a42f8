"""What each record does to a session."""

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from turnlab import records
from turnlab.config import Config
from turnlab.design import PRACTICE, Design, Stage
from turnlab.engine.alarms import Alarms
from turnlab.engine.group import Group, MatchingGroup, Person, Seat
from turnlab.engine.outcomes import DESERTED, make_up
from turnlab.engine.quota import Quota

_SECONDS_AFTER_A_BREAK = 3.0  # at least: a pause ends without warning, and pages may have to reconnect


class History:
    """The state that the records so far have built."""

    def __init__(self, opened: records.Opened) -> None:
        self.opened = opened
        self.code = opened.code
        self.config = Config.read(opened.config)
        self.design = Design(self.config, opened.participants)
        self.people: dict[int, Person] = {}
        self.groups: list[Group] = []
        self.matching_groups: list[MatchingGroup] = []
        self.said: list[records.Said] = []
        self.paused = False
        self.held = self.config.hold_at_instructions
        self.clock_start = opened.at  # no timer counts from before it
        self.length = 1  # records so far
        # Indexes, which keep the work for an event from growing with the session. Dicts are ordered sets.
        self.alarms, self.quota = Alarms(), Quota()
        self.lobby: dict[int, dict[Person, None]] = {stage: {} for stage in self.design.stages}
        self.unseated: dict[int, dict[Person, None]] = {stage: {} for stage in self.design.stages}
        self._free: set[Person] = set()
        self._running: dict[Group, None] = {}
        self._by_stage: defaultdict[int, list[Group]] = defaultdict(list)
        self._paused_at: dict[int | None, float] = {}
        self._first_stage_ended = opened.at
        self._withdrawn = False  # whether anyone has withdrawn
        for number in range(1, opened.participants + 1):
            self._add_seat(number)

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
                self._arrive(self.people[record.person], record)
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
                self._note(self.people.get(record.person) or self._add_seat(record.person), record)
            case _:
                self._host(record)

    def excuse(self, seconds: float, now: float) -> None:
        """Take the last `seconds` out of every running timer."""

        def later(start: float) -> float:
            return min(now, max(start, self.clock_start) + seconds)

        self._first_stage_ended = later(self._first_stage_ended)
        for timed in self.alarms:
            if isinstance(timed, Group):
                self._excuse_round(timed, seconds, now)
            else:
                timed.since, timed.asked = later(timed.since), later(timed.asked)

    def _excuse_round(self, group: Group, seconds: float, now: float) -> None:
        earliest = now + min(seconds, _SECONDS_AFTER_A_BREAK) - self.config.round_seconds
        group.opened_at = min(now, max(max(group.opened_at, self.clock_start) + seconds, earliest))

    def _add_seat(self, number: int) -> Person:
        person = self.people[number] = Person(number, Fraction(self.config.starting_points))
        self._free.add(person)
        if not self.config.completed_groups:
            self._expect(person)
        return person

    def _expect(self, person: Person) -> None:
        for stage in range(self.design.first_stage(person.number), len(self.design.stages) + 1):
            self.unseated[stage][person] = None

    def _reach(self, person: Person, step: str, at: float) -> None:
        if not person.admitted and not person.left:
            self._free.discard(person)
            self._expect(person)
            self.quota.add([person])
        if not person.has_reached(step):
            person.reached = step
        if not person.arrived:
            person.since = at
        self.alarms.set(person)

    def _note(self, person: Person, record: records.Personal) -> None:
        match record:
            case records.Admitted():
                self._reach(person, "arrived", record.at)
            case records.Reached():
                self._reach(person, record.step, record.at)
            case records.FailedQuiz():
                self._reach(person, "consented", record.at)
                person.quiz_errors += 1
            case records.Noted():
                person.reloads += record.reloads
                person.hidden_seconds += record.hidden_seconds
            case records.Earned():
                person.other = Decimal(record.amount)
            case records.Called() | records.Answered():
                person.calling = record.at if isinstance(record, records.Called) else None

    def _host(self, record: records.Hosting) -> None:
        match record:
            case records.Paused():
                (self if record.group is None else self.groups[record.group]).paused = True
                self._paused_at[record.group] = record.at
            case records.Resumed():
                self._resume(record)
            case records.Reconfigured():
                self.config = replace(self.config, **record.config)
            case records.Held():
                self.held = True
            case records.Released():
                self.held = False
                for person in self.people.values():
                    if person.admitted and not person.arrived:
                        self._reach(person, "arrived", record.at)
            case records.Said():
                self.said.append(record)

    def _resume(self, resumed: records.Resumed) -> None:
        now, seconds = resumed.at, resumed.at - self._paused_at.pop(resumed.group, resumed.at)
        if resumed.group is None:
            self.paused = False
            self.excuse(seconds, now)
        else:
            group = self.groups[resumed.group]
            group.paused = False
            self._excuse_round(group, seconds, now)
            self.alarms.set(group)

    def _arrive(self, person: Person, arrived: records.Arrived) -> None:
        self._reach(person, "passed_quiz", arrived.at)
        person.waiting = arrived.stage
        person.arrived[arrived.stage] = person.since = arrived.at
        if not person.matching_group:
            self.lobby[arrived.stage][person] = None

    def _end_wait(self, person: Person, at: float, paid: bool = True) -> None:
        if person.waiting:
            seconds = max(0.0, at - person.arrived[person.waiting])
            # An outage can stretch the first wait, but not its pay.
            limit = self.config.lobby_seconds if not person.match else 0
            person.waited += seconds
            person.paid_wait += min(seconds, limit or seconds) * paid
            self.lobby[person.waiting].pop(person, None)
            person.waiting = 0

    def _gather(self, gathered: records.Gathered) -> None:
        people = [self.people[number] for number in gathered.people]
        number = len(self.matching_groups) + 1
        self.matching_groups.append(MatchingGroup(number, people, *gathered[2:]))
        for person in people:
            person.matching_group = self.matching_groups[-1]
        self._count(people, len(people) == self.design.matching_size, gathered.hint, gathered.green)

    def _count(self, people: list[Person], whole: bool, hint: bool, green: bool) -> None:
        self.quota.drop(people)
        if whole:
            self.quota.add([each for each in people if each.arrived.get(1) is not None], (hint, green))
            self.quota.add([each for each in people if each.arrived.get(1) is None])  # newcomers

    def _form(self, formed: records.Formed) -> None:
        people = [self.people[number] for number in formed.people]
        stage, paid = self.stage_of(people[0], formed.stage), formed.stage != PRACTICE
        group = Group(
            index=len(self.groups),
            stage=formed.stage,
            number=len(self._by_stage[formed.stage]) + 1,
            seats=[*map(Seat.taken_by, people), *(Seat(None, agent) for agent in formed.agents)],
            schedule=stage.schedule(formed.rounds),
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
            self._reach(person, "matched" if paid else "passed_quiz", formed.at)
            self._end_wait(person, formed.at)
            person.games.append(group)
            person.groups[group.stage] = group
            if paid:
                person.match = group.match
                self.unseated[group.stage].pop(person, None)
        if paid and not group.matching_group:
            self._count(people, len(people) == stage.people, group.hint, group.green)

    def _close(self, group: Group, at: float) -> None:
        del self._running[group]
        if group.stage == 1:
            self._first_stage_ended = at
        if group.stage == len(self.design.stages) and group.match == self.config.matches:
            self.quota.complete(group.people)
        for person in group.people:
            person.since = at
            self.alarms.set(person)

    def _end(self, group: Group, ended: records.Ended) -> None:
        group.ended = ended.cause
        group.pending.clear()
        if group.stage != PRACTICE:
            self.quota.drop((group.matching_group or group).people)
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
            self._end_wait(person, sat.at)

    def _leave(self, person: Person, left: records.Left) -> None:
        if group := person.playing:
            seat = group.seat_of(person)
            group.seats[seat].agent = left.agent
            group.pending.pop(seat, None)  # it would change their pay after they have seen it
        self._free.discard(person)
        self._end_wait(person, left.at, paid=left.cause != "timed_out")
        for unseated in self.unseated.values():
            unseated.pop(person, None)
        company = person.matching_group or (person.games[-1] if person.match else None)
        self.quota.drop([person, *(company.people if company else ())])
        person.left, person.stand_in = left.cause, left.agent
        self._withdrawn |= left.cause == "withdrew"
        if left.cause == "left_over" and person.match:  # there is no group left to merge with
            stage = self.design.last_stage
            lost = range(1, stage.rounds + 1)
            make_up(self.config, person, 1, stage.schedule(stage.rounds), lost, self._withdrawn)
        elif left.cause in ("declined", "withdrew") and not person.admitted:
            person.reached = "arrived"
