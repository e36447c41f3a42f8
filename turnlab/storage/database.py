"""A connection of our own to the study's SQLite file or PostgreSQL server."""

import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psycopg2
from psycopg2 import errors

from analysis.support.errors import InputError
from turnlab.storage import postgres

DATABASE_ERRORS = (sqlite3.Error, psycopg2.Error)
# On macOS, an ordinary fsync leaves a commit in the drive's cache.
DURABLE = ("synchronous = FULL", "fullfsync = ON", "checkpoint_fullfsync = ON")
# The wait lets the claim of a connection that has just closed lapse. A vanished server's lapses in a minute.
_CLAIM = """SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3;
    SET LOCAL lock_timeout = 1000; SELECT pg_advisory_lock(hashtext('turnlab'))"""
_IS_UNCLAIMED = "SELECT WHERE pg_try_advisory_lock(hashtext('turnlab'))"
CHECK_SECONDS = 0.4  # how often a server renews its claim, which a restart of PostgreSQL drops
_ABOUT_THE_REQUEST = (
    *(getattr(module, kind) for module in (sqlite3, psycopg2) for kind in ("DataError", "IntegrityError")),
    *(sqlite3.ProgrammingError, sqlite3.InterfaceError, psycopg2.ProgrammingError),
    errors.ProgramLimitExceeded,
)


def is_postgres(address: str) -> bool:
    return address.startswith("postgres")


def database_failure(error: BaseException | None) -> BaseException | None:
    """The database's own error, if that is what SQLAlchemy or a template has wrapped in this one."""
    while error and not isinstance(error, DATABASE_ERRORS):
        error = getattr(error, "orig", None) or error.__cause__
    return error


def cause_of(failure: BaseException) -> str:
    if isinstance(failure, errors.LockNotAvailable) and not failure.diag.context:
        return "another program, perhaps a second server, has locked it"
    return str(failure).strip().partition("\n")[0]


def may_pass(failure: BaseException) -> bool:
    """False if the database refuses what it was given, such as too large a number, and always will."""
    # Rights and triggers are the doing of the database's keeper, who can take them back.
    by_trigger = getattr(failure, "sqlite_errorcode", None) == sqlite3.SQLITE_CONSTRAINT_TRIGGER
    by_keeper = by_trigger or isinstance(failure, errors.InsufficientPrivilege | errors.UndefinedTable)
    return by_keeper or not isinstance(failure, _ABOUT_THE_REQUEST)


class Database:
    """Connects on first use, and again after any failure. `address` is a PostgreSQL URL or a SQLite path."""

    def __init__(
        self, address: str, *, patience: float = 10.0, borrowed: sqlite3.Connection | None = None
    ) -> None:
        self.address = address
        self.postgres = is_postgres(address)
        self._patience = patience  # seconds to wait for another writer
        self._borrowed = borrowed
        self._connection: Any = borrowed
        self._claimed = False
        self.line: postgres.Line | None = None  # only a running server's has one

    @contextmanager
    def transaction(self) -> Iterator["Database"]:
        """Leaving the block without an error means that the writes are on disk."""
        try:
            self._connection = self._connection or self._connect()
            yield self
            self._connection.commit()
        except BaseException:
            self.close()
            raise

    def execute(self, sql: str, values: Sequence[Any] = ()) -> list[Any]:
        cursor = self._connection.cursor()
        cursor.execute(sql.replace("?", "%s") if self.postgres else sql, values)
        return cursor.fetchall() if cursor.description else []

    def columns(self, table: str) -> list[str]:
        """Empty if there is no such table."""
        if self.postgres:
            sql = (
                "SELECT column_name FROM information_schema.columns "
                "WHERE table_schema = current_schema() AND table_name = ?"
            )
        else:
            sql = "SELECT name FROM pragma_table_info(?)"
        return [name for (name,) in self.execute(sql, [table])]

    def claim(self, *, give_way: bool = True) -> None:
        """Keep other servers off a PostgreSQL database. For SQLite, the study folder's lock does that."""
        if not self.postgres:
            return
        with self.transaction():
            in_use_before = self.columns("turnlab_log")
        if in_use_before and give_way:
            time.sleep(4 * CHECK_SECONDS)  # so that a running server can renew its claim first
        self.close()
        self._claimed = True
        try:
            with self.transaction():
                pass
        except errors.LockNotAvailable:
            raise InputError(
                "Another turnlab server is using this database. Stop it, or give this one its own."
            ) from None

    def check(self) -> None:
        """Raise if PostgreSQL is away. A lost connection is made anew, and with it the claim."""
        if self.postgres:
            with self.transaction():
                self.execute("SELECT 1")

    def is_back(self) -> bool:
        """After silence, from any thread. A commit that was given up on may go through until then."""
        return bool(self.line and self.line.ask(_IS_UNCLAIMED if self._claimed else "SELECT 1"))

    def close(self) -> None:
        if connection := self._connection:
            self._connection = self._borrowed
            # Closing alone keeps SQLite's write lock for as long as a traceback holds the failed statement.
            with suppress(*DATABASE_ERRORS):
                connection.rollback()
            if not self._borrowed:
                connection.close()

    def _connect(self) -> Any:
        if not self.postgres:
            # mode=rw: a mistyped path must not become an empty study.
            uri = f"{Path(self.address).resolve().as_uri()}?mode=rw"
            sqlite = sqlite3.connect(uri, uri=True, timeout=self._patience, check_same_thread=False)
            for pragma in (*DURABLE, "foreign_keys = ON"):
                sqlite.execute(f"PRAGMA {pragma}")
            return sqlite
        connection = self.line.connect() if self.line else postgres.connect(self.address, self._patience)
        if self._claimed:
            try:
                with connection, connection.cursor() as cursor:
                    cursor.execute(_CLAIM)
            except errors.LockNotAvailable:
                connection.close()
                if self.line:
                    self.line.down = True  # oTree's pages must keep off the other server's database too
                raise
        return connection


@contextmanager
def explained(database: Database) -> Iterator[None]:
    """Turn a database's failure into a sentence, for commands."""
    try:
        yield
    except Exception as error:
        if not (failure := database_failure(error)):
            raise
        where = "the database in DATABASE_URL" if database.postgres else database.address
        raise InputError(f"Cannot use {where}: {cause_of(failure)}. Nothing was changed.") from None
