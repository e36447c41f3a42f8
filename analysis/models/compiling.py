"""Compiling plain loops with Numba, once for each installation, and running them on all cores."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from inspect import getsourcefile, isfunction
from itertools import pairwise
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast
from zlib import crc32

from numba import njit
from numba.extending import register_jitable

from analysis.simulation.resources import cores

Loop = TypeVar("Loop", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_WORTH_A_THREAD = 20_000  # decisions


def compiled(*calling: ModuleType, allocates: bool = False) -> Callable[[Loop], Loop]:
    """A decorator for a loop that calls the plain functions of these modules, and lets other threads run.

    A loop that makes no arrays needs no reference counts, which would take most of its time.
    """
    options: dict[str, Any] = _OPTIONS | {"nogil": True, "_nrt": allocates}

    def decorate(loop: Loop) -> Loop:
        # The name picks the cache's files, and Numba itself notices changes to the loop's own file alone.
        loop.__qualname__ += "".join(f"_{_made_callable(module):x}" for module in calling)
        try:
            return cast(Loop, njit(cache=True, **options)(loop))
        except (RuntimeError, OSError):  # neither the package nor the user's cache folder can be written
            return cast(Loop, njit(**options)(loop))

    return decorate


def in_parts(work: Callable[[slice], object], rows: int, decisions: int) -> None:
    """Share some rows of about equal cost, which hold this many decisions in all, between the cores."""
    threads = min(cores(), rows, decisions // _WORTH_A_THREAD)
    if threads < 2:
        work(slice(0, rows))
        return
    first, *others = (slice(*ends) for ends in pairwise(rows * k // threads for k in range(threads + 1)))
    with ThreadPoolExecutor(threads) as pool:
        running = [pool.submit(work, part) for part in others]
        work(first)
        for part in running:
            part.result()


@cache
def _made_callable(module: ModuleType) -> int:
    """Returns a checksum of the module's source."""
    for item in vars(module).values():
        if isfunction(item) and item.__module__ == module.__name__:
            register_jitable(_nrt=False, forceinline=True, **_OPTIONS)(item)
    return crc32(Path(str(getsourcefile(module))).read_bytes())
