"""Models in which every chance is one of the parameters, so that counting gives the best fit."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from analysis.models.base import Floats, Model, Round


class Lookup(Model, ABC):
    @abstractmethod
    def rule(self, last: Round) -> tuple[ArrayLike, ArrayLike]:
        """Which parameter applies, by position among those for this group size, and to which choice."""

    def start(self) -> None:
        names = self.ranges([self.schedule.players])
        self._chances = np.stack([self.values[name] for name in names], axis=-1).ravel()
        self._first = np.arange(0, self._chances.size, len(names)).reshape(self.shape)

    def respond(self, last: Round) -> Floats:
        position, choice = self.rule(last)
        chance = self._chances[np.add(self._first, position)]
        return np.where(np.equal(choice, 1), chance, 1 - chance)
