"""What is known about a person, kept outside the append-only log so that it can be erased."""

from collections.abc import Mapping
from typing import Literal

from turnlab.storage.database import Database

# A panel's ids, answers to questions, and the answers that only the payment list may show.
Kind = Literal["id", "answer", "private"]
PANEL_ID = "panel_id"  # the name of the id under which a panel pays the person


def put(database: Database, session: str, person: int, kind: Kind, values: Mapping[str, str]) -> None:
    with database.transaction():
        for name, value in values.items():
            database.execute(
                "INSERT INTO turnlab_personal VALUES (?, ?, ?, ?, ?) "
                "ON CONFLICT (session, person, kind, name) DO UPDATE SET value = excluded.value",
                [session, person, kind, name, value],
            )


def read(database: Database, session: str, kind: Kind) -> dict[int, dict[str, str]]:
    """By participant number. A study of format 1 is exported unchanged, and so without this table."""
    with database.transaction():
        if not database.columns("turnlab_personal"):
            return {}
        rows = database.execute(
            "SELECT person, name, value FROM turnlab_personal WHERE session = ? AND kind = ? "
            "ORDER BY person, name",
            [session, kind],
        )
    people: dict[int, dict[str, str]] = {}
    for person, name, value in rows:
        people.setdefault(person, {})[name] = value
    return people
