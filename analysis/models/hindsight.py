"""The paper's rule over recorded play, for all rounds at once.

What a player chose after a situation is their standing response when they next meet it. So the data alone
give every standing response, whatever the parameters, and no loop over the rounds is needed.
"""

from __future__ import annotations

import numpy as np

from analysis.games.payoff_steps import grid_of
from analysis.learning.parameters import Parameters, Start, by_agent
from analysis.learning.rule import Outlook, flip_probability, judge
from analysis.models.blocks import Block


class Hindsight:
    """Arrays are indexed [round, group, player], and describe the moment after each round but the last."""

    def __init__(self, block: Block, start: Start) -> None:
        met, self._agents = block.situations[:-1], block.seats.shape
        self._grid, self._games = grid_of(block.schedule), block.schedule.index(len(met))[:, None, None]
        self._now = np.arange(1, len(met) + 1)[:, None, None]
        # From before round 1 on.
        self._totals = np.zeros(block.choices.shape, np.int64)
        np.cumsum(self._grid.steps[self._games, met], axis=0, out=self._totals[1:])

        # Sorted by situation, each round follows the last one in which that situation was met.
        order = np.argsort(met.astype(np.int16), axis=0, kind="stable")
        again = np.diff(np.take_along_axis(met, order, axis=0), axis=0) == 0
        last_met = np.zeros(met.shape, np.intp)  # 0 is never
        np.put_along_axis(last_met, order[1:], (order[:-1] + 1) * again, axis=0)

        first = np.take_along_axis(start.responses(*block.seats.shape).transpose(2, 0, 1), met, axis=0)
        self.standing = np.where(last_met > 0, np.take_along_axis(block.choices, last_met, axis=0), first)
        self._since = self._totals[1:] - np.take_along_axis(self._totals, last_met, axis=0)
        self._ago = (self._now - last_met) * (last_met > 0)

    def outlook(self, parameters: Parameters) -> Outlook:
        nu0, nu1, q, memory = (by_agent(name, own, *self._agents) for name, own in vars(parameters).items())
        self._grid.largest(len(self._now), int(memory.max()))
        window = np.minimum(memory, self._now)
        recent = self._totals[1:] - np.take_along_axis(self._totals, self._now - window, axis=0)
        aspiration, shortfall, dissatisfied = judge(
            self._grid, self._games, recent, window, self._since, self._ago
        )
        flips = flip_probability(dissatisfied, shortfall, nu0, nu1, q)
        return Outlook(aspiration, shortfall, self.standing, dissatisfied, flips)
