"""The rule of `analysis.learning.rule` for `LANES` groups at once.

It forms the same integers and, wherever rounding could matter, the same floats: the choices are identical.
Here a choice is a bit, 0 for choice 1. A `size` is a group size known when compiling, or 0 for any.
"""

# mypy: allow-untyped-defs, allow-untyped-calls, allow-untyped-decorators
from collections.abc import Callable

import numpy as np
from numba import njit

from analysis.simulation.batch import LANES
from analysis.simulation.lanes import anywhere, gather, lanes, load, scatter, store, where

# Probabilities are scaled to the generator's 31 bits. A power of two changes no rounding.
_CERTAIN = 2.0**31
# In single precision a chance less a draw gathers ten roundings, each at most 2⁻²⁴ of certainty.
_CLOSE = _CERTAIN * 2.0**-19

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
    return (((both << 7) | (both >> 25)) + a) >> 1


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
def _capped(nu, least):
    nu = where(nu > least, nu, least)
    return where(nu < _CERTAIN, nu, _CERTAIN)


@njit
def _roughen(rates, rough, row):
    """From ν0, ν1, q and the shortfall's scale, the single-precision terms that `_respond` starts with."""
    for lane in range(LANES):
        rough[row, lane] = rates[row, lane]
        rough[row + 1, lane] = rates[row + 1, lane] * rates[row + 3, lane]
        rough[row + 2, lane] = rates[row + 2, lane] * _CERTAIN
        rough[row + 3, lane] = 1 - 2 * rates[row + 2, lane]


@_inline
def _respond(stamp, dissatisfied, gap, draw, rates, rough, row):
    """The next choice. Single precision takes half the work, and settles all but the closest draws."""
    nu = _capped(load(rough, row + 1) * gap, load(rough, row))
    margin = where(dissatisfied, load(rough, row + 2) + nu * load(rough, row + 3), nu) - draw
    if not anywhere(margin * margin < _CLOSE**2):
        return where(margin > 0, stamp + 1, stamp) & 1
    nu = _capped(load(rates, row + 1) * (load(rates, row + 3) * gap), load(rates, row))
    d = where(dissatisfied, load(rates, row + 2), 0.0)
    return where(nu + d * (lanes(_CERTAIN, np.float64) - (nu + nu)) > draw, stamp + 1, stamp) & 1


def kernel(size: int) -> Callable[..., None]:
    def play(
        steps,
        best,
        span,
        games,
        memories,
        exceptions,
        nu0,
        nu1,
        q,
        memory,
        first,
        usual,
        states,
        strides,
        out,
    ):
        """Writes each group's choices to a row of `out` as bits, `strides` apart by round and player."""
        groups, whole = len(out), steps.dtype
        players = size if size else steps.shape[1] // 2
        situations, longest, ring = 2 * players, memories[-1], 2
        while ring <= longest:
            ring *= 2

        # Each has rows by player. `totals` holds the last `ring` cumulative payoffs of each.
        rates, rough = _rows(players * 4, np.float64), _rows(players * 4, np.float32)
        choices, reaches, windows = _rows(players, whole), _rows(players, whole), _rows(players, whole)
        targets, totals = _rows(players, whole), _rows(ring * players, whole)
        streams = _rows(players * 4, np.int32)
        # A stamp is twice the round in which a situation was last met, plus the standing response.
        stamps, totals_then = _rows(players * situations, whole), _rows(players * situations, whole)
        payoffs, words = _rows(situations, whole), _rows(out.shape[1], np.int32)

        for block in range(0, groups, LANES):
            # Seat the next groups; spare lanes repeat the last one.
            totals.fill(0)
            words.fill(0)
            for lane in range(LANES):
                group = min(block + lane, groups - 1)
                for player in range(players):
                    rates[player * 4, lane] = nu0[group, player] * _CERTAIN
                    rates[player * 4 + 1, lane] = nu1[group, player] * _CERTAIN
                    rates[player * 4 + 2, lane] = q[group, player]
                    reaches[player, lane] = min(memory[group, player], longest)
                    choices[player, lane] = first[group, player] - 1
                    for k in range(4):
                        streams[player * 4 + k, lane] = states[group, player, k]
                    for k in range(situations):
                        stamps[player * situations + k, lane] = (exceptions[k] or usual[group, player]) - 1

            game = -1
            for now in range(1, len(games) + 1):
                # What changes only with the game, or while the memories fill.
                if now <= longest or game != games[now - 1]:
                    game = games[now - 1]
                    for k in range(situations):
                        store(payoffs, k, steps[game, k])
                    for player in range(players):
                        window = where(load(reaches, player) > now, now, load(reaches, player))
                        store(windows, player, window)
                        store(targets, player, window * best[game])
                        width = lanes(window, np.float64) * span[game]
                        store(rates, player * 4 + 3, lanes(1.0, np.float64) / width)
                        _roughen(rates, rough, player * 4)

                on_two = lanes(0, whole)
                for player in range(players):
                    on_two = on_two + load(choices, player)

                for player in range(players):
                    choice, made = load(choices, player), (now - 1) * strides[0] + player * strides[1]
                    store(words, made >> 5, load(words, made >> 5) | (lanes(choice, np.int32) << (made & 31)))

                    situation = on_two + choice * (players - 1)
                    cells, past = player * situations, player * ring
                    payoff = _recall(size, payoffs, 0, situation)
                    stamp = _recall(size, stamps, cells, situation)
                    then = _recall(size, totals_then, cells, situation)
                    total = load(totals, past + ((now - 1) & (ring - 1))) + payoff
                    store(totals, past + (now & (ring - 1)), total)

                    before = load(totals, past + ((now - longest) & (ring - 1)))
                    for k in range(len(memories) - 1):
                        earlier = load(totals, past + ((now - memories[k]) & (ring - 1)))
                        before = where(load(reaches, player) == memories[k], earlier, before)
                    recent, since = total - before, lanes(now, whole) - (stamp >> 1)

                    dissatisfied = (stamp > 1) & ((total - then) * load(windows, player) < recent * since)
                    gap, draw = load(targets, player) - recent * players, _draw(streams, player * 4)
                    choice = _respond(stamp, dissatisfied, gap, draw, rates, rough, player * 4)
                    store(choices, player, choice)
                    _revise(size, stamps, cells, situation, stamp, choice + 2 * now)
                    _revise(size, totals_then, cells, situation, then, total)

            for lane in range(min(LANES, groups - block)):
                for k in range(out.shape[1]):
                    out[block + lane, k] = words[k, lane]

    return play
