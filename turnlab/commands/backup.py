from pathlib import Path
from typing import Annotated

import typer

from turnlab.commands._study import DEFAULT_STUDY, StudyFolder


def backup(
    folder: StudyFolder = DEFAULT_STUDY,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="A new folder for the copy.", show_default="in STUDY/backups"),
    ] = None,
) -> None:
    """Copy the whole study, while the server runs or when it is down. The copy is a study folder too."""
    import turnlab

    print(f"Copied the study to {turnlab.backup(out, study=folder)}.")
