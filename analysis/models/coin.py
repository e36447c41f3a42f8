"""The least that a model must beat."""

from typing import ClassVar

from analysis.models.base import Floats, Ranges, Round
from analysis.models.lookup import Lookup


class Coin(Lookup):
    """Choice 1 with the chance `bias`, whatever happened."""

    name = "coin"
    parameters: ClassVar[Ranges] = {"bias": (0, 1)}

    def first(self) -> Floats:
        return self.values["bias"]

    def rule(self, last: Round) -> tuple[int, int]:
        return 0, 1
