"""Past the paper: the time to cooperation as the group grows."""

from __future__ import annotations

import numpy as np
import pandas as pd

from analysis.figures import style
from analysis.games.game import Game
from analysis.measures import stats
from analysis.measures.paper import PAIR_GAME, ROUNDS
from analysis.measures.stats import median
from analysis.report.blocks import Chart, Section, Table, Text
from analysis.reproduction.runner import Runner, with_interval
from analysis.support.phrases import MISSING, decimal
from analysis.theory.episodes import time_to_episode

# The rounds that each size plays at most. In an odd group, no swap of two halves is fair to all.
_ROUNDS = {2: 5000, 4: 50_000, 6: 200_000, 8: 200_000}


def game_for(players: int) -> Game:
    """The paper's games, continued: 0 at the equilibrium N/2 + 1, an average of 100 at the optimum N/2."""
    if players == 2:
        return Game.parse(PAIR_GAME)
    half = players // 2
    d1, d2 = 100 * (half + 1), 100 * (half - 1)
    return Game.route_choice(players, d1 * (half + 1), d1, d2 * (half - 1), d2)


def onsets(runner: Runner) -> pd.DataFrame:
    """A row for each group."""
    tables = []
    for players, most in _ROUNDS.items():
        rounds = min(most, runner.sizes.patience)
        (groups,) = runner.measure([game_for(players)], runner.sizes.patient_groups, rounds)
        tables.append(groups[["onset", "change_rate"]].assign(players=players, rounds=rounds))
    return pd.concat(tables, ignore_index=True)[["players", "rounds", "onset", "change_rate"]]


def section(table: pd.DataFrame) -> Section:
    figure, (curves, growth) = style.panels(1, 2, height=2.7, width_ratios=[3, 2])
    rows, medians, intervals = [], {}, {}
    for players, colour, line in zip(_ROUNDS, style.SERIES, style.LINES, strict=False):
        groups = table[table["players"] == players]
        rounds, onset = int(groups["rounds"].iloc[0]), groups["onset"].to_numpy(float, na_value=np.inf)
        curve = stats.time_to_cooperation(np.minimum(onset, rounds), onset <= rounds)
        curves.fill_between(curve.round, curve.low, curve.high, step="post", color=colour, alpha=0.16, lw=0)
        curves.step(curve.round, curve.share, where="post", color=colour, ls=line, label=f"N = {players}")
        medians[players], rate = median(onset), groups["change_rate"].mean()
        intervals[players] = time_to_episode([rate] * players)
        seen = np.isfinite(medians[players].value)
        rows.append(
            [
                f"{players}\n{game_for(players)}".replace("-", "−"),
                f"{rounds:,}",
                with_interval(stats.share(int((onset <= rounds).sum()), len(onset)), 2),
                with_interval(medians[players], 0) if seen else f"over {rounds:,}",
                decimal(rate),
                decimal(intervals[players], 0) if rate else MISSING,
            ]
        )
        if not seen:
            growth.plot(players, rounds, marker="^", color=style.MODEL, mfc="white")
    curves.axvline(ROUNDS, color=style.GREY, linewidth=0.8, linestyle=":")
    curves.set(xscale="log", xlabel="Round", xlim=(10, None))
    style.share_axis(curves, "Groups that take turns")
    curves.legend(loc="upper left")

    value, low, high = np.nan_to_num(np.array(list(medians.values())).T, posinf=np.nan)
    growth.errorbar(
        list(medians), value, [value - low, high - value], fmt="o-", color=style.MODEL, label="Median onset"
    )
    growth.plot(
        list(intervals), list(intervals.values()), "s--", color=style.PAPER, label="T, to one episode"
    )
    growth.set(yscale="log", xticks=list(_ROUNDS), xlabel="Players", ylabel="Rounds")
    growth.legend(loc="lower right")

    introduction = (
        "The paper expects cooperation to take much longer in larger groups, and gives T, the time to one "
        "chance episode, as a lower bound. Its two games are continued here to six and eight players: the "
        "equilibrium pays 0 and has one driver too many on route 1, and an even split averages 100."
    )
    caption = (
        "Time to turn-taking by group size, with 95% intervals. The dotted line is the paper's 300 rounds. "
        "An open triangle marks a median beyond the rounds that were played."
    )
    header = ["Players", "Rounds", "Take turns", "Median onset", "Change rate", "T"]
    about = f"{len(table) // len(_ROUNDS)} simulated groups of each size. T is for their mean change rate."
    return Section(
        "Larger groups",
        [Text(introduction), Chart.of(figure, "group-size", caption), Table(header, rows, about)],
    )
