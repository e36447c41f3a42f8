"""`turnlab analyze`."""

import gc
import json
import shutil
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from analysis.errors import InputError
from turnlab.commands import _reading

_RULE = "Persistent cooperation"


def analyze(
    files: _reading.Files,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the report, tables and figures.")],
    include_automatic: Annotated[
        bool, typer.Option("--include-automatic", help="Count choices by timeouts and agents as people's.")
    ] = False,
    window: Annotated[
        int, typer.Option(min=1, metavar="ROUNDS", help="The width of the windows over time.")
    ] = 50,
    draw_groups: Annotated[
        int, typer.Option(min=0, metavar="N", help="The most groups that get a figure of their own.")
    ] = 48,
    seed: Annotated[
        int, typer.Option(min=0, metavar="S", help="The seed of the model's simulated runs.")
    ] = 0,
    min_rounds: Annotated[
        int,
        typer.Option(metavar="ROUNDS", help="How long it must last, up to the end.", rich_help_panel=_RULE),
    ] = 20,
    share: Annotated[
        float, typer.Option(help="The share of optimal rounds it needs.", rich_help_panel=_RULE)
    ] = 0.8,
    end_game: Annotated[
        int, typer.Option(metavar="ROUNDS", help="Final rounds not held against it.", rich_help_panel=_RULE)
    ] = 5,
    game: _reading.GameOption = None,
    columns: _reading.ColumnsOption = None,
    choice_one: _reading.ChoiceOneOption = None,
    part: _reading.PartOption = None,
    encoding: _reading.EncodingOption = None,
    skip_broken: _reading.SkipBrokenOption = False,
) -> None:
    """Measure how groups played, and write a report with its tables and figures."""
    # The imports and figures make many objects that last: by default, rescanning them takes half a second.
    gc.set_threshold(100_000)
    from analysis.measures.cooperation import Criterion

    criterion = Criterion(min_rounds=min_rounds, share=share, end_game=end_game)
    data = _reading.read(
        files,
        game=game,
        columns=columns,
        choice_one=choice_one,
        part=part,
        encoding=encoding,
        skip_broken=skip_broken,
    )

    from analysis.report import build, outputs

    written = {(out / name).resolve() for name in outputs.FILES}
    if clashes := [file for file in files if file.resolve() in written]:
        raise InputError(f"The report would overwrite {clashes[0]}. Choose another folder with --out.")
    measures = build.analyze(
        data,
        out,
        criterion=criterion,
        window=window,
        include_automatic=include_automatic,
        draw_groups=draw_groups,
        seed=seed,
    )
    for note in measures.left_out[len(data.left_out) :]:
        typer.echo(f"Left out: {note}", err=True)
    width = min(shutil.get_terminal_size().columns, 110)
    for finding in json.loads((out / outputs.SUMMARY).read_text(encoding="utf-8"))["findings"]:
        typer.echo(textwrap.fill(finding, width, subsequent_indent="  "))
    typer.echo(f"\nReport: {out / outputs.REPORT}")
