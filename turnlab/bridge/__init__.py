"""The only code that imports oTree's private modules. It is written against oTree 6.0.15."""

from functools import cache


@cache
def install() -> None:
    """Fit oTree for a lab session. Importing either app calls this, whichever command started oTree."""
    from turnlab.bridge import admin, connection, creation, gate, ledger, queries, seats, stopping

    for part in (connection, queries, gate, creation, ledger, admin, seats, stopping):
        part.install()
