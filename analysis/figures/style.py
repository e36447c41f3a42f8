"""One look for all figures: colours that colour-blind readers tell apart, and text that stays text.

Matplotlib's figures and artists take a second to import, so all modules leave that until they draw. The
process that leads a report then never imports them, since a second one draws.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from math import ceil
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.ticker import MaxNLocator, PercentFormatter

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


# Okabe and Ito's palette.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE = "#56B4E9", "#CC79A7"
INK, GREY, LIGHT = "#1f2933", "#6b7480", "#e3e7eb"
SERIES = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INK)
LINES = ("-", "--", "-.", ":")
# What a colour means, wherever it appears. The two choices differ in lightness too, for grey print.
DATA, MODEL, PAPER, ONSET = BLUE, VERMILION, GREY, INK
CHOICE_COLOURS = ("#0b5c94", "#f5c566")
OPTIMUM = "#c4e8dc"

WIDTH = 7.2  # inches: two columns of a journal, and the page's full width
TIGHT_LEGEND: dict[str, Any] = {"borderaxespad": 0.2, "columnspacing": 1.2, "handletextpad": 0.5}

_SETTINGS: dict[Any, Any] = {
    "font.family": "sans-serif",
    "font.sans-serif": ["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans"],
    "font.size": 8,
    "text.color": INK,
    "text.usetex": False,
    "text.parse_math": True,
    "axes.prop_cycle": cycler(color=SERIES),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.labelcolor": INK,
    "axes.titlesize": 8.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.axisbelow": True,
    "grid.color": LIGHT,
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "legend.handlelength": 1.6,
    "svg.fonttype": "none",
    "svg.hashsalt": "turnlab",
    "pdf.fonttype": 42,
    **{
        f"{axis}tick.{key}": value
        for axis in "xy"
        for key, value in {
            "color": GREY,
            "labelcolor": INK,
            "labelsize": 7.5,
            "major.size": 2.5,
            "major.width": 0.6,
        }.items()
    },
}


@contextmanager
def styled() -> Iterator[None]:
    """Make and save figures inside this. The caller's own Matplotlib settings come back afterwards."""
    # Notebooks show figures only while "interactive" is on, and turn it on with the first one. It is no
    # matter of style, so it passes in and out unchanged.
    interactive = mpl.is_interactive()
    try:
        with mpl.rc_context(), warnings.catch_warnings():
            mpl.rcdefaults()
            mpl.rcParams.update(_SETTINGS)
            mpl.interactive(interactive)
            # SVG keeps text as text, so the browser finds a font for any script.
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            try:
                yield
            finally:
                interactive = mpl.is_interactive()
    finally:
        mpl.interactive(interactive)


def panels(
    rows: int = 1, columns: int = 1, *, height: float = 2.6, width: float = WIDTH, **options: Any
) -> tuple[Figure, list[Axes]]:
    """A figure that pyplot does not know of, and its axes row by row. Options go to `Figure.subplots`."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **options).flat)


def one_line(text: object, limit: int = 40) -> str:
    """Text from the data on one line, cut in the middle if long."""
    line = re.sub(r"[\s\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]+", " ", str(text)).strip()
    return f"{line[: (limit - 1) // 2]}…{line[-(limit // 2) :]}" if len(line) > limit else line


def plain(text: object, limit: int = 40) -> str:
    """Text from the data as a label, which is never read as mathematics."""
    line = one_line(text, limit)
    # A legend drops labels that start with an underscore.
    return (" " if line.startswith("_") else "") + line.replace("$", r"\$")


def say_empty(ax: Axes, reason: str) -> None:
    """In place of marks, why there are none."""
    ax.text(0.5, 0.5, reason, transform=ax.transAxes, ha="center", va="center", color=GREY)
    ax.set(xticks=[], yticks=[])


def round_axis(ax: Axes, rounds: int) -> Axes:
    ax.set(xlim=(0.5 if rounds < 20 else 0, rounds + 0.5), xlabel="Round")
    ax.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    return ax


def share_axis(ax: Axes, label: str) -> None:
    ax.set(ylim=(-0.02, 1.02), ylabel=label)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.grid(True, axis="y")


def short_number(value: float, _position: float) -> str:
    """A tick label that stays narrow: 20k for 20,000."""
    scale, unit = next(((s, u) for s, u in ((1e6, "M"), (1e3, "k")) if abs(value) >= s), (1, ""))
    return f"{value / scale:zg}{unit}".replace("-", "−")


def legend(ax: Axes, **options: Any) -> None:
    """A legend, if anything is labelled."""
    if ax.get_legend_handles_labels()[0]:
        ax.legend(**options)


def legend_above(figure: Figure, *axes: Axes) -> None:
    """One legend for all panels, clear of the marks."""
    entries: dict[str, Artist] = {}
    for ax in axes:
        handles, labels = ax.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    for ax in figure.axes:
        if legend := ax.get_legend():
            legend.remove()
    if entries:
        fitting = max(1, 150 // (8 + max(map(len, entries))))
        columns = ceil(len(entries) / ceil(len(entries) / fitting))  # rows of even length
        place: dict[str, Any] = {"loc": "outside upper right", **TIGHT_LEGEND}
        figure.legend(entries.values(), entries, ncols=columns, **place)
