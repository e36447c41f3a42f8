"""Export straight from a database, one session in memory at a time.

The server runs this module as a process of its own, so that a large export does not hold up play.
"""

import os
import sys
from collections.abc import Iterator, Sequence

from analysis.support.errors import InputError
from turnlab.exports import bonuses, decisions, events, people, questionnaire, sessions, spreadsheet
from turnlab.exports.spreadsheet import Row
from turnlab.storage.database import Database, explained


def rows(database: Database, table: str, codes: Sequence[str] = (), app: str = "") -> Iterator[Row]:
    """`table` is the name of a module here. Without `codes`, all sessions; with `app`, only that app's."""
    chosen = sessions.chosen(database, codes, app)
    match table:
        case "events":
            return events.rows(sessions.logs(database, chosen))
        case "questionnaire":
            return questionnaire.table(database, chosen)
        case "people":
            return people.rows(sessions.replayed(database, chosen))
        case "bonuses":
            return bonuses.BonusList(database, sessions.replayed(database, chosen)).rows()
    return decisions.rows(sessions.replayed(database, chosen))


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
