"""The one lab of this process, and the lock that it shares with oTree."""

import asyncio
import os
from collections.abc import Awaitable, Callable
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeVar

import sqlalchemy
from otree import database
from otree.middleware import lock2

from turnlab.live.hub import Hub
from turnlab.live.lab import Lab, NotLoaded
from turnlab.storage.database import Database, database_failure, is_postgres, may_pass
from turnlab.storage.postgres import Line

# Waiting longer for another writer would freeze the server. Browsers retry instead.
PATIENCE_SECONDS = 0.2
SERVED = "TURNLAB_SERVED"


@dataclass
class Attempt:
    """A request. Until it has stored something, it can be dropped and begun again."""

    wrote: bool = False
    repeatable: bool = True


T = TypeVar("T")
_attempt: ContextVar[Attempt | None] = ContextVar("attempt", default=None)


class BehindPlay:
    """oTree's lock for everything but play. Only one such task queues for it, so a choice is always next."""

    def __init__(self) -> None:
        self._turnstile = asyncio.Lock()
        self.holder: Attempt | None = None  # kept here, since oTree's threads do not see the context

    async def __aenter__(self) -> None:
        await self._turnstile.acquire()
        try:
            await asyncio.sleep(0)  # let choices that have just come in reach the queue
            await lock2.acquire()
        except BaseException:
            self._turnstile.release()
            raise
        self.holder = _attempt.get()

    async def __aexit__(self, *_: object) -> None:
        self.holder = None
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
        lab = Lab(Database(address, patience=PATIENCE_SECONDS))
        if lab.database.postgres:
            lab.database.line = Line(address, PATIENCE_SECONDS)
        lab.may_put_off = lambda: bool(self.lock.holder and self.lock.holder.repeatable)
        sqlalchemy.event.listen(database.DBSession, "after_flush", self._note_write)
        sqlalchemy.event.listen(database.DBSession, "after_commit", self._note_commit)
        return lab

    def _note_write(self, *_: object) -> None:
        if self.lock.holder:
            self.lock.holder.wrote = True

    def _note_commit(self, *_: object) -> None:
        if self.lock.holder and self.lock.holder.wrote:
            self.lock.holder.repeatable = False

    @cached_property
    def hub(self) -> Hub:
        return Hub(self.lab, lock2)

    async def patiently(self, work: Callable[[], Awaitable[T]]) -> T:
        """Work that needs a long session steps aside while that is loaded, and then begins again."""
        while True:
            token = _attempt.set(Attempt())
            try:
                return await work()
            except NotLoaded as long:
                code = long.code
            finally:
                _attempt.reset(token)
            await asyncio.shield(self.hub.load(code))

    def reported(self, error: Exception) -> bool:
        """Tell the experimenter if the database is failing for now. False for what no retry can mend."""
        failure = database_failure(error)
        if not (failure and may_pass(failure)):
            return False
        self.hub.report(failure)
        return True


def _study_folder() -> Path | None:
    if folder := os.environ.get("TURNLAB_STUDY"):
        return Path(folder).resolve()
    return next(filter(has_texts, (Path.cwd(), Path.cwd() / "study")), None)


def has_texts(folder: Path) -> bool:
    return (folder / "wording").is_dir() or (folder / "questions.toml").is_file()


runtime = Runtime()
