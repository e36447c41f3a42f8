"""The people of a session, indexed so that the work for an event does not grow with their number."""

from decimal import Decimal
from fractions import Fraction

from turnlab import records
from turnlab.design import Design
from turnlab.engine.group import Person
from turnlab.engine.quota import Cell, Quota

People = dict[Person, None]  # an ordered set


class Roster:
    def __init__(self, design: Design, seats: int) -> None:
        self._design = design
        self.people: dict[int, Person] = {}
        self.free: set[Person] = set()  # seats that nobody has taken
        self.unseated: dict[int, People] = {stage: {} for stage in design.stages}  # who may yet need a group
        self.lobby: dict[int, People] = {stage: {} for stage in design.stages}  # who may be matched now
        self.quota = Quota()
        for number in range(1, seats + 1):
            self._add(number)

    def note(self, record: records.Personal) -> Person:
        person = self.people.get(record.person) or self._add(record.person)
        match record:
            case records.Admitted():
                self.reach(person, "arrived", record.at)
            case records.Reached():
                self.reach(person, record.step, record.at)
            case records.FailedQuiz():
                self.reach(person, "consented", record.at)
                person.quiz_errors += 1
            case records.Noted():
                person.reloads += record.reloads
                person.hidden_seconds += record.hidden_seconds
            case records.Earned():
                person.other = Decimal(record.amount)
            case records.Called() | records.Answered():
                person.calling = record.at if isinstance(record, records.Called) else None
        return person

    def reach(self, person: Person, step: str, at: float) -> None:
        if not person.admitted and not person.left:
            self.free.discard(person)
            self._expect(person)
            self.quota.add([person])
        if not person.has_reached(step):
            person.reached = step
        if not person.arrived:
            person.since = at

    def begin_wait(self, person: Person, stage: int, at: float) -> None:
        self.reach(person, "passed_quiz", at)
        person.waiting = stage
        person.arrived[stage] = person.since = at
        if not person.matching_group:
            self.lobby[stage][person] = None

    def end_wait(self, person: Person, at: float, paid: bool = True) -> None:
        if person.waiting:
            seconds = max(0.0, at - person.arrived[person.waiting])
            # An outage can stretch the first wait, but not its pay.
            limit = 0 if person.match else self._design.config.lobby_seconds
            person.waited += seconds
            person.paid_wait += min(seconds, limit or seconds) if paid else 0
            person.waiting = 0

    def seat(self, people: list[Person], stage: int, cell: Cell) -> None:
        """These leave the lobby together. They stay on course only if nobody is missing among them."""
        for person in people:
            person.reached = "matched"
            self._take_out(person, stage)
        self.quota.drop(people)
        if len(people) == self._design.starting_size(stage):
            for person in people:
                self.quota.add([person], cell if 1 in person.arrived else None)  # newcomers draw nothing

    def remove(self, person: Person, left: records.Left) -> None:
        self.end_wait(person, left.at, paid=left.cause not in ("timed_out", "missed"))
        self.free.discard(person)
        for stage in self._design.stages:
            self._take_out(person, stage)
        company = person.matching_group or person.last_game
        self.quota.drop([person, *(company.people if company else ())])
        person.left, person.stand_in = left.cause, left.agent
        if left.cause in ("declined", "withdrew"):  # they were here to say so
            self.reach(person, "arrived", left.at)

    def _add(self, number: int) -> Person:
        person = self.people[number] = Person(number, Fraction(self._design.config.starting_points))
        self.free.add(person)
        if not self._design.config.completed_groups:
            self._expect(person)
        return person

    def _expect(self, person: Person) -> None:
        for stage in range(self._design.first_stage(person.number), len(self._design.stages) + 1):
            self.unseated[stage][person] = None

    def _take_out(self, person: Person, stage: int) -> None:
        self.unseated[stage].pop(person, None)
        self.lobby[stage].pop(person, None)
