"""A whole figure of one group, made of several panels. Call it inside `style.styled()`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from analysis.figures import style
from analysis.figures.one_group import cumulative_payoff, decisions, n1
from analysis.figures.selection import Measured, measured

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def run_figure(data: Measured, group: int | str = 0) -> Figure:
    """As in the paper: decisions above N1 on the left, cumulative payoffs on the right."""
    from matplotlib.figure import Figure

    measures = measured(data)
    figure = Figure(figsize=(style.WIDTH, 2.3), layout="constrained")
    axes = figure.subplot_mosaic("ac;bc", width_ratios=[3, 2])
    decisions(axes["a"], measures, group).set(xlabel="", xticklabels=[])
    n1(axes["b"], measures, group)
    style.legend(cumulative_payoff(axes["c"], measures, group), loc="best")
    return figure
