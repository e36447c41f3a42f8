"""A second process that takes over tasks while this one is busy.

`multiprocessing` would either fork, which is unsafe in a notebook, or run the caller's script again. So this
starts a plain interpreter, and never depends on it: whatever it does not deliver is done here.
"""

from __future__ import annotations

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, Self

Task = Callable[[], Any]
# These bring most of the imports that the report's figures need.
DRAWING = "analysis.report.game_section analysis.figures.vector_files"
FEW_COLLECTIONS = 500_000  # new objects between garbage collections; more than the imports make
_NOT_WORTH_HELP = 4  # tasks; the other process ends so few before this one has made its imports


class Worker:
    """Start it early: it imports `module` while the caller does other things. Without one it stays alone."""

    def __init__(self, module: str | None = None) -> None:
        self._tasks: dict[Task, Future[Any] | None] = {}
        self._process = _started(module) if module else None
        self._feeder = ThreadPoolExecutor(1, initializer=self._await_imports)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._process:
            with suppress(OSError), self._process:
                self._process.kill()
        self._feeder.shutdown(cancel_futures=True)

    def offer(self, task: Task) -> None:
        if task in self._tasks:
            return
        self._tasks[task] = None
        if self._process:
            with suppress(pickle.PicklingError, AttributeError, TypeError):
                self._tasks[task] = self._feeder.submit(self._exchange, pickle.dumps(task))

    def results(self) -> dict[Task, Any]:
        """Of all tasks offered. If many are left, this process works back from the last one."""
        waiting = [sent for sent in self._tasks.values() if sent and not sent.done()]
        helping = len(waiting) > _NOT_WORTH_HELP
        # A task that failed there is repeated here, so that its error reaches the caller as it is.
        return {
            task: task() if not sent or (helping and sent.cancel()) or sent.exception() else sent.result()
            for task, sent in reversed(self._tasks.items())
        }

    def _await_imports(self) -> None:
        with suppress(Exception):  # then each task fails in its turn
            self._exchange(b"")

    def _exchange(self, task: bytes) -> Any:
        assert self._process and self._process.stdin and self._process.stdout
        self._process.stdin.write(task)
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)


def _started(module: str) -> subprocess.Popen[bytes] | None:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # Embedded in another program, Python may name that program as its executable.
    if cores < 2 or not Path(sys.executable or "").name.lower().startswith("python"):
        return None
    search = os.pathsep.join(map(os.path.abspath, sys.path))
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": search, "OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "agg"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError:
        return None


def _serve(module: str) -> None:
    gc.set_threshold(FEW_COLLECTIONS)
    tasks, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    for name in module.split():
        import_module(name)
    answer = None
    while True:  # until the caller closes the pipe
        pickle.dump(answer, answers)
        answers.flush()
        answer = pickle.load(tasks)()


if __name__ == "__main__":
    _serve(sys.argv[1])
