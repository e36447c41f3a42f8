"""Noisy win-stay lose-shift, which is Pavlov in a Prisoner's Dilemma."""

from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from analysis.models.base import Ranges, Round
from analysis.models.lookup import Lookup


class WinStayLoseShift(Lookup):
    """Repeat a choice that won, change one that did not, and with the chance `noise` do the opposite."""

    name = "win_stay_lose_shift"
    parameters: ClassVar[Ranges] = {"noise": (0, 0.5)}

    def rule(self, last: Round) -> tuple[int, NDArray[np.int8]]:
        # Where the equilibrium is the optimum, nothing lies above the game's zero; the optimum still wins.
        won = (last.payoffs > float(last.game.zero)) | (last.payoffs >= float(last.game.best))
        return 0, np.where(won, 3 - last.choices, last.choices)
