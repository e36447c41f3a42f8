"""Past the paper: its conjecture tested with its own model, across the plane of all 12 games."""

from __future__ import annotations

from itertools import product

import numpy as np
import pandas as pd
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import PercentFormatter

from analysis.figures import style
from analysis.learning.parameters import Start
from analysis.measures.cooperation import KINDS
from analysis.measures.paper import ROUNDS
from analysis.measures.stats import Estimate, share
from analysis.report.blocks import Bullets, Chart, Section, Table, Text
from analysis.reproduction.plane import REACH, draw_plane, game_at
from analysis.reproduction.runner import Runner, with_interval
from analysis.support.phrases import decimal, listed, percent
from analysis.theory.ordinal import ORDINAL_GAMES, classify, conjecture

_LONGER = 3000  # rounds of the second look, which starts from choice 2
_SHIFT = 10  # points off each cell's centre, so that no game lies on a diagonal's tie
_KINDS = {"alternating": style.BLUE, "simultaneous": style.ORANGE}


def outcome_map(runner: Runner) -> pd.DataFrame:
    """A row for each game of the grid and length of play, with the number of pairs that ended each way."""
    cells, groups = runner.sizes.cells, runner.sizes.groups_a_cell
    centres = (((np.arange(cells) + 0.5) * 2 / cells - 1) * REACH).round()
    points = list(product(centres, centres + _SHIFT))
    games = [game_at(*point) for point in points]
    places = [
        {"P12": p12, "P21": p21, **classify(game)[0]._asdict(), "conjecture": conjecture(game)}
        for (p12, p21), game in zip(points, games, strict=True)
    ]
    looks = {
        ROUNDS: runner.columns(games, groups),
        _LONGER: runner.columns(games, groups // 4, _LONGER, start=Start(2)),
    }
    return pd.DataFrame(
        place
        | {"rounds": rounds, "groups": len(result["onset"])}
        | {kind: int((result["cooperation"] == KINDS.index(kind)).sum()) for kind in _KINDS}
        | {name: result[name].mean() for name in ("efficiency", "fairness")}
        for rounds, results in looks.items()
        for place, result in zip(places, results, strict=True)
    )


def section(table: pd.DataFrame) -> Section:
    introduction = (
        "The paper conjectures turn-taking where P12 + P21 > 2·P11, and simultaneous cooperation elsewhere, "
        f"but simulates only three such games. Here its model plays {len(table) // 2}. Persistent "
        "cooperation means staying at the optimum, so no game can show the other kind: the test is whether "
        "the conjectured kind comes about. Below the line the paper's start is mostly the optimum already, "
        "so the longer runs start everyone on choice 2 instead."
    )
    blocks = Text(introduction), _chart(table), _findings(table), _by_class(table)
    return Section("The conjecture in all 12 games", blocks)


def _as_conjectured(cells: pd.DataFrame, rounds: int) -> Estimate:
    cells = cells[cells["rounds"] == rounds]
    return share(int(cells[list(_KINDS)].to_numpy().sum()), int(cells["groups"].sum()))


def _efficiency(cells: pd.DataFrame) -> float:
    return float(cells.loc[cells["rounds"] == ROUNDS, "efficiency"].mean())


def _findings(table: pd.DataFrame) -> Bullets:
    def both(cells: pd.DataFrame) -> str:
        short, long = (percent(_as_conjectured(cells, rounds).value) for rounds in (ROUNDS, _LONGER))
        return f"{short} of pairs within {ROUNDS} rounds, and {long} within {_LONGER:,}"

    below, above = (table[table["conjecture"] == kind] for kind in ("simultaneous", "alternating"))
    shares = {name: _as_conjectured(cells, ROUNDS).value for name, cells in above.groupby("name")}
    most = listed([name for name, value in shares.items() if value > 0.5]) or "no game"
    few = listed([name for name, value in shares.items() if value <= 0.5]) or "no game"
    even = above[(above["P12"] - above["P21"]).abs() <= _SHIFT]
    turns = f"{both(above)}. By round {ROUNDS} most pairs take turns in {most}, and at most half in {few}."
    diagonal = (
        f"{both(even)}, although {percent(_efficiency(even))} of the first {ROUNDS} rounds are optimal. "
        "Both sides of a split pay nearly the same there, so little moves anyone out of a fixed one."
    )
    return Bullets(
        [
            ("Simultaneous cooperation below the line:", f"{both(below)}."),
            ("Turn-taking above the line:", turns),
            ("Turn-taking where P12 is close to P21:", diagonal),
        ]
    )


def _by_class(table: pd.DataFrame) -> Table:
    rows = [
        [
            f"{ordinal.name}\n{ordinal.order}",
            kind,
            str(len(cells) // 2),
            *(with_interval(_as_conjectured(cells, rounds), 2) for rounds in (ROUNDS, _LONGER)),
            decimal(_efficiency(cells)),
        ]
        for ordinal, kind in product(ORDINAL_GAMES, _KINDS)
        if len(cells := table[(table["order"] == ordinal.order) & (table["conjecture"] == kind)])
    ]
    header = ["Game", "Conjecture", "Games", f"{ROUNDS} rounds", f"{_LONGER:,} rounds", "Efficiency"]
    caption = (
        "The share of simulated pairs that cooperate as conjectured, with 95% intervals. Efficiency is the "
        f"share of optimal rounds in the runs of {ROUNDS}."
    )
    return Table(header, rows, caption, labels=2)


def _chart(table: pd.DataFrame) -> Chart:
    figure, axes = style.panels(1, 2, height=4.1, sharey=True)
    side = table["P12"].nunique()
    edges = np.linspace(-REACH, REACH, side + 1)
    starts = {ROUNDS: "the paper's start", _LONGER: "choice 2"}
    for ax, (rounds, start), shown in zip(axes, starts.items(), reversed(_KINDS), strict=True):
        cells, meshes = table[table["rounds"] == rounds], {}
        for kind, colour in _KINDS.items():
            shares = (cells[kind] / cells["groups"]).where(cells["conjecture"] == kind)
            colours = LinearSegmentedColormap.from_list(kind, ["white", colour])
            values = shares.to_numpy().reshape(side, side).T
            meshes[kind] = ax.pcolormesh(edges, edges, values, cmap=colours, vmin=0, vmax=1, rasterized=True)
        draw_plane(ax)
        ax.set_title(f"{rounds:,} rounds from {start}")
        label = f"Pairs with {shown} cooperation"
        figure.colorbar(meshes[shown], location="bottom", label=label, format=PercentFormatter(1), shrink=0.8)
    axes[1].set_ylabel("")
    caption = (
        f"Simulated outcomes, {table['groups'].max()} pairs a game on the left and {table['groups'].min()} "
        "on the right. Thin lines divide the 12 games as in the classification above, and the dashed line "
        "is P12 + P21 = 2·P11."
    )
    return Chart.of(figure, "outcome-map", caption)
