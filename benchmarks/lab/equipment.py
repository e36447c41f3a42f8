"""What the lab's benchmarks share. Run them from the checkout, as `python -m benchmarks.lab.NAME`."""

import signal
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support.server import LabServer


@contextmanager
def scratch():
    """On the disk of the temporary folder. If that is in memory, set TMPDIR, or commits cost nothing."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that the servers stop too
    with tempfile.TemporaryDirectory(prefix="turnlab-benchmark-") as folder:
        yield Path(folder)


@contextmanager
def lab_server(**variables):
    with scratch() as folder, LabServer(folder / "study", **variables) as server:
        yield server


def checked(rehearsal):
    """A speed counts only if the export is right."""
    verdict = rehearsal.check(rehearsal.server.export(rehearsal.code))
    assert not verdict.mismatches, verdict.examples
    return verdict


def print_table(header, rows):
    """In Markdown."""
    cells = [header, *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for first, *rest in [cells[0], ["-" * width for width in widths], *cells[1:]]:
        padded = [first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]
        print(f"| {' | '.join(padded)} |")
    print(flush=True)
