"""The rule of `analysis.learning` for `LANES` groups at once, without branches.

It forms the same integers and rounds the same floats, so the choices are identical. Here a choice is a bit,
0 for choice 1 and 1 for choice 2. A `size` is a group size known when compiling, or 0 for any.
"""

# mypy: allow-untyped-defs, allow-untyped-calls, allow-untyped-decorators
from collections.abc import Callable

import numpy as np
from numba import njit

from analysis.simulation.batch import LANES
from analysis.simulation.lanes import gather, lanes, load, scatter, store, where

# Probabilities are scaled to the generator's 31 bits. A power of two changes no rounding.
_CERTAIN = 2.0**31

_inline = njit(inline="always")


@njit
def _rows(count, dtype):
    """Rows of lanes that start on a cache line, so that no vector straddles two."""
    room = np.zeros(count * LANES + 32, dtype)
    skip = (-np.int64(room.ctypes.data) & 63) // room.itemsize
    return room[skip : skip + count * LANES].reshape((count, LANES))


@_inline
def _draw(streams, row):
    """The top 31 bits of xoshiro128++."""
    a, b, c, d = load(streams, row), load(streams, row + 1), load(streams, row + 2), load(streams, row + 3)
    both = a + d
    c, d = c ^ a, d ^ b
    store(streams, row, a ^ d)
    store(streams, row + 1, b ^ c)
    store(streams, row + 2, c ^ (b << 9))
    store(streams, row + 3, (d << 11) | (d >> 21))
    return lanes((((both << 7) | (both >> 25)) + a) >> 1, np.float64)


@_inline
def _recall(size, table, row, situation):
    """In a small group, selecting among all situations beats fetching one for each lane."""
    if not size:
        return gather(table, row, situation)
    found = load(table, row)
    for k in range(1, 2 * size):
        found = where(situation == k, load(table, row + k), found)
    return found


@_inline
def _revise(size, table, row, situation, old, new):
    if not size:
        scatter(table, row, situation, new)
    # Selecting `new` instead would compile to masked stores, which tripled the time on AMD's Zen 3.
    for k in range(2 * size):
        store(table, row + k, load(table, row + k) + where(situation == k, new - old, 0))


@_inline
def _flip_probability(dissatisfied, shortfall, nu0, nu1, q):
    nu = nu1 * shortfall
    nu = where(nu > nu0, nu, nu0)
    nu = where(nu < _CERTAIN, nu, _CERTAIN)
    return nu + where(dissatisfied, q, 0.0) * (lanes(_CERTAIN, np.float64) - (nu + nu))


def kernel(size: int) -> Callable[..., None]:
    def play(steps, best, span, games, memories, exceptions, nu0, nu1, q, memory, first, usual, states, out):
        """Writes each group's choices to a row of `out`, 32 to a word."""
        groups, whole = len(out), steps.dtype
        players = size if size else steps.shape[1] // 2
        situations, longest, ring = 2 * players, memories[-1], 2
        while ring <= longest:
            ring *= 2

        rates, streams = _rows(players * 3, np.float64), _rows(players * 4, np.int32)
        choices, reaches, windows = _rows(players, whole), _rows(players, whole), _rows(players, whole)
        targets, scales = _rows(players, whole), _rows(players, np.float64)
        totals = _rows(ring * players, whole)
        # A stamp is twice the round in which a situation was last met, plus the standing response.
        stamps, totals_then = _rows(players * situations, whole), _rows(players * situations, whole)
        payoffs, words = _rows(situations, whole), _rows(out.shape[1], np.int32)

        for block in range(0, groups, LANES):
            totals.fill(0)
            words.fill(0)
            for lane in range(LANES):
                group = min(block + lane, groups - 1)
                for player in range(players):
                    rates[player * 3, lane] = nu0[group, player] * _CERTAIN
                    rates[player * 3 + 1, lane] = nu1[group, player] * _CERTAIN
                    rates[player * 3 + 2, lane] = q[group, player]
                    reaches[player, lane] = min(memory[group, player], longest)
                    choices[player, lane] = first[group, player] - 1
                    for k in range(4):
                        streams[player * 4 + k, lane] = states[group, player, k]
                    for k in range(situations):
                        stamps[player * situations + k, lane] = (exceptions[k] or usual[group, player]) - 1

            game = -1
            for now in range(1, len(games) + 1):
                if now <= longest or game != games[now - 1]:
                    game = games[now - 1]
                    for k in range(situations):
                        store(payoffs, k, steps[game, k])
                    for player in range(players):
                        window = where(load(reaches, player) > now, now, load(reaches, player))
                        store(windows, player, window)
                        store(targets, player, window * best[game])
                        store(
                            scales, player, lanes(1.0, np.float64) / (lanes(window, np.float64) * span[game])
                        )

                on_two = lanes(0, whole)
                for player in range(players):
                    on_two = on_two + load(choices, player)

                for player in range(players):
                    choice, made = load(choices, player), (now - 1) * players + player
                    store(words, made >> 5, load(words, made >> 5) | (lanes(choice, np.int32) << (made & 31)))

                    situation, cells, past = (
                        on_two + choice * (players - 1),
                        player * situations,
                        player * ring,
                    )
                    stamp = _recall(size, stamps, cells, situation)
                    then = _recall(size, totals_then, cells, situation)
                    total = load(totals, past + ((now - 1) & (ring - 1))) + _recall(
                        size, payoffs, 0, situation
                    )
                    store(totals, past + (now & (ring - 1)), total)

                    before = load(totals, past + ((now - longest) & (ring - 1)))
                    for k in range(len(memories) - 1):
                        earlier = load(totals, past + ((now - memories[k]) & (ring - 1)))
                        before = where(load(reaches, player) == memories[k], earlier, before)
                    recent, since = total - before, lanes(now, whole) - (stamp >> 1)

                    chance = _flip_probability(
                        (stamp > 1) & ((total - then) * load(windows, player) < recent * since),
                        load(scales, player) * (load(targets, player) - recent * players),
                        load(rates, player * 3),
                        load(rates, player * 3 + 1),
                        load(rates, player * 3 + 2),
                    )
                    choice = where(_draw(streams, player * 4) < chance, stamp + 1, stamp) & 1
                    store(choices, player, choice)
                    _revise(size, stamps, cells, situation, stamp, choice + 2 * now)
                    _revise(size, totals_then, cells, situation, then, total)

            for lane in range(min(LANES, groups - block)):
                for k in range(out.shape[1]):
                    out[block + lane, k] = words[k, lane]

    return play
