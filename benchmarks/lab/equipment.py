"""What the lab's benchmarks share. Run them from the checkout, as `python -m benchmarks.lab.NAME`."""

import random
import signal
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from tests.support.server import LabServer
from turnlab.engine.events import Hello
from turnlab.lab import Lab
from turnlab.records import Chose
from turnlab.storage import log
from turnlab.storage.database import Database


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


def store_session(server, config, participants, rounds, played=None):
    """A session of pairs who chose at random, written straight to the log before the server reads it."""
    code = server.client.create_session(config, participants, {"rounds": rounds, "intro": False})
    database, now, coin = Database(str(server.study / "db.sqlite3")), time.time(), random.Random(1)
    lab = Lab(database)
    lab.handle((code, Hello(person, 1)) for person in range(1, participants + 1))
    choices = [
        Chose(now, group, seat, round, coin.choice((1, 2)), "person", 1000)
        for round in range(1, (played or rounds) + 1)
        for group in range(participants // 2)
        for seat in (0, 1)
    ]
    with database.transaction():
        log.append(database, code, lab.session(code).length, choices)
    with database.transaction():
        database.execute("PRAGMA wal_checkpoint")  # or the server's next commit would do it
    database.close()
    return code


def print_table(header, rows):
    """In Markdown."""
    cells = [header, *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for first, *rest in [cells[0], ["-" * width for width in widths], *cells[1:]]:
        padded = [first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]
        print(f"| {' | '.join(padded)} |")
    print(flush=True)
