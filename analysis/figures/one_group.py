"""One group over time. `group` is its id, or its row in the groups' table."""

from __future__ import annotations

from collections.abc import Callable
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from analysis.data.play import CHOSEN_BY
from analysis.figures import style
from analysis.figures.selection import Measured, Run, measured, run_of
from analysis.measures import windows
from analysis.measures.choice_arrays import Board, Floats, Mask

if TYPE_CHECKING:
    from matplotlib.axes import Axes


AUTOMATIC = [CHOSEN_BY.index(who) for who in ("timeout", "agent")]
_MOST_NAMED = 6  # players that get a tick, or a line in the legend
MOST_LINES = 100  # players; more would only cover each other
_MOST_VECTOR = 5000  # decisions; beyond this, marks become an image to keep files small


def decisions(ax: Axes, data: Measured, group: int | str = 0) -> Axes:
    """A strip for each player: dark for choice 1, light for 2, underlined where a timeout or agent chose."""
    from matplotlib.collections import PolyCollection

    run = run_of(data, group)
    players, rounds = run.play.players, run.play.rounds
    seats = range(1, players + 1)
    layers = [
        (style.CHOICE_COLOURS[1], np.ones((players, rounds), np.bool_), -0.4, 0.4),
        (style.CHOICE_COLOURS[0], run.board.one[:, 0], -0.4, 0.4),
    ]
    if run.play.chosen_by is not None:
        layers.append((style.VERMILION, np.isin(run.play.chosen_by[0].T, AUTOMATIC), 0.22, 0.46))
    for colour, marked, top, bottom in layers:
        shapes = [_comb(marked[seat - 1], seat + top, seat + bottom) for seat in seats]
        strips = PolyCollection(shapes, facecolors=colour, linewidths=0, rasterized=_is_dense(run))
        ax.add_collection(strips, autolim=False)
    ax.set(
        ylim=(players + 0.5, 0.5), ylabel="Player", yticks=seats if players <= _MOST_NAMED else [1, players]
    )
    ax.spines["left"].set_visible(False)
    ax.tick_params(axis="y", length=0)
    return _over_rounds(ax, run)


def n1(ax: Axes, data: Measured, group: int | str = 0) -> Axes:
    """How many chose 1, over a band at each round's system optimum."""
    from matplotlib.collections import PolyCollection

    run = run_of(data, group)
    players, rounds = run.play.players, run.play.rounds
    index, reach = run.play.schedule.index(rounds), max(0.22, players / 20)
    bands = [
        _comb(np.array([n in game.optima for game in run.board.games])[index], n - reach, n + reach)
        for n in sorted({n for game in run.board.games for n in game.optima})
    ]
    ax.add_collection(PolyCollection(bands, facecolors=style.OPTIMUM, linewidths=0), autolim=False)
    counts = run.board.n1[0]
    corners = np.concatenate([[0], np.flatnonzero(np.diff(counts)) + 1])
    heights = np.append(counts[corners], counts[-1])
    (line,) = ax.step(np.append(corners, rounds) + 0.5, heights, where="post", color=style.INK, linewidth=0.6)
    line.set_rasterized(_is_dense(run))
    ticks = range(players + 1) if players <= 3 else [0, players // 2, players]
    ax.set(ylim=(-1.5 * reach, players + 1.5 * reach), ylabel="N1", yticks=ticks)
    return _over_rounds(ax, run)


def cumulative_payoff(ax: Axes, data: Measured, group: int | str = 0) -> Axes:
    """Each player's running total, after any charges, with the onset of cooperation marked."""
    run = run_of(data, group)
    earned = run.board.payoff[:, 0] - (0 if run.play.charges is None else run.play.charges[0].T)
    _by_player(ax, np.arange(1, run.play.rounds + 1), earned.cumsum(axis=1))
    ax.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], min_n_ticks=3))
    ax.yaxis.set_major_formatter(style.short_number)
    ax.set_ylabel("Cumulative payoff")
    return _over_rounds(ax, run)


def changing_probability(ax: Axes, data: Measured, group: int | str = 0) -> Axes:
    """Each player's p(2 | 1, N1 optimal) in a moving window, drawn at the window's last round."""
    return _moving(ax, data, group, windows.changing_probability, "p(2 | 1, N1 optimal)")


def share_of_one(ax: Axes, data: Measured, group: int | str = 0) -> Axes:
    """Each player's share of choice 1 in a moving window, drawn at the window's last round."""
    return _moving(ax, data, group, windows.share_of_one, "Share of choice 1")


def moving_width(window: int, rounds: int) -> int:
    """The window, narrowed to a fifth of a short game so that change can show."""
    return max(1, min(window, rounds // 5))


def _moving(
    ax: Axes, data: Measured, group: int | str, rate: Callable[[Board, windows.Windows], Floats], label: str
) -> Axes:
    measures = measured(data)
    run = run_of(measures, group)
    moving = windows.Windows.moving(run.play.rounds, moving_width(measures.window, run.play.rounds))
    _by_player(ax, moving.ends, rate(run.board, moving)[:, 0])
    ax.set(ylim=(-0.04, 1.04), ylabel=label)
    return _over_rounds(ax, run)


def _by_player(ax: Axes, rounds: NDArray[np.integer], values: Floats) -> None:
    looks = zip(values[:MOST_LINES], cycle(style.SERIES), cycle(style.LINES))
    for seat, (line, colour, dashes) in enumerate(looks, 1):
        label = f"Player {seat}" if len(values) <= _MOST_NAMED else None
        ax.plot(rounds, line, color=colour, linestyle=dashes, linewidth=1.1, label=label)
    ax.grid(True, axis="y")


def _over_rounds(ax: Axes, run: Run) -> Axes:
    if run.onset:
        ax.axvline(run.onset, color=style.ONSET, linewidth=0.9, linestyle=(0, (3, 1.5)), label="Onset")
    return style.round_axis(ax, run.play.rounds)


def _comb(marked: Mask, top: float, bottom: float) -> Floats:
    """One outline that covers every marked round: far smaller in a file than a box for each."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)) + 0.5
    heights = np.tile([bottom, top, top, bottom], len(edges) // 2)
    return np.column_stack([np.repeat(edges, 2), heights])


def _is_dense(run: Run) -> bool:
    return run.play.choices.size > _MOST_VECTOR
