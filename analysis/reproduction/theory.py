"""The paper's figures that need no simulation: the classification, the two-stage game and the replicator."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes

from analysis.figures import style
from analysis.games.game import NAMED_GAMES, Game
from analysis.measures.paper import PAIR_GAME
from analysis.report.blocks import Chart, Section, Table
from analysis.reproduction.plane import P11, P22, REACH, draw_plane, game_at
from analysis.support.phrases import decimal
from analysis.theory.description import describe_game
from analysis.theory.ordinal import classify
from analysis.theory.stages import replicator_dynamics, stage_game

STAGES = (1, 2, 3, 4)
# A point inside each game's region, with room for its name.
_LABELS = (
    *((-450, 220), (-100, 400), (150, 450), (430, 170), (490, -100), (190, -470)),
    *((-400, -100), (-135, -45), (-65, -160), (-100, -400), (-470, -300), (-330, -520)),
)
_TINTS = {"alternating": "#cfe4f3", "simultaneous": "#fdf0d5"}


def section() -> Section:
    return Section("The games", [_games(), _classification(), _two_stages(), _replicator()])


def _games() -> Table:
    rows = [
        [
            name,
            str(found.game).replace("-", "−"),
            ", ".join(ordinal.name for ordinal in found.classes) or "Four players",
            found.conjecture,
            *(" or ".join(map(str, n1s)) for n1s in (found.equilibria, found.optima)),
            decimal(found.efficiency_loss, 0),
        ]
        for name, found in zip(NAMED_GAMES, map(describe_game, NAMED_GAMES), strict=True)
    ]
    header = ["Game", "Payoffs", "Class", "Conjecture", "Equilibrium N1", "Optimum N1", "Loss"]
    caption = "The paper's games. The loss is what the equilibrium costs each player in a round."
    return Table(header, rows, caption, labels=4)


def _classification() -> Chart:
    figure, (ax,) = style.panels(width=5.4, height=5.5)
    for corner, (kind, tint) in zip((REACH, -REACH), _TINTS.items(), strict=True):
        label = f"P12 + P21 {'>' if corner > 0 else '<'} 2·P11: {kind}"
        ax.fill([-REACH, REACH, corner], [REACH, -REACH, corner], color=tint, label=label, linewidth=0)
    draw_plane(ax)
    for p12, p21 in _LABELS:
        (ordinal,) = classify(game_at(p12, p21))
        small = P22 < p12 < P11 and P22 < p21 < P11
        name = ordinal.name if small else f"{ordinal.name}\n{ordinal.order}"
        ax.text(p12, p21, name, ha="center", va="center", size=6 if small else 7.5)
    for name in PAIR_GAME, "pd_simultaneous", "pd_alternating":
        (_, x), (y, _) = Game.parse(name).rows
        place = float(x), float(y)
        ax.plot(*place, "o", color=style.VERMILION)
        ax.annotate(
            name, place, (0, 6), textcoords="offset points", ha="center", size=6.5, color=style.VERMILION
        )
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    caption = (
        "The 12 ordinal symmetric 2x2 games, for P11 (R) = 0 and P22 (P) = −200. Above the dashed line the "
        "paper conjectures that players take turns. The dots are its three two-player games."
    )
    return Chart.of(figure, "classification", caption)


def _two_stages() -> Chart:
    figure, (one, two) = style.panels(1, 2, width=6, height=3.3, width_ratios=[1.1, 2])
    _matrix(one, 1, "One stage")
    _matrix(two, 2, "Two stages")
    # As (the other's strategy, one's own): 11 is 0, 12 is 1 and 21 is 2.
    cycle = np.array([(2, 1), (2, 0), (0, 0), (0, 1), (2, 1)], float)
    for number, (start, end) in enumerate(pairwise(cycle), 1):
        along = (end - start) / np.abs(end - start).sum()
        aside = np.array([0, 0.24 if number == 4 else -0.24]) * abs(along[0])
        arrow = {"arrowstyle": "-|>", "color": style.VERMILION, "linewidth": 1.2}
        two.annotate("", end - 0.18 * along + aside, start + 0.18 * along + aside, arrowprops=arrow)
        x, y = (start + end) / 2 + (aside * 1.5 if along[0] else [0.13, 0])
        two.text(x, y, str(number), color=style.VERMILION, weight="bold", ha="center", va="center")
    caption = (
        "The route choice game and its two-stage game, with the row player's payoffs. 12 against 21 is "
        "optimal and fair, but no equilibrium: one player gains by keeping to route 1 (arrow 1), the other "
        "punishes that (2), somebody makes a costly offer (3), and it is returned (4)."
    )
    return Chart.of(figure, "two-stage-game", caption)


def _matrix(ax: Axes, stages: int, title: str) -> None:
    matrix = stage_game(PAIR_GAME, stages)
    payoffs = matrix.to_numpy()
    totals = payoffs + payoffs.T
    for (row, column), payoff in np.ndenumerate(payoffs):
        if totals[row, column] == totals.max() and payoff == payoffs[column, row]:
            ax.fill_between([column - 0.5, column + 0.5], row - 0.5, row + 0.5, color=style.OPTIMUM, lw=0)
        ax.text(column, row, decimal(payoff, 0), ha="center", va="center", size=9)
    size = len(matrix)
    for border in np.arange(size + 1) - 0.5:
        ax.axhline(border, color=style.GREY, linewidth=0.5)
        ax.axvline(border, color=style.GREY, linewidth=0.5)
    ax.set_xticks(range(size), matrix.columns)
    ax.set_yticks(range(size), matrix.index)
    ax.set(xlim=(-0.5, size - 0.5), ylim=(size - 0.5, -0.5), aspect="equal", title=title)
    ax.set(xlabel="The other's choices", ylabel="Own choices")
    ax.spines[:].set_visible(True)
    ax.tick_params(length=0)


def _replicator() -> Chart:
    figure, axes = style.panels(1, len(STAGES), height=2, sharey=True)
    for ax, stages in zip(axes, STAGES, strict=True):
        shares = replicator_dynamics(PAIR_GAME, stages, duration=30)
        ax.plot(shares.iloc[:, 1:], color=style.GREY, linewidth=0.6)
        ax.plot(shares.iloc[:, 0], color=style.MODEL, label="Always route 1")
        style.share_axis(ax, "Share of the population" if stages == 1 else "")
        ax.set(title=f"{stages}-stage game", xlabel="Time", xlim=(0, 30))
    axes[0].legend(loc="center right")
    caption = (
        "Replicator dynamics on the route choice game of one to four stages, from equal shares. Grey lines "
        "are the other strategies, the alternating ones among them. The paper states this result without a "
        "figure. Time is in units of one over the range of the payoffs."
    )
    return Chart.of(figure, "replicator", caption)
