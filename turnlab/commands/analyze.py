"""`turnlab analyze`."""

import atexit
import gc
import shutil
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from analysis.report.worker import DRAWING, FEW_COLLECTIONS, Worker
from analysis.support.errors import InputError
from turnlab.commands import _reading

_RULE = "Persistent cooperation"


@_reading.with_options
def analyze(
    files: _reading.Files,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The report, tables and figures go into this folder.")
    ],
    people: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="This file from `turnlab export --people` adds the funnel from arrival to completion.",
        ),
    ] = None,
    include_automatic: Annotated[
        bool, typer.Option("--include-automatic", help="Count choices by timeouts and agents as people's.")
    ] = False,
    window: Annotated[
        int, typer.Option(min=1, metavar="ROUNDS", help="The windows over time are this many rounds wide.")
    ] = 50,
    draw_groups: Annotated[
        int, typer.Option(min=0, metavar="N", help="At most this many groups get a figure file of their own.")
    ] = 48,
    seed: Annotated[
        int,
        typer.Option(min=0, metavar="S", help="The seed decides the model's simulated runs and resamples."),
    ] = 0,
    min_rounds: Annotated[
        int,
        typer.Option(
            metavar="ROUNDS", help="Cooperation must last this long, up to the end.", rich_help_panel=_RULE
        ),
    ] = 20,
    share: Annotated[
        float, typer.Option(help="It needs this share of optimal rounds.", rich_help_panel=_RULE)
    ] = 0.8,
    end_game: Annotated[
        int,
        typer.Option(
            metavar="ROUNDS", help="This many final rounds are not held against it.", rich_help_panel=_RULE
        ),
    ] = 5,
    *,
    reading: _reading.Options,
) -> None:
    """Measure how groups played, and write a report with its tables and figures."""
    # The imports and figures make many objects that last: by default, rescanning them takes half a second.
    gc.set_threshold(FEW_COLLECTIONS)
    atexit.register(gc.freeze)
    # Started before the imports, so that both processes make theirs at the same time.
    with Worker(DRAWING) as worker:
        from analysis.measures.cooperation import Criterion
        from analysis.measures.measure import measure
        from analysis.output.display import printable
        from analysis.report import output_files
        from analysis.report.analyze import report_on

        criterion = Criterion(min_rounds=min_rounds, share=share, end_game=end_game)
        data = _reading.read(files, **reading)
        written = {(out / name).resolve() for name in output_files.FILES}
        if clashes := [file for file in (*files, *(people or ())) if file.resolve() in written]:
            raise InputError(f"The report would overwrite {clashes[0]}. Choose another folder with --out.")
        measures = measure(data, criterion=criterion, window=window, include_automatic=include_automatic)
        report = report_on(measures, out, worker, draw_groups=draw_groups, seed=seed, people=people or None)

    for note in measures.left_out[len(data.left_out) :]:
        typer.echo(f"Left out: {note}", err=True)
    width = min(shutil.get_terminal_size().columns, 100)
    for question, sentence in report.summary["answers"].items():
        typer.secho(question, bold=True)
        typer.echo(textwrap.indent(textwrap.fill(printable(sentence), width - 2), "  "))
    typer.echo(f"\nReport: {out / output_files.REPORT}")
