"""The figures of the report's section on the models. They need only the fit's tables."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from analysis.figures import style
from analysis.fitting.fit_figures import bands_figure, draw_calibration
from analysis.report.blocks import Chart


def calibration(table: pd.DataFrame, models: list[str], pdf: bool) -> Iterator[Chart]:
    figure, axes = style.panels(1, len(models), height=2.5, sharey=True)
    for ax, model in zip(axes, models, strict=True):
        draw_calibration(ax, table, model).label_outer()
    caption = (
        "Calibration: choices binned by the chance that a model gave to choice 1. A model whose chances "
        "mean what they say lies on the diagonal. Larger dots hold more choices; lines are 95% intervals "
        "over groups."
    )
    yield Chart.of(figure, "model-calibration", caption, pdf=pdf)


def bands(table: pd.DataFrame, where: str, number: int, pdf: bool) -> Iterator[Chart]:
    """`table` holds one condition."""
    caption = (
        f"The data within the models' bands: {where}. Cooperation is the share of groups that reach it; "
        "the onset, and the mean number of episodes up to it, are theirs. Payoffs are means per round, "
        "over the first and last 50 rounds or the halves of a shorter game."
    )
    yield Chart.of(bands_figure(table), f"model-bands-{number}", caption, pdf=pdf)
