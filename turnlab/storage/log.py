"""The append-only log of a study's sessions: the truth from which all else is rebuilt."""

import json
from collections.abc import Iterator, Sequence

from turnlab.records import KINDS, Record
from turnlab.storage.database import Database

_ROWS_A_STATEMENT = 200  # SQLite limits the values of one statement
_encode = json.JSONEncoder(separators=(",", ":")).encode


def encoded(record: Record) -> tuple[str, str]:
    """The columns `kind` and `data`."""
    return type(record).__name__, _encode(record._asdict())


def append(database: Database, session: str, position: int, records: Sequence[Record]) -> None:
    """Within a transaction. The key (session, position) makes the database refuse a record written twice."""
    rows = [(session, position + k, *encoded(each)) for k, each in enumerate(records)]
    for first in range(0, len(rows), _ROWS_A_STATEMENT):
        part = rows[first : first + _ROWS_A_STATEMENT]
        sql = "INSERT INTO turnlab_log (session, position, kind, data) VALUES " + ",".join(
            ["(?,?,?,?)"] * len(part)
        )
        database.execute(sql, [value for row in part for value in row])


def read(database: Database, session: str, first: int = 0, count: int = 2**30) -> Iterator[Record]:
    with database.transaction():
        rows = database.execute(
            "SELECT kind, data FROM turnlab_log WHERE session = ? AND position >= ? AND position < ? "
            "ORDER BY position",
            [session, first, first + count],
        )
    return (KINDS[kind](**json.loads(data)) for kind, data in rows)


def lengths(database: Database) -> dict[str, int]:
    """How many records each session has. It reads only the index."""
    last = "SELECT max(position) FROM turnlab_log WHERE session = code"
    with database.transaction():
        rows = database.execute(f"SELECT code, ({last}) FROM otree_session")
    return {code: position + 1 for code, position in rows if position is not None}


def sessions(database: Database) -> list[str]:
    """The codes of all sessions with a log, oldest first."""
    with database.transaction():
        rows = database.execute(
            "SELECT code FROM otree_session JOIN turnlab_log ON session = code AND position = 0 ORDER BY id"
        )
    return [code for (code,) in rows]
