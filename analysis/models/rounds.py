"""One round of play, as a model is shown it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.games.game import Game
from analysis.games.schedule import Schedule

Floats = NDArray[np.float64]
Index = NDArray[np.intp]


@dataclass(frozen=True, eq=False, slots=True)
class Round:
    """The round just played. Arrays are indexed [group, player]."""

    number: int
    game: Game
    choices: NDArray[np.int8]
    situation: NDArray[np.intp]  # 0 to 2N - 1: the position in the payoff table, read row by row
    payoffs: Floats

    @property
    def n1(self) -> NDArray[np.intp]:
        """How many of the player's group chose 1."""
        players = self.game.players
        return np.asarray(players - self.situation % players - self.situation // players)


def situations(choices: NDArray[np.int8]) -> NDArray[np.intp]:
    """`Round.situation`, for choices whose last axis is the player."""
    on_two = (choices == 2).astype(np.intp)
    return np.asarray(on_two * (choices.shape[-1] - 1) + np.einsum("...p->...", on_two)[..., None])


def payoff_tables(schedule: Schedule) -> Floats:
    """Payoffs indexed [position in `schedule.games`, situation]."""
    return np.array([game.rows[0] + game.rows[1] for game in schedule.games], np.float64)
