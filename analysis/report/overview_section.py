"""All groups in one figure, and the estimates and tests by condition."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from analysis import figures
from analysis.figures import style
from analysis.figures.all_groups import MOST_NAMED, MOST_ROWS
from analysis.report import measure_tables
from analysis.report.beside_paper import beside_paper
from analysis.report.blocks import Block, Chart, Later, Section
from analysis.report.condition import Condition


def overview_section(conditions: list[Condition], whole: Condition | None, *, pdf: bool) -> Section:
    blocks: list[Block] = [
        Later(partial(_chart, conditions, pdf=pdf)),
        *measure_tables.estimates(conditions, whole),
        *measure_tables.comparisons(conditions),
        *beside_paper(conditions),
    ]
    tests = " and tests" * bool(len(conditions[0].measures.comparisons))
    return Section("Overview", blocks, f"Every round of every group, with the estimates{tests}", "overview")


def _chart(conditions: list[Condition], *, pdf: bool) -> Iterator[Chart]:
    measures = conditions[0].measures
    number = len(measures.groups)
    caption = "Every round of every group, from the earliest onset to the latest, then by efficiency."
    if number > MOST_ROWS:
        caption = f"Every round of {MOST_ROWS:,} groups, evenly spaced by onset among all {number:,}."
    simulated = " Simulated data." * all(play.simulated for play in measures.data.plays)
    height = 0.75 + number * min(0.2, 0.1 + 0.5 / number) if number <= MOST_NAMED else 4.4
    figure, (ax,) = style.panels(height=height)
    figures.overview(ax, measures, conditions=[c.name for c in conditions])
    chart = Chart.of(figure, "overview", caption + simulated, pdf=pdf)
    box = ax.get_position()
    yield replace(chart, groups=(number, 1 - box.y1, 1 - box.y0))
