"""The append-only log of a study's sessions: the truth from which all else is rebuilt."""

import json
from collections.abc import Iterator, Sequence

from turnlab.records import KINDS, Record
from turnlab.storage.database import Database

_ROWS_A_STATEMENT = 200  # SQLite limits the values of one statement
_encode = json.JSONEncoder(separators=(",", ":")).encode


def append(database: Database, session: str, position: int, records: Sequence[Record]) -> None:
    """Within a transaction. The key (session, position) makes the database refuse a record written twice."""
    rows = [
        (session, position + k, type(each).__name__, _encode(each._asdict()))
        for k, each in enumerate(records)
    ]
    for first in range(0, len(rows), _ROWS_A_STATEMENT):
        part = rows[first : first + _ROWS_A_STATEMENT]
        sql = "INSERT INTO turnlab_log (session, position, kind, data) VALUES " + ",".join(
            ["(?,?,?,?)"] * len(part)
        )
        database.execute(sql, [value for row in part for value in row])


def read(database: Database, session: str) -> Iterator[Record]:
    with database.transaction():
        rows = database.execute(
            "SELECT kind, data FROM turnlab_log WHERE session = ? ORDER BY position", [session]
        )
    return (KINDS[kind](**json.loads(data)) for kind, data in rows)


def sessions(database: Database) -> list[str]:
    """The codes of all sessions with a log, oldest first."""
    with database.transaction():
        rows = database.execute(
            "SELECT code FROM otree_session JOIN turnlab_log ON session = code AND position = 0 ORDER BY id"
        )
    return [code for (code,) in rows]
