"""The one lab of this process, and the lock that it shares with oTree."""

import asyncio
import os
from functools import cached_property
from pathlib import Path

from otree import database
from otree.middleware import lock2

from turnlab.hub import Hub
from turnlab.lab import Lab
from turnlab.storage.database import Database, database_failure, is_postgres

# Waiting longer for another writer would freeze the server. Browsers retry instead.
PATIENCE_SECONDS = 0.2
SERVED = "TURNLAB_SERVED"


class BehindPlay:
    """oTree's lock for everything but play. Only one such task queues for it, so a choice is always next."""

    def __init__(self) -> None:
        self._turnstile = asyncio.Lock()

    async def __aenter__(self) -> None:
        await self._turnstile.acquire()
        try:
            await asyncio.sleep(0)  # let choices that have just come in reach the queue
            await lock2.acquire()
        except BaseException:
            self._turnstile.release()
            raise

    async def __aexit__(self, *_: object) -> None:
        lock2.release()
        self._turnstile.release()


class Runtime:
    def __init__(self) -> None:
        self.lock = BehindPlay()
        self.in_memory: bool = database.IN_MEMORY
        self.served = bool(os.environ.get(SERVED))  # by `turnlab serve`, and not by one of oTree's commands
        self.study = _study_folder()  # with the wording and the questions

    @cached_property
    def lab(self) -> Lab:
        if self.in_memory:
            return Lab(Database("memory", borrowed=database.sqlite_mem_conn))
        address = os.environ.get("DATABASE_URL", "")
        if not is_postgres(address):
            address = database.sqlite_disk_conn.execute("PRAGMA database_list").fetchone()[2]
        return Lab(Database(address, patience=PATIENCE_SECONDS))

    @cached_property
    def hub(self) -> Hub:
        return Hub(self.lab, lock2)

    def reported(self, error: Exception) -> bool:
        """Tell the experimenter if it was the database that failed. False for any other error."""
        if failure := database_failure(error):
            self.hub.report(failure)
        return bool(failure)


def _study_folder() -> Path | None:
    if folder := os.environ.get("TURNLAB_STUDY"):
        return Path(folder).resolve()
    return next(filter(has_texts, (Path.cwd(), Path.cwd() / "study")), None)


def has_texts(folder: Path) -> bool:
    return (folder / "wording").is_dir() or (folder / "questions.toml").is_file()


runtime = Runtime()
