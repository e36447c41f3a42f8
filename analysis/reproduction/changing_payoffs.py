"""Past the paper: what payoffs that change over time do to cooperation."""

from __future__ import annotations

from functools import cache
from itertools import starmap

import numpy as np
import pandas as pd

from analysis.figures import style
from analysis.games.game import Game
from analysis.games.schedule import Schedule
from analysis.measures import stats
from analysis.measures.paper import PAIR_GAME, ROUNDS
from analysis.report.blocks import Bullets, Chart, Section, Text
from analysis.reproduction.runner import Runner, share_of
from analysis.support.phrases import percent

# In each of these the optimum stays at one driver a route, so taking turns stays the best fair play.
_NOISE = (0, 1, 5, 10, 25, 50, 90)
_OTHER_GAMES = {"Payoffs double": "0,600/-200,-400", "Routes trade places": "-200,-100/300,0"}
_PERIODS = (1, 2, 5, 10, 25, 50, 100)


def outcomes(runner: Runner) -> pd.DataFrame:
    """A row for each kind and size of change, with the share of pairs that take turns."""
    groups, paths = runner.sizes.groups // 5, runner.sizes.paths
    random = np.random.default_rng([runner.seed, 1])
    shifted = cache(lambda x, y: Game([x, 300 + x], [y - 100, y - 200]))
    rows = []
    for reach in _NOISE:
        shifts = random.integers(-reach, reach, (paths, ROUNDS, 2), endpoint=True).tolist()
        schedules = [list(starmap(shifted, path)) for path in shifts]
        # Pairs that share a path of payoffs are dependent, so the interval is over paths.
        shares = [
            runner.share_taking_turns(games, groups // paths, optimum_of=PAIR_GAME) for games in schedules
        ]
        rows.append(("Noise", reach, *stats.mean(shares, within=(0, 1))))
    for name, other in _OTHER_GAMES.items():
        tables = runner.measure(
            [Schedule.cycle([PAIR_GAME, other], every, ROUNDS) for every in _PERIODS], groups
        )
        rows += [(name, every, *share_of(table)) for every, table in zip(_PERIODS, tables, strict=True)]
    return pd.DataFrame(rows, columns=["change", "size", "alternating", "low", "high"])


def section(table: pd.DataFrame) -> Section:
    shares = dict(zip(zip(table["change"], table["size"], strict=True), table["alternating"], strict=True))
    figure, (noise, cycles) = style.panels(1, 2, height=2.6, sharey=True)
    for (name, rows), colour, marker in zip(
        table.groupby("change", sort=False), style.SERIES, "os^", strict=False
    ):
        ax = noise if name == "Noise" else cycles
        ax.fill_between(rows["size"], rows["low"], rows["high"], color=colour, alpha=0.16, linewidth=0)
        ax.plot(
            rows["size"],
            rows["alternating"],
            marker=marker,
            color=colour,
            label=None if ax is noise else name,
        )
    for ax in noise, cycles:
        ax.axhline(shares["Noise", 0], color=style.GREY, linestyle=":", linewidth=1, label="Fixed payoffs")
        style.share_axis(ax, "Pairs that take turns" if ax is noise else "")
        ax.legend(loc="upper right")
    noise.set(title="New noise in every round", xlabel="Largest shift of a route's payoffs, points")
    cycles.set(title="Two games in turn", xlabel="Rounds between changes", xscale="log")
    cycles.set_xticks(_PERIODS, map(str, _PERIODS))
    cycles.minorticks_off()

    introduction = (
        "The paper expects changing conditions to prevent cooperation, and does not simulate them. Here the "
        "two-player route choice game changes in three ways, none of which moves its optimum."
    )
    noisy = (
        f"With fixed payoffs {percent(shares['Noise', 0])} of pairs take turns. Shifting each route's "
        f"payoffs by at most 1 point leaves {percent(shares['Noise', 1])}, and by at most 50 points "
        f"{percent(shares['Noise', 50])}. An agent flips a response however narrowly it missed its "
        "aspiration, so the model reacts even to tiny changes. People need not."
    )
    findings = [("Noise.", noisy)] + [
        (
            f"{name}.",
            f"{percent(shares[name, 100])} take turns if that happens every 100 rounds, "
            f"{percent(shares[name, 10])} if every 10, and {percent(shares[name, 1])} if every round.",
        )
        for name in _OTHER_GAMES
    ]
    caption = f"Simulated pairs that take turns at the end of {ROUNDS} rounds, with 95% intervals."
    return Section(
        "Changing payoffs",
        [Text(introduction), Chart.of(figure, "changing-payoffs", caption), Bullets(findings)],
    )
