"""`turnlab simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from analysis.support.errors import InputError
from turnlab.commands._values import numbers

_MODEL = "The model (one value, or one for each player: 0.1,0.3)"
_LABELS = {
    "alternating": ("Groups that take turns", ".3f"),
    "simultaneous": ("Groups that cooperate simultaneously", ".3f"),
    "median_onset": ("Their median onset, round", ".0f"),
    "episode_ratio": ("Their episodes / expected episodes", ".3f"),
    "efficiency": ("Efficiency (share of optimal rounds)", ".3f"),
    "fairness": ("Fairness", ".3f"),
    "mean_payoff": ("Mean payoff", ".4g"),
    "early_payoff": ("  in the first {span} rounds", ".4g"),
    "late_payoff": ("  in the last {span} rounds", ".4g"),
}


def simulate(
    game: Annotated[
        str,
        typer.Argument(
            help="A name such as route_choice_2, a payoff table such as 0,300/-100,-200, or payoffs that "
            "change: '1: route_choice_2; 151: 0,100/-100,-200'."
        ),
    ],
    groups: Annotated[int, typer.Option(help="How many groups play.")] = 1000,
    rounds: Annotated[int, typer.Option(help="How many rounds each plays.")] = 300,
    seed: Annotated[int, typer.Option(help="The same seed gives the same choices.")] = 1,
    out: Annotated[Path | None, typer.Option(help="Write every decision to this CSV file.")] = None,
    measures: Annotated[
        Path | None, typer.Option(help="Write each group's measures to this CSV file.")
    ] = None,
    nu0: Annotated[
        str, typer.Option(help="The least chance of a random flip.", rich_help_panel=_MODEL)
    ] = "0",
    nu1: Annotated[
        str,
        typer.Option(help="The chance of a random flip at the worst average payoff.", rich_help_panel=_MODEL),
    ] = "0.25",
    q: Annotated[
        str, typer.Option(help="The chance of flipping a response that fell short.", rich_help_panel=_MODEL)
    ] = "1",
    memory: Annotated[
        str, typer.Option(help="The rounds that the aspiration averages over.", rich_help_panel=_MODEL)
    ] = "2",
    start: Annotated[
        str | None,
        typer.Option(
            help="The first choice and every first response, 1 or 2. By default they follow the paper.",
            rich_help_panel=_MODEL,
        ),
    ] = None,
) -> None:
    """Let the paper's learning agents play a game, and summarise how they did."""
    from analysis.learning.parameters import Parameters, Start
    from analysis.output.files import csv_target
    from analysis.output.saving import write_csv
    from analysis.simulation.batch import Batch

    given = {"--nu0": nu0, "--nu1": nu1, "--q": q, "--memory": memory}
    parameters = Parameters(*(numbers(option, text) for option, text in given.items()))
    first = None if start is None else Start(numbers("--start", start))
    batch = Batch.checked(game, groups, rounds, seed, parameters, first)
    if out and measures and out.resolve() == measures.resolve():
        raise InputError("--out and --measures name the same file. Give each its own.")
    for path in filter(None, (out, measures)):
        csv_target(path)

    from analysis.measures.cooperation import DEFAULT_CRITERION
    from analysis.measures.tallies import payoff_span
    from analysis.simulation.decisions_csv import write_decisions
    from analysis.simulation.measuring import estimates, measure_batches
    from analysis.support.phrases import counted, listed

    if out:
        table = write_decisions(batch, out, DEFAULT_CRITERION, progress=True)
    else:
        (table,) = measure_batches([batch], DEFAULT_CRITERION, None, progress=True)
    if measures:
        write_csv(table, measures)

    print(
        f"Simulated {counted(groups, 'group')} of {batch.players}, {counted(rounds, 'round')}, seed {seed}."
    )
    for option, text in given.items():
        if "," in text:
            print(f"Each player has their own {option[2:]}: {listed(text.split(','))}.")
    long_enough = rounds >= DEFAULT_CRITERION.min_rounds
    found = estimates(table, long_enough=long_enough)
    for name, (label, form) in _LABELS.items():
        value, low, high = (format(number, form) for number in found[name])
        interval = "" if low == "nan" else f"  (95%: {low} to {high})"
        if value != "nan":
            print(f"  {label.format(span=payoff_span(rounds)):<38}{value:>8}{interval}")
    if not long_enough:
        print(f"It takes {DEFAULT_CRITERION.min_rounds} rounds to show that cooperation persists.")
    if out:
        print(f"Wrote {counted(batch.decisions, 'decision')} to {out}.")
    if measures:
        print(f"Wrote the groups' measures to {measures}.")
