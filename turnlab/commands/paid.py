from pathlib import Path
from typing import Annotated

import typer

from analysis.support.errors import InputError
from turnlab.commands._study import DEFAULT_STUDY, StudyFolder


def paid(
    file: Annotated[
        Path | None, typer.Argument(help="The list from export --bonuses that you sent to the panel.")
    ] = None,
    folder: StudyFolder = DEFAULT_STUDY,
    session: Annotated[
        list[str] | None,
        typer.Option(metavar="CODE", help="A session that the list was limited to, as in its export."),
    ] = None,
    undo: Annotated[
        bool, typer.Option("--undo", help="Take back the last marking, so that its bonuses are due again.")
    ] = False,
) -> None:
    """Mark a list of bonuses as paid, so that later lists hold only the rest."""
    from analysis.support.phrases import counted
    from turnlab.exports import bonuses, sessions
    from turnlab.storage.study import Study

    if undo == (file is not None):
        raise InputError(
            "Name the list that you sent, as in: turnlab paid bonuses.csv. Or give --undo alone."
        )
    with Study(folder).reading() as database:
        codes = sessions.chosen(database, session or ())
        if file is None:
            undone = bonuses.take_back(database, codes=codes if session else ())
            print(f"The last list counts as unpaid again: {undone}.")
            return
        sent = bonuses.read(file.read_bytes())
        due = bonuses.BonusList(database, sessions.replayed(database, codes))
        if not session:
            due.check_sessions_are_clear(sent)
        print(f"Marked {counted(len(sent), 'payment')} as paid, {due.mark_paid(sent)} in all.")
