import sys
from contextlib import closing
from typing import TYPE_CHECKING, Annotated

import typer

from analysis.support.errors import InputError
from turnlab.commands._study import DEFAULT_STUDY, StudyFolder

if TYPE_CHECKING:
    from turnlab.storage.database import Database
    from turnlab.storage.erasure import Seat
    from turnlab.storage.study import Study


def forget(
    person: Annotated[
        str,
        typer.Argument(
            metavar="ID", help="The person's id at the panel, or their name in an export's player column."
        ),
    ],
    folder: StudyFolder = DEFAULT_STUDY,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask before erasing.")] = False,
) -> None:
    """Erase one person's ids and answers for good, while the server runs or when it is down.

    Their choices stay under a number, because their partners' data depend on them.
    """
    from turnlab.storage import erasure
    from turnlab.storage.database import explained
    from turnlab.storage.study import Study

    study, name = Study(folder), person.strip()
    with study.reading() as readable:
        seats = erasure.seats_of(readable, name) if name else []
        names = erasure.panel_ids(readable, seats) or (set() if seats else {name})
        for seat in seats:
            print(_described(readable, seat))
    if seats and not yes and sys.stdin.isatty():
        typer.confirm(
            "They will be on no later bonus list. Erase their ids and answers for good?", abort=True
        )
    with closing(study.database):
        with explained(study.database):
            erasure.erase(study.database, seats)
        # Also if nobody was found, so that a run that was interrupted can be finished.
        _sweep(study.database)
    backups = _backups(study, names, seats)
    if not seats:
        raise InputError(f"This study has nobody with the id {name[:100]!r}. {backups}")
    print(f"Their ids and answers are erased. Their choices and pay stay, under that number.\n{backups}")
    print("They are on no later bonus list. Exports and lists that you have saved are not changed.")
    if study.database.postgres:
        print("PostgreSQL overwrites its own log in time. Ask its provider about the backups that they keep.")


def _described(database: "Database", seat: "Seat") -> str:
    from turnlab.exports import sessions
    from turnlab.exports.spreadsheet import player_id

    found = f"Found {player_id(*seat)}"
    if not (session := next(sessions.replayed(database, [seat.session]), None)):
        return f"{found}."
    if not session.outcome(person := session.people[seat.person]):
        return f"{found}, who has not finished. If they answer more questions, run this command again."
    return f"{found}, whose pay is {session.pay(person).total} {session.opened.currency}."


def _sweep(database: "Database") -> None:
    from turnlab.storage import erasure
    from turnlab.storage.database import DATABASE_ERRORS

    try:
        erasure.sweep(database)
    except DATABASE_ERRORS as error:
        raise InputError(
            f"The database's free pages could not be cleared, and may still hold the person: "
            f"{str(error).strip().splitlines()[0]}. Run this command again."
        ) from None


def _backups(study: "Study", names: set[str], seats: list["Seat"]) -> str:
    from turnlab.storage import erasure
    from turnlab.storage.database import DATABASE_ERRORS
    from turnlab.storage.study import DATABASE_FILE

    holding = []
    for folder in study.backups():
        try:
            if erasure.is_in_backup(folder / DATABASE_FILE, names, seats):
                holding.append(f"\n  {folder}")
        except DATABASE_ERRORS:
            holding.append(f"\n  {folder} (it cannot be read, so it may)")
    if not holding:
        return "No backup that turnlab knows of holds them."
    unset = " and without DATABASE_URL" * study.database.postgres
    return (
        f"These backups still hold them. Delete each, or run this command with its folder as --dir{unset}:"
        + "".join(holding)
    )
