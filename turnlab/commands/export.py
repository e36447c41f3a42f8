from pathlib import Path
from typing import Annotated

import typer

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
) -> None:
    """Write a row for each player and round. It works while the server runs, and when it is down."""
    import turnlab

    count = turnlab.export(out, study=folder, sessions=session or (), events=events)
    print(f"Wrote {count:,} rows to {out}." + ("" if count else " Nothing has been played yet."))
