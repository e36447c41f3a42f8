"""The arguments and options of every command that reads data.

A command declares `files: Files` and `reading: Options`, is decorated with `with_options`, and calls
`read(files, **reading)`.
"""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from analysis.data.play import Dataset

_PANEL = "Reading options (turnlab's own files need none)"

Options = dict[str, Any]

Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...",
        help="Exports of turnlab, oTree or z-Tree, or tables in CSV, Excel, Stata, R, SPSS or Parquet files.",
    ),
]
GameOption = Annotated[
    str | None,
    typer.Option(
        "--game",
        metavar="GAME",
        help="A game's name, its payoff table (--game=-1,1/0,0) or its routes ('C1=900 D1=300 C2=100 "
        "D2=100'). Stages or treatments can each have their own, as in 'low=3,0/4,1|high=3,0/5,1'. By "
        "default the game is inferred from the payoffs.",
        rich_help_panel=_PANEL,
    ),
]
ColumnsOption = Annotated[
    list[str] | None,
    typer.Option(
        "--columns",
        metavar="ROLE=NAME,...",
        help="Says which column plays which role, as in group=pair,choice=action. A set of columns such as "
        "answer1 and answer2 is named by its stem, and other=NAME names the other's choice.",
        rich_help_panel=_PANEL,
    ),
]
ChoiceOneOption = Annotated[
    str | None,
    typer.Option(
        "--choice-one",
        metavar="VALUE",
        help="The value that means choice 1. Where labels differ by stage, separate them with a bar.",
        rich_help_panel=_PANEL,
    ),
]
PartOption = Annotated[
    str | None,
    typer.Option(
        "--part",
        metavar="NAME",
        help="The sheet of a workbook, the table of a z-Tree or R file, or the app of oTree's wide export, "
        "where several hold decisions.",
        rich_help_panel=_PANEL,
    ),
]
EncodingOption = Annotated[
    str | None,
    typer.Option(
        "--encoding",
        metavar="NAME",
        help="The code page of a file that is not Unicode, such as cp1250.",
        rich_help_panel=_PANEL,
    ),
]
OnlyOption = Annotated[
    list[str] | None,
    typer.Option(
        "--only",
        metavar="COLUMN=VALUE",
        help="Read only the rows with this value. Repeat it for another value of the same column, or for a "
        "further column that must match too.",
        rich_help_panel=_PANEL,
    ),
]
SkipBrokenOption = Annotated[
    bool,
    typer.Option(
        "--skip-broken",
        help="Leave out and name groups with missing or conflicting rows, instead of stopping.",
        rich_help_panel=_PANEL,
    ),
]


def read(
    files: list[Path],
    *,
    game: GameOption = None,
    columns: ColumnsOption = None,
    choice_one: ChoiceOneOption = None,
    part: PartOption = None,
    only: OnlyOption = None,
    encoding: EncodingOption = None,
    skip_broken: SkipBrokenOption = False,
) -> "Dataset":
    """Load the files, and say on standard error what was assumed, doubted and left out."""
    from analysis.reading import load

    data = load(
        files,
        game=game,
        columns=",".join(columns or []),
        choice_one=choice_one,
        part=part,
        only=only,
        encoding=encoding,
        skip_broken=skip_broken,
    )
    for kind, notes in ("Assumed", data.assumptions), ("Warning", data.warnings), ("Left out", data.left_out):
        for note in notes:
            typer.echo(f"{kind}: {note}", err=True)
    return data


def with_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the options of `read`, which it receives together as `reading`."""
    options = [each for each in inspect.signature(read).parameters.values() if each.kind is each.KEYWORD_ONLY]
    own = [each for each in inspect.signature(command).parameters.values() if each.name != "reading"]

    @wraps(command)
    def run(**given: Any) -> None:
        reading = {each.name: given.pop(each.name, each.default) for each in options}
        command(**given, reading=reading)

    run.__signature__ = inspect.Signature([*own, *options])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in [*own, *options]}
    return run
