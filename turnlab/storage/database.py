"""A connection of our own to the study's SQLite file or PostgreSQL server."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psycopg2
from psycopg2.errors import LockNotAvailable

from analysis.errors import InputError

DATABASE_ERRORS = (sqlite3.Error, psycopg2.Error)
# On macOS, an ordinary fsync leaves a commit in the drive's cache.
DURABLE = ("synchronous = FULL", "fullfsync = ON", "checkpoint_fullfsync = ON")
# Without these, a database whose network has gone would keep the server waiting for a quarter of an hour.
_GIVE_UP_SOON: dict[str, Any] = {
    "connect_timeout": 5,
    "tcp_user_timeout": 10_000,
    "keepalives_idle": 5,
    "keepalives_interval": 2,
}
# The wait lets the claim of a connection that has just closed lapse. A vanished server's lapses in a minute.
_CLAIM = """SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3;
    SET LOCAL lock_timeout = 1000; SELECT pg_advisory_lock(hashtext('turnlab'))"""


def is_postgres(address: str) -> bool:
    return address.startswith("postgres")


def database_failure(error: BaseException | None) -> BaseException | None:
    """The database's own error, if that is what SQLAlchemy or a template has wrapped in this one."""
    while error and not isinstance(error, DATABASE_ERRORS):
        error = getattr(error, "orig", None) or error.__cause__
    return error


def connect_postgres(url: str, patience: float) -> Any:
    connection = psycopg2.connect(url.replace("+psycopg2://", "://", 1), **_GIVE_UP_SOON)
    with connection, connection.cursor() as cursor:
        cursor.execute("SET lock_timeout = %s", [int(patience * 1000)])
    return connection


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

    def claim(self) -> None:
        """Keep other servers off a PostgreSQL database. For SQLite, the study folder's lock does that."""
        self.close()
        self._claimed = True
        try:
            with self.transaction():
                pass
        except LockNotAvailable:
            raise InputError(
                "Another turnlab server is using this database. Stop it, or give this one its own."
            ) from None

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
        connection = connect_postgres(self.address, self._patience)
        if self._claimed:
            with connection, connection.cursor() as cursor:
                cursor.execute(_CLAIM)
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
        cause = str(failure).strip().partition("\n")[0]
        raise InputError(f"Cannot use {where}: {cause}. Nothing was changed.") from None
