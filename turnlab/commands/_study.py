"""The option that names a study folder."""

from pathlib import Path
from typing import Annotated

import typer

StudyFolder = Annotated[Path, typer.Option("--dir", metavar="STUDY", help="The folder that holds the study.")]
DEFAULT_STUDY = Path("study")
