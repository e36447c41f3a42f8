"""The first record of each session, for what needs its settings and none of its play."""

import json

from turnlab.records import Opened
from turnlab.storage.database import Database


def read(database: Database, session: str | None = None) -> list[Opened]:
    """Of one session or of all, oldest first."""
    only = " WHERE code = ?" if session else ""
    with database.transaction():
        rows = database.execute(
            f"SELECT data FROM otree_session JOIN turnlab_log ON session = code AND position = 0{only} "
            "ORDER BY id",
            [session] if session else [],
        )
    return [Opened(**json.loads(data)) for (data,) in rows]
