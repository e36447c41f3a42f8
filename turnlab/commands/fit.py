"""`turnlab fit`."""

import json
import sys
from contextlib import redirect_stdout
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from turnlab.commands import _reading
from turnlab.commands._values import as_numbers, items, settings


class By(StrEnum):
    treatment = "treatment"
    player = "player"


@_reading.with_options
def fit(
    files: _reading.Files,
    by: Annotated[
        By | None, typer.Option(help="Also fit each treatment, or each player, with parameters of its own.")
    ] = None,
    fix: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUE,...",
            help="Hold these parameters at a value, as in memory=2 or convention.slip=0.01. "
            "Fixing all of a model's parameters gives its likelihood at those values.",
        ),
    ] = None,
    rivals: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME,...",
            help="Compare the paper's model with these: all (the default), none, or any of convention, coin, "
            "win_stay_lose_shift, fixed_responses, q_learning and your own .py files, as in all,mine.py.",
        ),
    ] = None,
    start: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=2,
            metavar="CHOICE",
            help="Start the paper's model with this choice, 1 or 2, as its response to everything. "
            "By default it starts as in the paper, on the choice that tempts in this game.",
        ),
    ] = None,
    max_memory: Annotated[int, typer.Option(help="Try every memory from 1 to this many rounds.")] = 20,
    resamples: Annotated[
        int,
        typer.Option(help="Resample the groups this often for the intervals. 0 leaves the intervals out."),
    ] = 1000,
    include_automatic: Annotated[
        bool, typer.Option("--include-automatic", help="Also score choices made by timeouts and agents.")
    ] = False,
    seed: Annotated[int, typer.Option(help="The seed decides the resamples and the held-out folds.")] = 0,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Write estimates.csv, comparison.csv, replay.csv and fit.json to this folder."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    *,
    reading: _reading.Options,
) -> None:
    """Fit the learning model to recorded play, and rank it against rivals."""
    import analysis
    from analysis.output.saving import make_folder, write_csv

    fixed = as_numbers("--fix", settings("--fix", fix))
    data = _reading.read(files, **reading)
    if out:
        make_folder(out)
    # Whatever a researcher's own model prints must stay out of the JSON.
    with redirect_stdout(sys.stderr):
        result = analysis.fit(
            data,
            by=by.value if by else None,
            rivals=[name for name in items(rivals or ["all"]) if name != "none"],
            fixed=fixed,
            max_memory=max_memory,
            resamples=resamples,
            start=None if start is None else analysis.Start(start),
            include_automatic=include_automatic,
            seed=seed,
        )
    document = json.dumps(result.to_dict(), indent=2, allow_nan=False) if as_json or out else ""
    if out:
        write_csv(result.estimates, out / "estimates.csv")
        write_csv(result.comparison, out / "comparison.csv")
        write_csv(result.replay().decisions, out / "replay.csv")
        (out / "fit.json").write_text(document + "\n", encoding="utf-8")
        typer.echo(f"Wrote estimates.csv, comparison.csv, replay.csv and fit.json to {out}", err=True)
    elif by and not as_json:
        typer.echo(f"For every {by.value}'s estimates under every model, add --out DIR or --json.", err=True)
    typer.echo(document if as_json else repr(result))
