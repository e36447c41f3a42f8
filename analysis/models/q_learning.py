"""Q-learning with a softmax choice, on the paper's situations."""

from typing import ClassVar

import numpy as np

from analysis.games.schedule import Schedule
from analysis.models.base import Floats, Model, Ranges, Round
from analysis.models.rounds import payoff_tables

STEEPEST = 25.0  # log odds; the limit keeps a chance from rounding to exactly 0 or 1


def rewards(schedule: Schedule) -> Floats:
    """Indexed [game, situation]."""
    tables, zeros = payoff_tables(schedule), np.array([[float(game.zero)] for game in schedule.games])
    return np.asarray((tables - zeros) / (np.ptp(tables) or 1.0))


class QLearning(Model):
    """Each agent learns a value for each choice in each situation. All values start at 0.

    The reward is the payoff less the game's zero, over the range of the payoff table, so that `precision`
    means the same whatever the payoffs' scale.
    """

    name = "q_learning"
    parameters: ClassVar[Ranges] = {"learning_rate": (0, 1), "discount": (0, 1), "precision": (0, 100)}

    def start(self) -> None:
        groups, players = self.shape
        self._rewards = dict(zip(map(id, self.schedule.games), rewards(self.schedule), strict=True))
        self._worth = np.zeros(groups * players * 4 * players)  # [group, player, situation, choice]
        self._first_cell = np.arange(0, self._worth.size, 4 * players).reshape(self.shape)
        self._cell = self._first_cell

    def respond(self, last: Round) -> Floats:
        worth, cell = self._worth, self._first_cell + 2 * last.situation
        other = cell + 1
        if last.number > 1:
            ahead = self.values["discount"] * np.maximum(worth[cell], worth[other])
            target = self._rewards[id(last.game)][last.situation] + ahead
            chosen = self._cell + (last.choices - 1)
            old = worth[chosen]
            worth[chosen] = old + self.values["learning_rate"] * (target - old)
        self._cell = cell
        against = self.values["precision"] * (worth[other] - worth[cell])
        against = np.minimum(np.maximum(against, -STEEPEST), STEEPEST)
        return np.asarray(1 / (1 + np.exp(against)))
