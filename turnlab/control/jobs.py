"""Slow work, done by other processes at a low priority so that play does not wait for it."""

import asyncio
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from turnlab.exports import spreadsheet, tables
from turnlab.storage.database import Database

_one_at_a_time = asyncio.Lock()


class JobFailed(Exception):
    pass


async def export(address: str, table: str, app: str, codes: Sequence[str]) -> bytes:
    # The address may hold a password, which a command line would show to the machine's other users.
    return await _run("turnlab.exports.tables", table, app, *codes, TURNLAB_DATABASE=address)


def export_here(database: Database, table: str, app: str, codes: Sequence[str]) -> bytes:
    return spreadsheet.as_csv(tables.rows(database, table, codes, app)).encode()


async def report(decisions: bytes) -> bytes:
    if decisions.count(b"\n") < 2:
        raise JobFailed("No round has been played yet, so there is nothing to report.")
    with tempfile.TemporaryDirectory() as scratch:
        data = Path(scratch, "decisions.csv")
        data.write_bytes(decisions)
        await _run("turnlab", "analyze", str(data), "--out", str(Path(scratch, "report")))
        return Path(scratch, "report", "report.html").read_bytes()


async def _run(module: str, *arguments: str, **variables: str) -> bytes:
    # Found the way this process found it, also where the checkout is run without being installed.
    search = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]))
    environment = os.environ | variables | {"PYTHONPATH": search}
    async with _one_at_a_time:
        command = [sys.executable, "-P", "-m", module, *arguments]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=environment
        ) as job:
            with suppress(AttributeError, OSError):  # Windows has no setpriority
                os.setpriority(os.PRIO_PROCESS, job.pid, 10)
            try:
                output, errors = await asyncio.to_thread(job.communicate)
            finally:
                job.kill()  # when the server stops in the middle
    if job.returncode:
        raise JobFailed(
            (errors.decode(errors="replace").strip().splitlines() or ["The job was stopped."])[-1]
        )
    return output
