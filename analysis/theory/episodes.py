"""How long a cooperative episode takes to come about by chance."""

from __future__ import annotations

from collections.abc import Iterable
from math import comb, inf, prod
from numbers import Real

from analysis.support.errors import InputError


def time_to_episode(change_rates: Iterable[float]) -> float:
    """The paper's T = 2^N·(N/2)!² / N! / Π r, in rounds, from each player's changing frequency r.

    In an episode half of the group swaps routes with the other half. T is infinite if a rate is 0.
    """
    if not isinstance(change_rates, Iterable):
        raise InputError(f"Give a rate for each player, as in [0.2, 0.3], not {change_rates!r:.60}.")
    rates = list(change_rates)
    players = len(rates)
    if players % 2 or not players:
        raise InputError(f"An episode splits the group in half: give an even number of rates, not {players}.")
    if not all(isinstance(rate, Real) and 0 <= float(rate) <= 1 for rate in rates):
        raise InputError(f"A changing frequency lies from 0 to 1; found {rates[:10]}.")
    chance = comb(players, players // 2) / (1 << players) * prod(map(float, rates))
    return 1 / chance if chance else inf
