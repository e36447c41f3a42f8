"""One random stream for each agent, so that no result depends on how the work is divided.

The generator is xoshiro128++ (Blackman & Vigna 2021, ACM Trans. Math. Softw. 47(4), 36). As its authors
advise, SplitMix64 fills the states: agent k takes outputs 2k and 2k + 1 of one sequence set by the seed.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray


def splitmix64(state: int, first: int, count: int) -> NDArray[np.uint64]:
    """The outputs from position `first` on, which need none of the earlier ones."""
    z = np.arange(first + 1, first + count + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    z += np.uint64(state)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        z ^= z >> np.uint64(shift)
        z *= np.uint64(factor)
    z ^= z >> np.uint64(31)
    return z


def seed_states(seed: int, first_group: int, groups: int, players: int) -> NDArray[np.uint32]:
    """The generators' states, indexed [group, player, word]."""
    key = int(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0])
    words = splitmix64(key, 2 * first_group * players, 2 * groups * players)
    return words.astype("<u8", copy=False).view("<u4").reshape(groups, players, 4)


class Streams:
    def __init__(self, states: NDArray[np.uint32]) -> None:
        self._state = np.moveaxis(states, -1, 0).copy()

    def bits(self) -> NDArray[np.uint32]:
        """The next 32 bits of each stream."""
        a, b, c, d = self._state
        result: NDArray[np.uint32] = _rotate(a + d, 7) + a
        shifted = b << 9
        c ^= a
        d ^= b
        b ^= c
        a ^= d
        c ^= shifted
        d[...] = _rotate(d, 11)
        return result

    def uniform(self) -> NDArray[np.float64]:
        """In [0, 1), from the top 31 bits: vector units convert only signed integers quickly."""
        return (self.bits() >> 1) * 2.0**-31


def _rotate(word: NDArray[np.uint32], by: int) -> NDArray[np.uint32]:
    return (word << np.uint32(by)) | (word >> np.uint32(32 - by))
