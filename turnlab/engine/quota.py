"""Who is on course to complete the study in a whole group, and under which conditions."""

from collections import Counter
from collections.abc import Iterable

from turnlab.engine.group import Person

Cell = tuple[bool, bool]  # hint and green


class Quota:
    def __init__(self) -> None:
        self.on_course: dict[Person, Cell | None] = {}  # None until their conditions are drawn
        self.by_cell: Counter[Cell | None] = Counter()
        self.through: set[Person] = set()  # those of them who have played their last round

    def add(self, people: list[Person], cell: Cell | None = None) -> None:
        self.drop(people)
        self.on_course.update(dict.fromkeys(people, cell))
        self.by_cell[cell] += len(people)

    def drop(self, people: Iterable[Person]) -> None:
        for person in people:
            if person in self.on_course:
                self.by_cell[self.on_course.pop(person)] -= 1
                self.through.discard(person)

    def complete(self, people: Iterable[Person]) -> None:
        self.through.update(person for person in people if person in self.on_course)
