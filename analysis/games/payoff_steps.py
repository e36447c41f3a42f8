"""Payoffs as whole steps above the lowest one, so that sums compare exactly and equal is never below."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import gcd, lcm

import numpy as np
from numpy.typing import NDArray

from analysis.games.schedule import Schedule
from analysis.support.errors import InputError

# About 10¹², with many divisors: thirds or sevenths that were blurred by floating point snap back into place.
_FINEST = 963_761_198_400


@dataclass(frozen=True, eq=False)
class Grid:
    """A payoff is `lowest + step × steps`. The first axis of each array follows `Schedule.games`."""

    lowest: float
    step: float
    steps: NDArray[np.int64]  # [game, situation]: the two rows of the game, end to end
    top: int  # the largest of them
    best: NDArray[np.int64]  # the group's highest total
    span: NDArray[np.float64]  # that less its lowest; infinite if they are equal, as nothing can fall short

    def largest(self, rounds: int, memory: int) -> int:
        """A bound on every whole number that the rule forms. Refuses what 64 bits cannot hold."""
        players = self.steps.shape[1] // 2
        bound = max(self.top, 2) * min(memory, rounds) * max(rounds + 1, players)
        if bound >= 2**63:
            raise InputError(
                f"With a memory of {memory:,}, {rounds:,} rounds of these payoffs cannot be compared "
                "exactly. Round the payoffs to fewer digits, or shorten the memory."
            )
        return bound


@lru_cache(maxsize=32)
def grid_of(schedule: Schedule) -> Grid:
    """Exact if the payoffs lie on a grid of at most 10¹² steps; otherwise rounded to such a grid."""
    payoffs = [payoff for game in schedule.games for row in game.rows for payoff in row]
    # Whole numbers of a common part are far quicker than fractions, with a new game in every round.
    parts = lcm(*{payoff.denominator for payoff in payoffs})
    scaled = [payoff.numerator * (parts // payoff.denominator) for payoff in payoffs]
    least = min(scaled)
    reach = max(scaled) - least or parts
    lowest, width = Fraction(least, parts), Fraction(reach, parts)
    top = reach // gcd(reach, *(payoff - least for payoff in scaled))
    if top <= _FINEST:
        whole = [(payoff - least) * top // reach for payoff in scaled]
    else:
        top, whole = _FINEST, [round(Fraction(payoff - least, reach) * _FINEST) for payoff in scaled]
    common = gcd(top, *whole)

    players = schedule.players
    steps = np.array(whole, np.int64).reshape(-1, 2 * players) // common
    # The totals come from the rounded payoffs, so a group at the optimum falls short by exactly nothing.
    on_two = np.arange(players)
    totals = np.zeros((len(steps), players + 1), np.int64)
    totals[:, :-1] += steps[:, :players] * (players - on_two)
    totals[:, 1:] += steps[:, players:] * (on_two + 1)
    span = np.ptp(totals, axis=1)
    step = float(width * common / top)
    return Grid(float(lowest), step, steps, top // common, totals.max(1), np.where(span, span, np.inf))
