"""The power curves."""

from __future__ import annotations

from collections.abc import Callable
from itertools import cycle
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullLocator, ScalarFormatter

from analysis.figures import style


def draw_power(
    ax: Axes,
    table: pd.DataFrame,
    needed: pd.DataFrame,
    *,
    measure: str,
    designs: tuple[str, str],
    target: float,
    level: float,
) -> Axes:
    needed = needed.set_index("rounds")
    looks = zip(table.groupby("rounds"), cycle(style.SERIES), cycle(style.LINES))
    for (rounds, rows), colour, dashes in looks:
        own = needed[needed.index == rounds]
        label = f"{rounds:,} rounds" + "".join(f": {groups:,} groups" for groups in own["groups"])
        ax.plot(rows["groups"], rows["power"], color=colour, ls=dashes, marker=".", ms=3, label=label)
        ax.fill_between(rows["groups"], rows["low"], rows["high"], color=colour, alpha=0.15, lw=0)
        ax.plot(own["groups"], own["power"], "o", color=colour, mfc="white", ms=6)
    for height, name in (target, "target"), (level, "level"):
        ax.axhline(height, color=style.GREY, lw=0.7, ls=":")
        ax.text(1.01, height, name, transform=ax.get_yaxis_transform(), color=style.GREY, va="center")
    if table["groups"].max() > 8 * table["groups"].min():
        ax.set_xscale("log")
        ax.xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), minor_locator=NullLocator())
        ax.xaxis.set_major_formatter(ScalarFormatter())
    else:
        ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    style.share_axis(ax, f"Studies that find a difference in {measure.replace('_', ' ')}")
    ax.set_xlabel("Groups in each design")
    ax.set_title(f"{style.plain(designs[0], 60)}\nagainst {style.plain(designs[1], 60)}")
    ax.legend(loc="best")
    return ax


def save_power(draw: Callable[[Axes], object], path: Path) -> None:
    with style.styled():
        figure, (ax,) = style.panels(height=3.6, width=5.6)
        draw(ax)
        figure.savefig(path, dpi=200)
