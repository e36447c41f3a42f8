"""Slow work, done by other processes at a low priority so that play does not wait for it."""

import asyncio
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

import psutil

from turnlab.control.compile_loops import NOT_COMPILED, ONLY_IF_COMPILED
from turnlab.exports import by_name, spreadsheet
from turnlab.storage.database import Database

# One job of each kind at a time, so that an export never waits for a report.
_exporting, _reporting = asyncio.Lock(), asyncio.Lock()
_last_report: dict[bytes, bytes] = {}  # by the digest of its data, so that a reload costs nothing
_LOW_PRIORITY = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 10)  # Windows has classes, and others niceness
FRUGAL = {"MALLOC_ARENA_MAX": "1", "OPENBLAS_NUM_THREADS": "1"}  # each thread would keep memory of its own


class JobFailed(Exception):
    pass


class _NotCompiled(JobFailed):
    pass


async def export(address: str, table: str, app: str, codes: Sequence[str]) -> bytes:
    async with _exporting:
        # The address may hold a password, which a command line would show to the machine's other users.
        return await _run("turnlab.exports.by_name", table, app, *codes, TURNLAB_DATABASE=address)


def export_here(database: Database, table: str, app: str, codes: Sequence[str]) -> bytes:
    return spreadsheet.as_csv(by_name.rows(database, table, codes, app)).encode()


async def report(decisions: bytes, people: bytes | None = None) -> bytes:
    """The report's page, from the decisions export and, for the funnel, the people export."""
    if not _has_rows(decisions):
        raise JobFailed("No round has been played yet, so there is nothing to report.")
    digest = await asyncio.to_thread(lambda: sha256(decisions).digest() + sha256(people or b"").digest())
    async with _reporting:
        if digest not in _last_report:
            _last_report.clear()
            _last_report[digest] = await _analyze(decisions, people)
        return _last_report[digest]


async def _analyze(decisions: bytes, people: bytes | None) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        files = {Path(scratch, "decisions.csv"): decisions, Path(scratch, "people.csv"): people}
        given = {path: content for path, content in files.items() if content and _has_rows(content)}
        for path, content in given.items():
            await asyncio.to_thread(path.write_bytes, content)
        paths = list(map(str, given))
        with suppress(_NotCompiled):
            return await _run("turnlab.control.report_page", *paths, **FRUGAL, **{ONLY_IF_COMPILED: "1"})
        with suppress(JobFailed):  # the report then compiles what is missing, or names the cause
            await _run("turnlab.control.compile_loops", paths[0], **FRUGAL)
        return await _run("turnlab.control.report_page", *paths, **FRUGAL)


def _has_rows(table: bytes) -> bool:
    return table.find(b"\n") not in (-1, len(table) - 1)


async def _run(module: str, *arguments: str, **variables: str) -> bytes:
    # Found the way this process found it, also where the checkout is run without being installed.
    search = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]))
    environment = os.environ | variables | {"PYTHONPATH": search}
    command = [sys.executable, "-P", "-m", module, *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=environment) as job:
        with suppress(psutil.Error):
            psutil.Process(job.pid).nice(_LOW_PRIORITY)
        try:
            output, errors = await asyncio.to_thread(job.communicate)
        finally:
            job.kill()  # when the server stops in the middle
    if job.returncode == NOT_COMPILED:
        raise _NotCompiled
    if job.returncode:
        raise JobFailed(
            (errors.decode(errors="replace").strip().splitlines() or ["The job was stopped."])[-1]
        )
    return output
