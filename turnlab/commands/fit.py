"""`turnlab fit`."""

import json
import sys
from contextlib import redirect_stdout
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from turnlab.commands import _reading as reading
from turnlab.commands._values import as_numbers, items, settings


class By(StrEnum):
    treatment = "treatment"
    player = "player"


def fit(
    files: reading.Files,
    by: Annotated[By | None, typer.Option(help="Also fit each treatment, or each player.")] = None,
    fix: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUE,...",
            help="Parameters not to fit, as in memory=2. Fix all four for the likelihood at those values.",
        ),
    ] = None,
    rivals: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME,...",
            help="all (the default), none, or any of coin, win_stay_lose_shift, fixed_responses, q_learning "
            "and your own .py files, as in all,mine.py.",
        ),
    ] = None,
    max_memory: Annotated[int, typer.Option(help="The longest memory to try.")] = 20,
    resamples: Annotated[int, typer.Option(help="Resamples of the groups; 0 gives no intervals.")] = 1000,
    include_automatic: Annotated[
        bool, typer.Option("--include-automatic", help="Also score choices made by timeouts and agents.")
    ] = False,
    seed: Annotated[int, typer.Option(help="For the resamples and the folds.")] = 0,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Write estimates.csv, comparison.csv, replay.csv and fit.json here."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    game: reading.GameOption = None,
    columns: reading.ColumnsOption = None,
    choice_one: reading.ChoiceOneOption = None,
    part: reading.PartOption = None,
    encoding: reading.EncodingOption = None,
    skip_broken: reading.SkipBrokenOption = False,
) -> None:
    """Fit the learning model to recorded play, and rank it against rivals."""
    import analysis
    from analysis.saving import make_folder, write_csv

    fixed = as_numbers("--fix", settings("--fix", fix))
    data = reading.read(
        files,
        game=game,
        columns=columns,
        choice_one=choice_one,
        part=part,
        encoding=encoding,
        skip_broken=skip_broken,
    )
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
