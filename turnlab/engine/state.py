"""A session in memory. Apart from who is connected, it changes only by applying a record."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from random import Random

from analysis.games import exact
from turnlab import records
from turnlab.config import Config
from turnlab.design import PRACTICE, Design, Stage
from turnlab.engine.group import Group, Person, Seat
from turnlab.pay import Tariff


class Session:
    def __init__(self, opened: records.Opened) -> None:
        self.opened = opened
        self.code = opened.code
        self.config = Config.read(opened.config)
        self.design = Design(self.config)
        start = Fraction(self.config.starting_points)
        self.people = {number: Person(number, start) for number in range(1, opened.participants + 1)}
        self.groups: list[Group] = []
        self.paused = False
        self.clock_start = opened.at  # no timer counts from before it
        self.length = 1  # records so far

    @classmethod
    def replay(cls, log: Iterable[records.Record], now: float = 0.0) -> "Session":
        """Timers start afresh at `now`: nobody loses a round to an outage."""
        entries = iter(log)
        opened = next(entries)
        assert isinstance(opened, records.Opened)
        session = cls(opened)
        for record in entries:
            session.apply(record)
        session.clock_start = max(session.clock_start, now)
        return session

    @property
    def tariff(self) -> Tariff:
        fee, rate = self.config.participation_fee, self.config.real_world_currency_per_point
        return Tariff(exact(fee), exact(rate), self.opened.currency, self.opened.places)

    def random(self, *purpose: object) -> Random:
        """A generator of its own for each use, so that a restart changes no draw."""
        return Random("/".join(map(str, (self.config.seed, *purpose))))

    def stage_of(self, person: Person, stage: int) -> Stage:
        """Practice uses the game of the person's first stage."""
        return self.design.stages[self.design.first_stage(person.number) if stage == PRACTICE else stage]

    def takes_part(self, person: Person, stage: int) -> bool:
        planned = self.design.first_stage(person.number) <= stage <= len(self.design.stages)
        return stage in person.groups or (planned and not person.left)

    def is_done(self, person: Person, stage: int) -> bool:
        return bool(person.left) or (stage in person.groups and person.groups[stage].over)

    def has_finished(self, person: Person) -> bool:
        return self.is_done(person, len(self.design.stages))

    def is_paused(self, group: Group) -> bool:
        return self.paused or group.paused

    def groups_in(self, stage: int) -> list[Group]:
        return [group for group in self.groups if group.stage == stage]

    def running(self) -> Iterator[Group]:
        return (group for group in self.groups if not group.over)

    def deadline(self, group: Group) -> float | None:
        if not self.config.round_seconds or group.stage == PRACTICE or self.is_paused(group):
            return None
        return max(group.opened_at, self.clock_start) + self.config.round_seconds

    def apply(self, record: records.Record) -> None:
        self.length += 1
        match record:
            case records.Chose():
                self.groups[record.group].add(record)
            case records.Arrived():
                self.people[record.person].arrived[record.stage] = record.at
            case records.Formed():
                self._form(record)
            case records.Left():
                person = self.people[record.person]
                if group := person.playing:
                    seat = group.seat_of(person)
                    group.seats[seat].agent = record.agent
                    group.pending.pop(seat, None)  # it would change their pay after they have seen it
                person.left = record.cause
            case records.Ended():
                self.groups[record.group].ended = record.cause
                self.groups[record.group].pending.clear()
            case records.Paused(group=None):
                self.paused = True
            case records.Paused(group=int(index)):
                self.groups[index].paused = True
            case records.Resumed(group=None):
                self.paused, self.clock_start = False, record.at
            case records.Resumed(group=int(index)):
                self.groups[index].paused, self.groups[index].opened_at = False, record.at
            case records.Reconfigured():
                self.config = replace(self.config, **record.config)

    def _form(self, formed: records.Formed) -> None:
        people = [self.people[number] for number in formed.people]
        group = Group(
            index=len(self.groups),
            stage=formed.stage,
            number=len(self.groups_in(formed.stage)) + 1,
            seats=[Seat(person) for person in people] + [Seat(None, agent) for agent in formed.agents],
            schedule=self.stage_of(people[0], formed.stage).schedule(formed.rounds),
            guidance=self.design.guidance,
            rounds=formed.rounds,
            hint=formed.hint,
            green=formed.green,
            opened_at=formed.at,
        )
        self.groups.append(group)
        for person in people:
            person.groups[formed.stage] = group
