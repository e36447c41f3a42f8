"""Every round of every group in one picture."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgba_array
from numpy.typing import NDArray

from analysis.figures import style
from analysis.figures.selection import Conditions, Measured, chosen, measured, plays_of, spread
from analysis.measures.choice_arrays import Board, Floats
from analysis.measures.measure import Measures

if TYPE_CHECKING:
    from matplotlib.axes import Axes


MOST_NAMED = 60  # groups that get a label
MOST_ROWS = 2000
_MOST_CELLS = (400, 900)  # finer than this cannot be printed, so cells are averaged
_STATES = {
    "Optimum, new roles": "#0b5c94",
    "Optimum": "#8fc7e8",
    "Equilibrium": "#e9ecef",
    "Too many chose 1": "#dd8452",
    "Too few chose 1": "#f5cf7d",
}
_NOT_PLAYED = len(_STATES)


def by_onset(groups: pd.DataFrame) -> NDArray[np.intp]:
    """Rows from the earliest onset to the latest, then the other groups from the most efficient down."""
    ranked = groups.sort_values(["onset", "efficiency"], ascending=[True, False], kind="stable")
    return ranked.index.to_numpy(np.intp)


def overview(ax: Axes, data: Measured, *, conditions: Conditions = None) -> Axes:
    """A row for each group, by condition and onset, coloured by how each round stood to the optimum."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    measures = measured(data)
    order = np.concatenate([by_onset(groups) for groups in chosen(measures, conditions).values()])
    rows = spread(order, MOST_ROWS)
    groups, states = measures.groups.loc[rows], states_of(measures, rows)
    rounds, named = states.shape[1], len(rows) <= MOST_NAMED
    extent = (0.5, rounds + 0.5, len(rows) - 0.5, -0.5)
    ax.imshow(pixels_of(states, list(_STATES.values())), extent=extent, aspect="auto", interpolation="none")

    onsets, places = groups["onset"].to_numpy(float, na_value=np.nan), np.arange(len(rows))
    starts = np.flatnonzero(groups["condition"] != groups["condition"].shift())
    if named:
        ax.hlines(places[1:] - 0.5, 0.5, rounds + 0.5, color="white", linewidth=1.6)
        ax.plot(onsets, places, linestyle="none", clip_on=False, **_ONSET)
        ax.set_yticks(places, [style.plain(name, 32) for name in groups["group"]], fontsize=6.5)
    else:
        ax.plot(np.insert(onsets, starts, np.nan), np.insert(places, starts, 0), color=style.INK, linewidth=1)
        ax.set(yticks=[], ylabel=f"{len(order):,} groups, by onset")
    if 1 < len(starts) <= MOST_NAMED // 2:
        _name_conditions(ax, groups["condition"], starts)
    ax.tick_params(axis="y", length=0)
    ax.spines[["left", "top", "right"]].set_visible(False)

    keys = [
        Patch(color=colour, label=name) for k, (name, colour) in enumerate(_STATES.items()) if k in states
    ]
    onset = Line2D([], [], linestyle="none", **_ONSET) if named else Line2D([], [], color=style.INK, lw=1)
    onset.set_label("Onset")
    handles = [*keys, onset] if groups["onset"].notna().any() else keys
    wide = ax.bbox.width > 4.5 * ax.figure.dpi
    ax.legend(
        handles=handles,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        handlelength=1,
        ncols=6 if wide else 2,
        **style.TIGHT_LEGEND,
    )
    return style.round_axis(ax, rounds)


_ONSET: dict[str, Any] = {"marker": "o", "ms": 4.5, "mfc": "white", "mec": style.INK, "mew": 0.9, "zorder": 4}


def states_of(measures: Measures, rows: NDArray[np.intp]) -> NDArray[np.int8]:
    """Positions in `_STATES`, indexed [group, round]."""
    states = np.full((len(rows), measures.groups["rounds"].to_numpy()[rows].max()), _NOT_PLAYED, np.int8)
    place = pd.Index(rows)
    for play, members in plays_of(measures, rows):
        board = Board(play)
        swapped = np.zeros_like(board.optimal)
        swapped[:, 1:] = board.optimal[:, 1:] & board.optimal[:, :-1] & board.changed.any(axis=0)
        nearest = np.array([_nearest(game.optima, play.players) for game in board.games])
        stable = np.array([np.isin(np.arange(play.players + 1), game.equilibria) for game in board.games])
        cell = play.schedule.index(play.rounds), board.n1
        found = np.select([swapped, board.optimal, stable[cell], board.n1 > nearest[cell]], [0, 1, 2, 3], 4)
        states[place.get_indexer(pd.Index(members)), : play.rounds] = found
    return states


def _nearest(optima: tuple[int, ...], players: int) -> NDArray[np.intp]:
    """For each N1, the optimal one closest to it."""
    return np.asarray(np.array(optima)[np.abs(np.arange(players + 1)[:, None] - optima).argmin(axis=1)])


def pixels_of(states: NDArray[np.int8], colours: list[str]) -> Floats:
    """An image of bounded size, with a colour for each state."""
    pixels: NDArray[np.floating] = to_rgba_array([*colours, "white"])[:, :3].astype(np.float32)[states]
    for axis, most in enumerate(_MOST_CELLS):
        size = pixels.shape[axis]
        if size > most:
            edges = np.linspace(0, size, most + 1).astype(np.intp)
            widths = np.diff(edges).reshape(-1, *[1] * (2 - axis))
            pixels = np.add.reduceat(pixels, edges[:-1], axis=axis) / widths.astype(np.float32)
        else:
            # Some PDF viewers smooth an image; repeated pixels keep its cells sharp there too.
            pixels = pixels.repeat(most // size, axis=axis)
    return np.asarray(pixels.clip(0, 1))


def _name_conditions(ax: Axes, conditions: pd.Series, starts: NDArray[np.intp]) -> None:
    ax.hlines(starts[1:] - 0.5, 0, 1, color=style.INK, linewidth=0.8, transform=ax.get_yaxis_transform())
    for first, after in zip(starts, [*starts[1:], len(conditions)], strict=True):
        parts = conditions.iloc[first].split(", ")
        if after - first < len(parts) * max(1, len(conditions) / 35):  # no room for a line each
            parts = [conditions.iloc[first]]
        name = "\n".join(style.plain(part, 30) for part in parts)
        ax.text(1.01, (first + after - 1) / 2, name, transform=ax.get_yaxis_transform(), va="center", size=7)
