"""The work of handling one event."""

from collections.abc import Iterable

from turnlab.engine.group import Person
from turnlab.engine.state import Session
from turnlab.records import Record


class Step:
    def __init__(self, session: Session, now: float) -> None:
        self.session = session
        self.now = now
        self.records: list[Record] = []
        self.told: set[int] = set()  # whose view to send
        self.moved: dict[Person, None] = {}  # for whom a game may now start, or have become impossible

    def record(self, record: Record) -> None:
        self.session.apply(record)
        self.records.append(record)

    def tell(self, people: Iterable[Person]) -> None:
        self.told.update(person.number for person in people)

    def ping(self, people: Iterable[Person]) -> None:
        """A connection can be dead without having closed. A tab in the background still answers at once."""
        for person in people:
            if not person.pinged:
                person.pinged, person.asked = True, self.now
                self.session.alarms.set(person)
                self.tell([person])

    def move(self, people: Iterable[Person]) -> None:
        """Only these are looked at again, so that an event costs the same in a session of any size."""
        self.moved.update(dict.fromkeys(people))
