"""Models in which every chance is one of the parameters, so that counting gives the best fit."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from analysis.models.base import Floats, Model, Round
from analysis.models.blocks import Block, Forecast
from analysis.models.rounds import Index, payoff_tables


class Lookup(Model, ABC):
    @abstractmethod
    def rule(self, last: Round) -> tuple[ArrayLike, ArrayLike]:
        """Which parameter applies, by position among those for this group size, and to which choice."""

    def start(self) -> None:
        names = self.ranges([self.schedule.players])
        self._chances = np.stack([self.values[name] for name in names], axis=-1).ravel()
        self._first = np.arange(0, self._chances.size, len(names)).reshape(self.shape)

    def respond(self, last: Round) -> Floats:
        return self._chance_of_one(*self.rule(last))

    def _chance_of_one(self, position: ArrayLike, choice: ArrayLike) -> Floats:
        chance = self._chances[np.add(self._first, position)]
        return np.where(np.equal(choice, 1), chance, 1 - chance)

    @classmethod
    def rules(cls, block: Block) -> tuple[Index, Index]:
        """`rule` after every round but the last. It needs no memory, so it takes many rounds at once."""
        players, met = block.schedule.players, block.situations[:-1]
        agents = cls(block.schedule, 1, dict.fromkeys(cls.ranges([players]), 0.0))
        position, choice = np.empty((2, *met.shape), np.intp)
        games, tables = block.schedule.index(len(met)), payoff_tables(block.schedule)
        for k in np.unique(games).tolist():
            some = games == k
            last = Round(
                0, block.schedule.games[k], block.choices[:-1][some], met[some], tables[k][met[some]]
            )
            position[some], choice[some] = agents.rule(last)
        return position, choice

    @classmethod
    def _forecast_block(
        cls, block: Block, values: Mapping[str, ArrayLike], groups: Index | None = None
    ) -> Forecast:
        if groups is not None or cls.respond is not Lookup.respond:  # a researcher's variant of the model
            return super()._forecast_block(block, values, groups)
        return Forecast(cls(block.schedule, len(block.seats), values)._chance_of_one(*cls.rules(block)))
