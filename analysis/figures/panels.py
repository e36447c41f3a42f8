"""Whole figures of one group, made of several panels. Call these inside `style.styled()`."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.figures import style
from analysis.figures.one_group import cumulative_payoff, decisions, n1
from analysis.figures.selection import Measured, measured


def run_figure(data: Measured, group: int | str = 0) -> Figure:
    """As in the paper: decisions above N1 on the left, cumulative payoffs on the right."""
    measures = measured(data)
    figure = Figure(figsize=(style.WIDTH, 2.3), layout="constrained")
    axes = figure.subplot_mosaic("ac;bc", width_ratios=[3, 2])
    decisions(axes["a"], measures, group).set(xlabel="", xticklabels=[])
    n1(axes["b"], measures, group)
    style.legend(cumulative_payoff(axes["c"], measures, group), loc="best")
    return figure


class SideBySide:
    """Two runs, each as decisions, N1 and cumulative payoffs on shared rounds and payoffs.

    A report draws dozens. Making axes costs more than drawing on them, so one figure is used again and
    again, and its layout is fixed.
    """

    def __init__(self) -> None:
        self.figure = Figure(figsize=(style.WIDTH, 2.25))
        place = {"left": 0.07, "right": 0.985, "top": 0.86, "bottom": 0.165, "hspace": 0.14, "wspace": 0.2}
        self._columns = self.figure.subplots(3, 2, height_ratios=[1, 1, 2.3], gridspec_kw=place).T

    def draw(self, runs: Sequence[tuple[Measured, int, str, str]]) -> Figure:
        """Each run is (data, row, title, remark). The figure is valid until the next call."""
        for mark in [*self.figure.texts, *(mark for ax in self.figure.axes for mark in _marks(ax))]:
            mark.remove()
        for (top, middle, bottom), (data, row, title, remark) in zip(self._columns, runs, strict=True):
            for ax, panel in (top, decisions), (middle, n1):
                panel(ax, data, row).xaxis.set_visible(False)
            top.spines["bottom"].set_visible(False)
            bottom.relim()
            bottom.set_autoscaley_on(True)
            cumulative_payoff(bottom, data, row).set_ylabel("Total payoff")
            box = top.get_position()
            self.figure.text(box.x0, 0.945, title, weight="bold", size=8)
            self.figure.text(box.x0, 0.888, remark, color=style.GREY, size=7)
            # Fixed places spare Matplotlib from measuring every tick label.
            for ax in top, middle, bottom:
                ax.yaxis.set_label_coords(-0.105, 0.5)
                ax.xaxis.set_label_coords(0.5, -0.26)
                ax.set_title("", y=1)
        payoffs = self._columns[:, 2]
        limits = [limit for ax in payoffs for limit in ax.get_ylim()]
        for ax in payoffs:
            ax.set_ylim(min(limits), max(limits))
        return self.figure


def _marks(ax: Axes) -> list[Artist]:
    return [*ax.lines, *ax.collections]
