"""The Numba engine: compiles the kernel once for each kind of batch, and feeds it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any, Literal
from zlib import crc32

import numpy as np
from numba import from_dtype, njit, types
from numpy.typing import NDArray

from analysis.grid import grid_of
from analysis.simulation.batch import LANES, Batch
from analysis.simulation.kernel import kernel

_UNROLLED = (2, 4)  # the paper's group sizes have kernels of their own
_compiling = Lock()


def play_in_lanes(batch: Batch, out: NDArray[np.int8]) -> None:
    grid = grid_of(batch.schedule)
    largest = grid.largest(batch.rounds, batch.longest_memory)
    size = batch.players if batch.players in _UNROLLED else 0
    # The narrower the integers, the more of them fit in a vector register.
    whole = np.int16 if size and largest < 2**15 else np.int32 if largest < 2**31 else np.int64
    decisions = batch.rounds * batch.players
    words = np.empty((batch.groups, -(-decisions // 32)), np.int32)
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
        words,
    )
    octets = words.astype("<i4", copy=False).view(np.uint8)
    bits = np.unpackbits(octets, axis=1, count=decisions, bitorder="little")
    np.add(bits.view(np.int8).reshape(out.shape), 1, out=out)


@cache
def _compiled(size: int, whole: type) -> Callable[..., None]:
    def array(dtype: type, axes: int, layout: Literal["A", "C"] = "C") -> Any:
        return types.Array(from_dtype(dtype), axes, layout, readonly=True)

    game = array(whole, 2), array(np.int64, 1), array(np.float64, 1), array(np.intp, 1)
    agents = [array(np.float64, 2, "A")] * 3 + [array(np.int64, 2, "A")] * 3
    signature = types.none(
        *game, array(np.int64, 1), array(np.int8, 1), *agents, array(np.uint32, 3), types.int32[:, ::1]
    )
    play = kernel(size)
    # The name picks the cache's files. Variants compiled by racing processes must not share an index, and
    # Numba itself notices changes to kernel.py alone.
    vectors = crc32(Path(__file__).with_name("lanes.py").read_bytes())
    play.__qualname__ = f"play_{size}_{whole.__name__}_{LANES}_{vectors:x}"
    # Without the GIL, plain threads run it in parallel. Numba's own thread pools do not all survive a fork.
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        compiled: Callable[..., None] = njit(signature, cache=True, **options)(play)
    except (RuntimeError, OSError):  # neither the package nor the user's cache folder can be written
        compiled = njit(signature, **options)(play)
    return compiled
