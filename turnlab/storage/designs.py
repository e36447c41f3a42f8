"""Designs that the host saved under a name."""

import json
from typing import Any, NamedTuple

from turnlab.storage.database import Database


class Saved(NamedTuple):
    config: str  # the session config that it starts from
    participants: int
    values: dict[str, Any]  # every field, so that a later change to that config does not change the design


def read(database: Database) -> dict[str, Saved]:
    with database.transaction():
        rows = database.execute("SELECT name, config FROM turnlab_designs ORDER BY name")
    return {name: Saved(**json.loads(stored)) for name, stored in rows}


def save(database: Database, name: str, design: Saved) -> None:
    with database.transaction():
        database.execute(
            "INSERT INTO turnlab_designs VALUES (?, ?) "
            "ON CONFLICT (name) DO UPDATE SET config = excluded.config",
            [name, json.dumps(design._asdict())],
        )


def remove(database: Database, name: str) -> None:
    with database.transaction():
        database.execute("DELETE FROM turnlab_designs WHERE name = ?", [name])
