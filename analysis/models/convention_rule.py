"""The convention model's rule: what players do in each hidden state of their group, and how the state moves.

Plain loops, like `convention_cues`. `values` holds the parameters in the order of `RANGES`.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.models.convention_cues import BY_HOLD, BY_LONG, BY_ROTA, KINDS, WITH_EITHER, WITH_ONE, Goals
from analysis.models.rounds import Floats

STATES = ("search", "ready", "rota", "hold", "long_turns")
SEARCH, READY, ROTA, HOLD, LONG = range(len(STATES))
RANGES: dict[str, tuple[float, float]] = {
    "lean": (0, 1),  # the chance of the tempting choice in a context never met before
    "good": (0, 10),  # the weight of an own choice that led to an optimal round; `lean` has the weight 1
    "bad": (0, 10),  # that of one which did not
    "shared": (0, 10),  # that of another player's choice in an optimal round
    "ready": (0, 1),  # the share of groups that are open to a rota
    "offer": (0, 1),  # the chance that a player of such a group follows the rota before it has begun
    "enter_rota": (0, 1),  # the chance that an optimal round begins it
    "enter_hold": (0, 1),  # failing that, the chance that it begins a fixed split
    "enter_long": (0, 1),  # failing that, the chance that it begins long turns
    "slip": (0, 0.5),  # the chance of departing from a convention
}
LEAN, GOOD, BAD, SHARED, READINESS, OFFER, ENTER_ROTA, ENTER_HOLD, ENTER_LONG, SLIP = range(len(RANGES))
# Rounded from one fit to all four human data sets that the manual names.
TYPICAL = dict(zip(RANGES, (0.68, 0.69, 0.42, 0.26, 0.55, 0.25, 0.4, 0.012, 0.001, 0.004), strict=True))


def first_chance(goals: Goals, values: Floats) -> Any:
    """Of choice 1 in round 1, which is never scored: the optimum's share, or the lean if it is unanimous."""
    share = np.flatnonzero(goals.optimal[0]).mean() / (goals.optimal.shape[1] - 1)
    return share if 0 < share < 1 else 0.5 + goals.side[0] * (values[LEAN] - 0.5)


def begin(belief: Floats, values: Floats) -> None:
    """The chance of each state in round 1."""
    belief.fill(0)
    belief[SEARCH], belief[READY] = 1 - values[READINESS], values[READINESS]


def move(belief: Floats, optimal: bool, values: Floats) -> None:
    """From the chances of the states in one round to those in the next."""
    if not optimal:
        belief[READY] += belief[ROTA]
        belief[SEARCH] += belief[HOLD] + belief[LONG]
        belief[ROTA] = belief[HOLD] = belief[LONG] = 0
        return
    belief[ROTA] += belief[READY] * values[ENTER_ROTA]
    belief[READY] *= 1 - values[ENTER_ROTA]
    for state in range(HOLD, LONG + 1):
        chance = values[ENTER_HOLD if state == HOLD else ENTER_LONG]
        belief[state] += (belief[SEARCH] + belief[READY]) * chance
        belief[SEARCH] *= 1 - chance
        belief[READY] *= 1 - chance


def chance_of_one(state: int, cues: Floats, player: int, side: float, values: Floats) -> float:
    """In a convention this is the player's own chance: the lots that it draws make the choices dependent."""
    if state >= ROTA:
        return float(values[SLIP] + (1 - 2 * values[SLIP]) * cues[player, state - ROTA])
    with_one, with_either = 0.5 + side * (values[LEAN] - 0.5), 1.0
    for kind in range(KINDS):
        with_one += values[GOOD + kind] * cues[player, WITH_ONE + kind]
        with_either += values[GOOD + kind] * cues[player, WITH_EITHER + kind]
    habit = with_one / with_either
    return float(habit + values[OFFER] * (cues[player, BY_ROTA] - habit) if state == READY else habit)


def expected_chance(belief: Floats, cues: Floats, player: int, side: float, values: Floats) -> float:
    """Of choice 1, for someone who does not know the state."""
    chance = 0.0
    for state in range(len(belief)):
        chance += belief[state] * chance_of_one(state, cues, player, side, values)
    return min(max(chance, 0.0), 1.0)


def weigh(
    belief: Floats,
    cues: Floats,
    misses: Floats,
    choices: NDArray[Any],
    scored: NDArray[np.bool_],
    side: float,
    values: Floats,
) -> float:
    """Bayes' rule. Returns the chance that the scored choices had; if none, the belief stays as it was."""
    search, ready, counted = belief[SEARCH], belief[READY], 0
    for player in range(len(choices)):
        if scored[player]:
            on_two, counted = choices[player] - 1, counted + 1
            search *= abs(on_two - chance_of_one(SEARCH, cues, player, side, values))
            ready *= abs(on_two - chance_of_one(READY, cues, player, side, values))
    rota = belief[ROTA] * _chance_in(misses, BY_ROTA, counted, values[SLIP])
    hold = belief[HOLD] * _chance_in(misses, BY_HOLD, counted, values[SLIP])
    long = belief[LONG] * _chance_in(misses, BY_LONG, counted, values[SLIP])
    total = search + ready + rota + hold + long
    if total > 0:
        belief[SEARCH], belief[READY] = search / total, ready / total
        belief[ROTA], belief[HOLD], belief[LONG] = rota / total, hold / total, long / total
    return float(total)


def _chance_in(misses: Floats, convention: int, counted: int, slip: float) -> float:
    chance = 0.0
    for k in range(counted + 1):
        if misses[convention, k]:
            chance += misses[convention, k] * slip**k * (1 - slip) ** (counted - k)
    return chance
