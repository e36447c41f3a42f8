"""A progress bar on standard error, which leaves nothing behind in logs and pipes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress


@contextmanager
def progress_bar(label: str, total: int, wanted: bool) -> Iterator[Callable[[int], None]]:
    """Gives the function that moves the bar on."""
    console = Console(stderr=True)
    shown = wanted and (console.is_terminal or console.is_jupyter)
    with Progress(console=console, transient=True, disable=not shown) as bar:
        task = bar.add_task(label, total=total)
        yield lambda done: bar.advance(task, done)
