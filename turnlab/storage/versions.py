"""The study format: its tables, its version, and the steps from older versions."""

import secrets
from collections.abc import Callable

from analysis.support.errors import InputError
from turnlab.storage.database import Database

FORMAT_VERSION = 2

_TABLES = (
    "CREATE TABLE IF NOT EXISTS turnlab_study (name VARCHAR(40) PRIMARY KEY, value TEXT NOT NULL)",
    """CREATE TABLE IF NOT EXISTS turnlab_log (
        session VARCHAR(16) NOT NULL REFERENCES otree_session (code) ON DELETE CASCADE,
        position INTEGER NOT NULL,
        kind VARCHAR(40) NOT NULL,
        data TEXT NOT NULL,
        PRIMARY KEY (session, position))""",
    """CREATE TABLE IF NOT EXISTS turnlab_personal (
        session VARCHAR(16) NOT NULL REFERENCES otree_session (code) ON DELETE CASCADE,
        person INTEGER NOT NULL,
        kind VARCHAR(16) NOT NULL,
        name VARCHAR(200) NOT NULL,
        value TEXT NOT NULL,
        PRIMARY KEY (session, person, kind, name))""",
    """CREATE TABLE IF NOT EXISTS turnlab_payouts (
        list INTEGER NOT NULL,
        at DOUBLE PRECISION NOT NULL,
        session VARCHAR(16) NOT NULL REFERENCES otree_session (code) ON DELETE CASCADE,
        person INTEGER NOT NULL,
        amount TEXT NOT NULL,
        PRIMARY KEY (list, session, person))""",
    "CREATE TABLE IF NOT EXISTS turnlab_designs (name VARCHAR(100) PRIMARY KEY, config TEXT NOT NULL)",
)


def _add_missing_tables(database: Database) -> None:
    for table in _TABLES:
        database.execute(table)


# The step from each version to the next. All the steps that a study needs run in one transaction.
# Version 2 has more tables, and kinds of record that version 1 cannot read.
MIGRATIONS: dict[int, Callable[[Database], None]] = {1: _add_missing_tables}


def create_tables(database: Database) -> None:
    """After oTree has made its own."""
    with database.transaction():
        _add_missing_tables(database)
    _remember(database, "format_version", str(FORMAT_VERSION))


def secret_key(database: Database) -> str:
    """It signs cookies and seat links. It is kept here because a host may wipe its disk on every restart."""
    return _remember(database, "secret_key", secrets.token_urlsafe(32))


def stored_version(database: Database) -> int | None:
    """None for a database that turnlab has not used yet. A newer format is refused."""
    with database.transaction():
        rows = database.columns("turnlab_study") and database.execute(
            "SELECT value FROM turnlab_study WHERE name = 'format_version'"
        )
    version = int(rows[0][0]) if rows else None
    if version is not None and version > FORMAT_VERSION:
        raise InputError(
            f"This study has format version {version}, and this turnlab reads up to {FORMAT_VERSION}. "
            "Your data are untouched: install a newer turnlab to open them."
        )
    return version


def is_outdated(database: Database) -> bool:
    version = stored_version(database)
    return version is not None and version < FORMAT_VERSION


def migrate(database: Database) -> None:
    """All or nothing. The caller has made a backup."""
    version = stored_version(database) or 0
    with database.transaction():
        # Writing first makes SQLite open its transaction before any change to the tables.
        database.execute(
            "UPDATE turnlab_study SET value = ? WHERE name = 'format_version'", [str(FORMAT_VERSION)]
        )
        for step in range(version, FORMAT_VERSION):
            MIGRATIONS[step](database)


def _remember(database: Database, name: str, first_value: str) -> str:
    with database.transaction():
        database.execute(_TABLES[0])
        database.execute(
            "INSERT INTO turnlab_study VALUES (?, ?) ON CONFLICT DO NOTHING", [name, first_value]
        )
        return str(database.execute("SELECT value FROM turnlab_study WHERE name = ?", [name])[0][0])
