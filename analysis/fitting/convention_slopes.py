"""The steps of the convention model's filter, differentiated. Plain loops, for Numba to compile.

`slope[state, parameter]` is the slope of `belief[state]`. Tests hold these to the rule's own numeric slopes.
"""

from __future__ import annotations

from analysis.models.convention_cues import BY_ROTA, KINDS, WITH_EITHER, WITH_ONE
from analysis.models.convention_rule import (
    ENTER_HOLD,
    ENTER_LONG,
    ENTER_ROTA,
    GOOD,
    HOLD,
    LEAN,
    LONG,
    OFFER,
    READY,
    ROTA,
    SEARCH,
    SLIP,
)
from analysis.models.rounds import Floats

WIDTH = 12  # the parameters, padded to a whole number of vector registers
_TINY = 1e-100  # a number that dwindles much further is slow to compute with


def move_slopes(slope: Floats, belief: Floats, optimal: bool, values: Floats) -> None:
    """What `move` is about to do to the belief."""
    if not optimal:
        for p in range(WIDTH):
            slope[READY, p] += slope[ROTA, p]
            slope[SEARCH, p] += slope[HOLD, p] + slope[LONG, p]
            slope[ROTA, p] = slope[HOLD, p] = slope[LONG, p] = 0
        return
    rota, hold, long = values[ENTER_ROTA], values[ENTER_HOLD], values[ENTER_LONG]
    stay, search, ready = (1 - hold) * (1 - long), belief[SEARCH], belief[READY]
    for p in range(WIDTH):
        free = slope[SEARCH, p] + slope[READY, p] * (1 - rota)
        slope[ROTA, p] += slope[READY, p] * rota
        slope[HOLD, p] += free * hold
        slope[LONG, p] += free * (1 - hold) * long
        slope[SEARCH, p] *= stay
        slope[READY, p] *= (1 - rota) * stay
    waiting = ready * (1 - rota)
    slope[READY, ENTER_ROTA] -= ready * stay
    slope[ROTA, ENTER_ROTA] += ready
    slope[HOLD, ENTER_ROTA] -= ready * hold
    slope[LONG, ENTER_ROTA] -= ready * (1 - hold) * long
    slope[SEARCH, ENTER_HOLD] -= search * (1 - long)
    slope[READY, ENTER_HOLD] -= waiting * (1 - long)
    slope[HOLD, ENTER_HOLD] += search + waiting
    slope[LONG, ENTER_HOLD] -= (search + waiting) * long
    slope[SEARCH, ENTER_LONG] -= search * (1 - hold)
    slope[READY, ENTER_LONG] -= waiting * (1 - hold)
    slope[LONG, ENTER_LONG] += (search + waiting) * (1 - hold)


def weigh_habit(
    slope: Floats, belief: Floats, chance: Floats, cues: Floats, choice: int, side: float, values: Floats
) -> None:
    """Multiply one player's choice into `chance` for search and ready, and add to the slopes of its log."""
    with_one, with_either = 0.5 + side * (values[LEAN] - 0.5), 1.0
    for kind in range(KINDS):
        with_one += values[GOOD + kind] * cues[WITH_ONE + kind]
        with_either += values[GOOD + kind] * cues[WITH_EITHER + kind]
    by_weight = 1 / with_either
    habit = with_one * by_weight
    pull = cues[BY_ROTA] - habit
    # Each is the chance of the choice made, with a minus sign for choice 2.
    searching = habit - (choice - 1)
    offering = searching + values[OFFER] * pull
    chance[SEARCH] *= abs(searching)
    chance[READY] *= abs(offering)
    search, ready = belief[SEARCH] / searching, belief[READY] / offering
    slope[READY, OFFER] += ready * pull
    search, ready = search * by_weight, ready * by_weight * (1 - values[OFFER])
    slope[SEARCH, LEAN] += search * side
    slope[READY, LEAN] += ready * side
    for kind in range(KINDS):
        rise = cues[WITH_ONE + kind] - habit * cues[WITH_EITHER + kind]
        slope[SEARCH, GOOD + kind] += search * rise
        slope[READY, GOOD + kind] += ready * rise


def weigh_conventions(
    slope: Floats, belief: Floats, chance: Floats, misses: Floats, counted: int, powers: Floats
) -> None:
    """The same for all choices in each convention. `powers[k]` holds slip^k and (1 - slip)^k."""
    by_miss, by_keep = 1 / powers[1, 0], 1 / powers[1, 1]
    for state in range(ROTA, LONG + 1):
        total = rise = 0.0
        for k in range(counted + 1):
            term = misses[state - ROTA, k] * powers[k, 0] * powers[counted - k, 1]
            total += term
            rise += term * (k * by_miss - (counted - k) * by_keep)
        chance[state] = total
        if total > 0:
            slope[state, SLIP] += belief[state] * rise / total


def update(slope: Floats, belief: Floats, chance: Floats, score: Floats) -> float:
    """Bayes' rule. Returns the chance of the round's choices, and puts the slopes of its log in `score`."""
    total = _TINY * _TINY
    for state in range(LONG + 1):
        total += belief[state] * chance[state]
    by_total = 1 / total
    for p in range(WIDTH):
        score[p] = 0
    for state in range(LONG + 1):
        factor = chance[state] * by_total
        belief[state] = belief[state] * factor + _TINY
        for p in range(WIDTH):
            slope[state, p] *= factor
            score[p] += slope[state, p]
    for state in range(LONG + 1):
        now = belief[state]
        for p in range(WIDTH):
            slope[state, p] += _TINY - now * score[p]
    return float(total)
