"""The bonus lists that the host has marked as paid.

They stand beside the log, which only the server may write, so that a command can mark one at any time.
"""

import time
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from turnlab.storage.database import Database


class Payout(NamedTuple):
    list: int  # counted from 1 in the study
    at: float
    session: str
    person: int
    amount: Decimal


def read(database: Database) -> list[Payout]:
    """Oldest first."""
    with database.transaction():
        rows = database.execute(
            "SELECT list, at, session, person, amount FROM turnlab_payouts ORDER BY list, session, person"
        )
    return [Payout(number, at, code, person, Decimal(amount)) for number, at, code, person, amount in rows]


def add(database: Database, number: int, amounts: Iterable[tuple[str, int, Decimal]]) -> None:
    """If two hosts mark a list at once, both take the same number, and the key refuses the second."""
    now = time.time()
    with database.transaction():
        for session, person, amount in amounts:
            database.execute(
                "INSERT INTO turnlab_payouts VALUES (?, ?, ?, ?, ?)",
                [number, now, session, person, str(amount)],
            )


def remove(database: Database, number: int, sessions: Iterable[str]) -> None:
    with database.transaction():
        for session in sessions:
            database.execute("DELETE FROM turnlab_payouts WHERE list = ? AND session = ?", [number, session])
