"""Export straight from a database, one session in memory at a time.

The server runs this module as a process of its own, so that a large export does not hold up play.
"""

import os
import sys
from collections.abc import Iterator, Sequence

from analysis.errors import InputError
from turnlab.engine.state import Session
from turnlab.exports import decisions, events, spreadsheet
from turnlab.exports.spreadsheet import Row
from turnlab.records import Opened
from turnlab.storage import log, versions
from turnlab.storage.database import Database, explained


def rows(database: Database, table: str, codes: Sequence[str] = (), app: str = "") -> Iterator[Row]:
    """`table` is decisions or events. Without `codes`, all sessions; with `app`, only that app's."""
    known = log.sessions(database) if versions.stored_version(database) else []
    wanted = [code.removeprefix("session-") for code in codes]
    for code in wanted:
        if code not in known:
            raise InputError(
                f"This study has no session {code[:40]!r}. It has: {', '.join(known) or 'none'}."
            )
    logs = (list(log.read(database, code)) for code in known if code in wanted or not wanted)
    ours = (each for each in logs if each and isinstance(each[0], Opened) and app in ("", each[0].app))
    return events.rows(ours) if table == "events" else decisions.rows(map(Session.replay, ours))


def _main(table: str, app: str, *codes: str) -> None:
    database = Database(os.environ["TURNLAB_DATABASE"])
    with open(sys.stdout.fileno(), "w", encoding="utf-8", newline="", closefd=False) as output:
        try:
            with explained(database):
                spreadsheet.write(rows(database, table, codes, app), output)
        except InputError as error:
            sys.exit(str(error))


if __name__ == "__main__":
    _main(*sys.argv[1:])
