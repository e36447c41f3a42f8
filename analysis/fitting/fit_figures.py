"""The data within the models' bands, and calibration."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator, PercentFormatter

from analysis.figures import style
from analysis.fitting.bands import MEASURES
from analysis.models.catalogue import title
from analysis.support.errors import InputError
from analysis.support.phrases import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


_LABELS = {"paper": "Paper's values", "helbing": "Paper's model, fitted", "convention": "Convention model"}
_SHARES = ("cooperation", "efficiency")


def label(model: str) -> str:
    return _LABELS.get(model) or title(model, capital=True)


def bands_figure(bands: pd.DataFrame, condition: str | None = None) -> Figure:
    from matplotlib.lines import Line2D

    from analysis.figures.notebook_figure import NotebookFigure

    conditions = bands["condition"].unique().tolist()
    if not conditions:
        raise InputError("There are no bands to draw: agents or timeouts played a large part in every group.")
    if condition is not None and condition not in conditions:
        raise InputError(f"There is no condition {condition!r:.60}. There are {listed(conditions)}.")
    rows = bands[bands["condition"] == (conditions[0] if condition is None else condition)]
    with style.styled():
        # A report draws several of these, and a fixed layout halves the time that each takes.
        figure = NotebookFigure(figsize=(style.WIDTH, 2.9))
        place = {"left": 0.17, "right": 0.98, "top": 0.92, "bottom": 0.17, "hspace": 0.62, "wspace": 0.2}
        axes = figure.subplots(2, 4, sharey=True, gridspec_kw=place).ravel()
        for ax, measure in zip(axes, MEASURES, strict=True):
            _draw_band(ax, rows[rows["measure"] == measure], measure)
        marks = [
            Line2D([], [], color=style.DATA, label="Observed"),
            Line2D([], [], color=style.INK, lw=5, alpha=0.3, label="Middle 95% of simulated studies"),
            Line2D([], [], color=style.INK, ls="", marker="o", ms=3.5, label="Their median"),
        ]
        figure.legend(handles=marks, loc="lower center", ncols=3)
    return figure


def _draw_band(ax: Axes, rows: pd.DataFrame, measure: str) -> None:
    for place, row in enumerate(rows.to_dict("records")):
        colour = _colour(row["model"])
        ax.plot([row["low"], row["high"]], [place] * 2, color=colour, lw=7, alpha=0.4, solid_capstyle="butt")
        ax.plot(row["median"], place, "o", color=colour, ms=3.5)
        if np.isnan(row["median"]):
            where: dict[str, Any] = {"transform": ax.get_yaxis_transform(), "va": "center"}
            ax.text(0.04, place, "no cases", color=style.GREY, size=7, **where)
    observed = rows["observed"].iloc[0]
    if not np.isnan(observed):
        ax.plot([observed] * 2, [-0.6, len(rows) - 0.4], color=style.DATA)
    ax.set_title(MEASURES[measure], y=1)
    ax.set_yticks(range(len(rows)), [style.plain(label(model), 21) for model in rows["model"]])
    ax.set_ylim(len(rows) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.margins(x=0.1)
    ax.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10], min_n_ticks=2))
    if rows[["observed", "median"]].isna().all(axis=None):
        ax.set_xticks([])
    elif measure in _SHARES:
        ax.set(xlim=(-0.06, 1.06), xticks=[0, 0.5, 1])
        ax.xaxis.set_major_formatter(PercentFormatter(1))


def draw_calibration(ax: Axes, calibration: pd.DataFrame, model: str) -> Axes:
    rows, colour = calibration[calibration["model"] == model], _colour(model)
    if rows.empty:
        raise InputError(
            f"{model!r:.60} is not in this fit. It has {listed(calibration['model'].unique().tolist())}."
        )
    ax.plot([0, 1], [0, 1], color=style.LIGHT, zorder=0)
    ax.vlines(rows["predicted"], rows["low"], rows["high"], color=colour, lw=0.8)
    area = 6 + 160 * rows["choices"] / rows["choices"].sum()
    ax.scatter(rows["predicted"], rows["observed"], area, color=colour, linewidths=0, clip_on=False)
    ax.set(xlim=(-0.04, 1.04), ylim=(-0.04, 1.04), xticks=[0, 0.5, 1], yticks=[0, 0.5, 1], aspect="equal")
    ax.set(xlabel="Predicted chance of choice 1", ylabel="Observed share of choice 1")
    ax.set_title(style.plain(label(model), 28))
    return ax


def _colour(model: str) -> str:
    return {"paper": style.PAPER, "helbing": style.MODEL, "convention": style.GREEN}.get(model, style.PURPLE)
