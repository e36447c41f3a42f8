"""A consistent copy of a study's database as one SQLite file, taken while a server may be writing."""

import sqlite3
from contextlib import closing
from pathlib import Path

from turnlab.storage.database import Database


def copy_database(database: Database, target: Path) -> None:
    target.touch(mode=0o600, exist_ok=False)
    if database.postgres:
        _copy_postgres(database.address, target)
    else:
        with closing(sqlite3.connect(database.address)) as source, closing(sqlite3.connect(target)) as copy:
            copy.execute("PRAGMA fullfsync = ON")
            source.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")  # so that it can be read from a read-only disk


def _copy_postgres(url: str, target: Path) -> None:
    import sqlalchemy

    source = sqlalchemy.create_engine(url, isolation_level="REPEATABLE READ")
    copy = sqlalchemy.create_engine("sqlite://", creator=lambda: sqlite3.connect(target))
    try:
        with source.begin() as reading, copy.begin() as writing:
            tables = sqlalchemy.MetaData()
            tables.reflect(reading)
            for table in tables.sorted_tables:
                for column in table.columns:
                    # SQLite knows neither PostgreSQL's sequences nor its name for floats.
                    column.server_default = None
                    if isinstance(column.type, sqlalchemy.Float):
                        column.type = sqlalchemy.Float()
                table.create(writing)
                rows = reading.execution_options(stream_results=True).execute(table.select())
                while some := rows.fetchmany(10_000):
                    writing.execute(table.insert(), [dict(row) for row in some])
    finally:
        source.dispose()
        copy.dispose()
