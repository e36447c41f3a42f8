"""The Numba engine: compiles the kernel once for each kind of batch, and feeds it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from threading import Lock
from typing import Any, Literal

import numpy as np
from numba import from_dtype, types
from numpy.typing import NDArray

from analysis.games.payoff_steps import grid_of
from analysis.simulation import lanes
from analysis.simulation.batch import LANES, Batch
from analysis.simulation.kernel import kernel
from analysis.support.compiling import compile_once

_UNROLLED = (2, 4)  # the paper's group sizes have kernels of their own
_compiling = Lock()


def play_in_lanes(batch: Batch, out: NDArray[np.int8]) -> None:
    decisions = batch.rounds * batch.players
    octets = _play(batch, (batch.players, 1), -(-decisions // 32)).view(np.uint8)
    bits = np.unpackbits(octets, axis=1, count=decisions, bitorder="little")
    np.add(bits.view(np.int8).reshape(out.shape), 1, out=out)


def play_as_bits(batch: Batch) -> NDArray[np.int64]:
    """A bit for each choice of 2, indexed [group, player, word], as the compiled measures take it."""
    words = -(-batch.rounds // 64)
    twos = _play(batch, (1, 64 * words), 2 * words * batch.players).view("<i8")
    return twos.astype(np.int64, copy=False).reshape(batch.groups, batch.players, words)


def _play(batch: Batch, strides: tuple[int, int], width: int) -> NDArray[np.int32]:
    grid = grid_of(batch.schedule)
    largest = grid.largest(batch.rounds, batch.longest_memory)
    size = batch.players if batch.players in _UNROLLED else 0
    # The narrower the integers, the more of them fit in a vector register.
    whole = np.int16 if size and largest < 2**15 else np.int32 if largest < 2**31 else np.int64
    words = np.empty((batch.groups, width), np.int32)
    with _compiling:
        play = _compiled(size, whole)
    play(
        grid.steps.astype(whole),
        grid.best,
        grid.span,
        batch.schedule.index(batch.rounds),
        np.unique(np.minimum(batch.parameters.memory, batch.rounds)),
        batch.start.exceptions(batch.players),
        *batch.by_agent(),
        batch.states(),
        strides,
        words,
    )
    return words.astype("<i4", copy=False)


@cache
def _compiled(size: int, whole: type) -> Callable[..., None]:
    def array(dtype: type, axes: int, layout: Literal["A", "C"] = "C") -> Any:
        return types.Array(from_dtype(dtype), axes, layout, readonly=True)

    game = array(whole, 2), array(np.int64, 1), array(np.float64, 1), array(np.intp, 1)
    agents = [array(np.float64, 2, "A")] * 3 + [array(np.int64, 2, "A")] * 3
    strides = types.UniTuple(types.int64, 2)  # type: ignore[no-untyped-call]
    streams, written = array(np.uint32, 3), (strides, types.int32[:, ::1])
    signature = types.none(*game, array(np.int64, 1), array(np.int8, 1), *agents, streams, *written)
    return compile_once(kernel(size), [lanes], signature, f"_{size}_{whole.__name__}_{LANES}")
