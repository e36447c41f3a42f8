from pathlib import Path
from typing import Annotated

import typer

from analysis.support.errors import InputError
from turnlab.commands._study import DEFAULT_STUDY, StudyFolder


def export(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The CSV file to write.")],
    folder: StudyFolder = DEFAULT_STUDY,
    session: Annotated[
        list[str] | None, typer.Option(metavar="CODE", help="Only this session; may be given more than once.")
    ] = None,
    events: Annotated[
        bool,
        typer.Option("--events", help="Write arrivals, drop-outs and the experimenter's actions instead."),
    ] = False,
    people: Annotated[
        bool, typer.Option("--people", help="Write each person's outcome, waiting time and pay instead.")
    ] = False,
    questionnaire: Annotated[
        bool, typer.Option("--questionnaire", help="Write each person's answers instead.")
    ] = False,
    bonuses: Annotated[
        bool, typer.Option("--bonuses", help="Write the bonuses that are still due, as a panel takes them.")
    ] = False,
) -> None:
    """Write a row for each player and round. It works while the server runs, and when it is down."""
    from turnlab.exports import by_name, spreadsheet
    from turnlab.storage.study import Study

    flags = {"events": events, "people": people, "questionnaire": questionnaire, "bonuses": bonuses}
    if len(wanted := [name for name, given in flags.items() if given]) > 1:
        raise InputError(f"A file holds one table, so give only one of --{' and --'.join(wanted)}.")
    if bonuses:
        _bonuses(out, folder, session or [])
        return
    with Study(folder).reading() as database:
        count = spreadsheet.save(
            by_name.rows(database, wanted[0] if wanted else "decisions", session or ()), out
        )
    print(f"Wrote {count:,} rows to {out}." + ("" if count else " Nothing has been played yet."))


def _bonuses(out: Path, folder: Path, codes: list[str]) -> None:
    from analysis.support.phrases import counted, listed
    from turnlab.exports import bonuses, sessions, spreadsheet
    from turnlab.storage.study import Study

    with Study(folder).reading() as database:
        due = bonuses.BonusList(database, sessions.replayed(database, sessions.chosen(database, codes)))
    spreadsheet.save(due.rows(), out)
    if amounts := due.amounts:
        total = f"{sum(amounts.values())} {min(due.currencies)}"
        print(f"Wrote {counted(len(amounts), 'payment')} to {out}, {total} in all.")
        words = [str(out), *["--dir", str(folder)] * (folder != DEFAULT_STUDY)]
        words += [word for code in codes for word in ("--session", code)]
        same = " ".join(f'"{word}"' if " " in word else word for word in words)
        print(f"A list that is sent twice is paid twice. Once you have sent it, run: turnlab paid {same}")
    else:
        print(f"No bonus is due to anyone with a panel id, so {out} is empty.")
    if due.trials:
        print(f"The list includes demos or rehearsals ({listed(sorted(due.trials))}). --session avoids that.")
    if due.unfinished:
        print(
            f"Left out until their pay is final: {counted(due.unfinished, 'participant')} still taking part."
        )
