"""This computer's cores and memory: what they can offer, and sharing work between the cores."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import psutil

from analysis.support.errors import InputError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_WORTH_A_THREAD = 20_000  # decisions


def cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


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


def free_memory() -> int:
    free = int(psutil.virtual_memory().available)
    for limit in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # no container, or no limit
            free = min(free, int(Path(limit).read_text()))
    return free


def require_memory(needed: int, purpose: str, remedy: str) -> None:
    if needed > (free := free_memory()):
        raise InputError(
            f"{purpose} needs about {needed / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB is free. "
            f"{remedy}"
        )
