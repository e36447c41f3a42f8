"""`turnlab power`."""

import json
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Any

import typer

from analysis.support.errors import InputError
from turnlab.commands._values import as_numbers, items, settings

_PICTURES = (".png", ".svg", ".pdf")
_SETTINGS = "NAME=VALUE,..."


def power(
    games: Annotated[
        list[str],
        typer.Argument(metavar="GAME [OTHER_GAME]", help="The game of both designs, or one game for each."),
    ],
    first: Annotated[
        list[str] | None,
        typer.Option(
            metavar=_SETTINGS,
            help="The first design's parameters, as in nu1=0.1,memory=2. By default they are the paper's. "
            "model=NAME chooses another model, such as convention.",
        ),
    ] = None,
    second: Annotated[
        list[str] | None,
        typer.Option(metavar=_SETTINGS, help="The second design's parameters, written in the same way."),
    ] = None,
    measure: Annotated[
        str,
        typer.Option(
            help="The measure to compare: cooperation, onset, efficiency, fairness, mean_payoff, "
            "late_payoff, change_rate, S or Z."
        ),
    ] = "cooperation",
    groups: Annotated[
        list[str] | None,
        typer.Option(
            metavar="N,...", help="The numbers of groups in each design to try. By default, 4 up to 200."
        ),
    ] = None,
    rounds: Annotated[
        list[str] | None,
        typer.Option(metavar="N,...", help="The lengths of the game to try. By default, 100,200,300."),
    ] = None,
    level: Annotated[float, typer.Option(help="The test's significance level.")] = 0.05,
    target: Annotated[float, typer.Option(help="The power that the study should have.")] = 0.8,
    rate: Annotated[float, typer.Option(help="The money that a point is worth.")] = 0.0001,
    show_up_fee: Annotated[float, typer.Option(help="The money that everyone gets for coming.")] = 5.0,
    studies: Annotated[int, typer.Option(help="How many studies of each size are simulated.")] = 2000,
    seed: Annotated[int, typer.Option(help="The same seed gives the same result.")] = 0,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the plot, as .png, .svg or .pdf.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Find the groups and rounds needed to tell two designs apart, and the expected pay."""
    import analysis
    from analysis.output.saving import make_folder

    # Unknown options arrive among the games, since a payoff table may start with a minus sign.
    if unknown := [game for game in games if game.startswith("--")]:
        raise InputError(
            f"There is no option {unknown[0][:40]}. Set parameters as in --second nu1=0.1, or see --help."
        )
    if len(games) > 2:
        raise InputError(f"Give one game, or one for each design; found {len(games)}.")
    if out and out.suffix.lower() not in _PICTURES:
        raise InputError(f"--out is the plot's file, and must end in one of {', '.join(_PICTURES)}.")
    if out:
        make_folder(out.parent)

    def design(game: str, option: str, texts: list[str] | None) -> "analysis.Design":
        given = settings(option, texts)
        if "game" in given:
            raise InputError(
                f"{option} sets a model's parameters. Name both games, as in: power GAME OTHER_GAME"
            )
        words: dict[str, str] = {name: given.pop(name) for name in ("model", "label") if name in given}
        values: dict[str, Any] = {
            "rate": rate,
            "show_up_fee": show_up_fee,
            **words,
            **as_numbers(option, given),
        }
        return analysis.Design(game, **values)

    # Whatever a researcher's own model prints must stay out of the JSON.
    with redirect_stdout(sys.stderr):
        result = analysis.power(
            design(games[0], "--first", first),
            design(games[-1], "--second", second),
            measure=measure,
            groups=_counts("--groups", groups) if groups else None,
            rounds=_counts("--rounds", rounds or ["100,200,300"]),
            level=level,
            target=target,
            studies=studies,
            seed=seed,
            progress=True,
        )
    typer.echo(json.dumps(result.to_dict(), indent=2, allow_nan=False) if as_json else repr(result))
    if out:
        from analysis.planning.curves import save_power

        save_power(result.plot, out)
        typer.echo(f"Wrote {out}", err=True)


def _counts(option: str, texts: list[str]) -> list[int]:
    if wrong := [item for item in items(texts) if not item.isdecimal()]:
        raise InputError(f"{option} takes whole numbers, as in 50,100; found {wrong[0][:40]!r}.")
    return [int(item) for item in items(texts)]
