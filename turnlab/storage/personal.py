"""What is known about a person, kept outside the append-only log so that it can be erased."""

from collections.abc import Mapping
from typing import Literal

from turnlab.storage.database import Database

# A panel's ids, answers to questions, the answers that only the payment list may show, and the browsers in
# which the person has opened their seat.
Kind = Literal["id", "answer", "private", "browser"]
PANEL_ID = "panel_id"  # the name of the id under which a panel pays the person


def put(database: Database, session: str, person: int, kind: Kind, values: Mapping[str, str]) -> None:
    with database.transaction():
        write(database, session, person, kind, values)


def write(database: Database, session: str, person: int, kind: Kind, values: Mapping[str, str]) -> None:
    """Within a transaction."""
    for name, value in values.items():
        database.execute(
            "INSERT INTO turnlab_personal VALUES (?, ?, ?, ?, ?) "
            "ON CONFLICT (session, person, kind, name) DO UPDATE SET value = excluded.value",
            [session, person, kind, name, value],
        )


def holders(database: Database, name: str, value: str, session: str = "") -> list[tuple[str, int]]:
    """The seats that have this id, in any case of its letters. A seat is a session and a number."""
    return _seats(database, session, "kind = 'id' AND name = ? AND lower(value) = lower(?)", [name, value])


def of_browser(database: Database, browser: str, session: str = "") -> list[tuple[str, int]]:
    """The seats that were opened in this browser, the latest first."""
    return _seats(database, session, "kind = 'browser' AND name = ? ORDER BY value DESC", [browser])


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


def _seats(database: Database, session: str, condition: str, values: list[str]) -> list[tuple[str, int]]:
    """In one session, which the table's key finds quickly, or else in all."""
    if session:
        condition, values = f"session = ? AND {condition}", [session, *values]
    with database.transaction():
        return database.execute(f"SELECT session, person FROM turnlab_personal WHERE {condition}", values)
