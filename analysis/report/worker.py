"""A second process that takes over some of a list of tasks.

`multiprocessing` would either fork, which is unsafe in a notebook, or run the caller's script again. So this
starts a plain interpreter, and never depends on it: whatever it does not deliver is done here.
"""

from __future__ import annotations

import gc
import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from threading import Event, Thread
from typing import Any, Self


class Worker:
    """Start it early: it imports `module` while the caller does other things. It serves one `run`."""

    def __init__(self, module: str) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        # Embedded in another program, Python may name that program as its executable.
        if cores > 1 and os.path.basename(sys.executable or "").lower().startswith("python"):  # noqa: PTH119
            search = os.pathsep.join(map(os.path.abspath, sys.path))
            with suppress(OSError):
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__, module],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    env=os.environ | {"PYTHONPATH": search, "OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "agg"},
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._process:
            with suppress(OSError), self._process:
                self._process.kill()

    def run(self, tasks: Sequence[Callable[[], Any]]) -> list[Any]:
        """The tasks' results. This process works from the first task on, and the other from the last."""
        waiting, results, idle = deque(range(1, len(tasks))), dict[int, Any](), Event()
        idle.set()
        with suppress(pickle.PicklingError, AttributeError, TypeError):
            if self._process:
                Thread(
                    target=self._feed, args=(pickle.dumps(tasks), waiting, results, idle), daemon=True
                ).start()
        number: int | None = 0
        while number is not None:
            results[number] = tasks[number]()
            number = _next(waiting.popleft)
        idle.wait()
        return [results[k] if k in results else task() for k, task in enumerate(tasks)]

    def _feed(self, tasks: bytes, waiting: deque[int], results: dict[int, Any], idle: Event) -> None:
        assert self._process and self._process.stdin and self._process.stdout
        orders, answers = self._process.stdin, self._process.stdout
        try:
            orders.write(tasks)
            orders.flush()
            pickle.load(answers)  # it is ready
            idle.clear()
            while (number := _next(waiting.pop)) is not None:
                pickle.dump(number, orders)
                orders.flush()
                results[number] = pickle.load(answers)
        except Exception:  # `run` repeats the task, so that an error in it reaches the caller as it is
            return
        finally:
            idle.set()


def _next(take: Callable[[], int]) -> int | None:
    try:
        return take()
    except IndexError:
        return None


def _serve(module: str) -> None:
    gc.set_threshold(100_000)
    orders, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    import_module(module)
    tasks, answer = pickle.load(orders), None
    while True:  # until the caller closes the pipe
        pickle.dump(answer, answers)
        answers.flush()
        answer = tasks[pickle.load(orders)]()


if __name__ == "__main__":
    _serve(sys.argv[1])
