"""Compiling plain loops with Numba, once for each installation."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from functools import cache
from inspect import getsourcefile, isfunction
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast
from zlib import crc32

from numba import njit
from numba.core import event
from numba.extending import register_jitable

Loop = TypeVar("Loop", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(*calling: ModuleType, allocates: bool = False) -> Callable[[Loop], Loop]:
    """A decorator for a loop that calls the plain functions of these modules. It compiles on first use.

    A loop that makes no arrays needs no reference counts, which would take most of its time.
    """
    for module in calling:
        _make_callable(module)
    return lambda loop: compile_once(loop, calling, _nrt=allocates)


def compile_once(
    loop: Loop, sources: Iterable[ModuleType], signature: Any = None, variant: str = "", **options: Any
) -> Loop:
    """Compiled, or loaded from Numba's cache. `sources` are the other modules that its code comes from."""
    # The name picks the cache's files. Variants compiled by racing processes must not share an index, and
    # Numba itself notices changes to the loop's own file alone.
    code = b"".join(Path(str(getsourcefile(module))).read_bytes() for module in sources)
    loop.__qualname__ = f"{loop.__name__}{variant}_{crc32(code):x}"
    # Without the GIL, plain threads run it in parallel. Numba's own thread pools do not all survive a fork.
    options |= _OPTIONS | {"nogil": True}
    try:
        return cast(Loop, njit(signature, cache=True, **options)(loop))
    except (RuntimeError, OSError):  # neither the package nor the user's cache folder can be written
        return cast(Loop, njit(signature, **options)(loop))


def before_compiling(action: Callable[[], object]) -> None:
    """Have this called whenever one of these loops is not in the cache."""
    event.register("numba:compile", _Watcher(action))  # type: ignore[no-untyped-call]


class _Watcher(event.Listener):
    def __init__(self, action: Callable[[], object]) -> None:
        self._action = action

    def on_start(self, event: Any) -> None:
        if str(event.data["dispatcher"].py_func.__module__).startswith("analysis."):
            self._action()

    def on_end(self, event: Any) -> None:
        pass


@cache
def _make_callable(module: ModuleType) -> None:
    for item in vars(module).values():
        if isfunction(item) and item.__module__ == module.__name__:
            register_jitable(_nrt=False, forceinline=True, **_OPTIONS)(item)


@cache
def _explain_the_wait() -> None:
    if sys.stderr and sys.stderr.isatty():
        print(
            "Compiling the fast loops for this computer. That can take half a minute; later runs reuse them.",
            file=sys.stderr,
        )


before_compiling(_explain_the_wait)
