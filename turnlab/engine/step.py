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
        self.may_regroup = False

    def record(self, record: Record) -> None:
        self.session.apply(record)
        self.records.append(record)

    def tell(self, people: Iterable[Person]) -> None:
        self.told.update(person.number for person in people)
