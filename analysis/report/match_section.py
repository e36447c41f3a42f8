"""Change from match to match, where people played several games in a row."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from math import isnan
from typing import TYPE_CHECKING, Any

from matplotlib.ticker import MaxNLocator

from analysis.figures import style
from analysis.figures.over_time import FEWEST_FOR_BAND
from analysis.figures.selection import samples_of
from analysis.report.blocks import Block, Chart, Later, Section, Table
from analysis.report.condition import MEASURE_NAMES, Condition, largest
from analysis.report.method_sentences import unit_noun
from analysis.support.phrases import MISSING, decimal, p_value, places_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_MOST_CONDITIONS = 6
_SHARES = ("cooperating", "efficiency", "share_one")


def match_section(conditions: list[Condition], *, pdf: bool) -> Section:
    played = [c for c in conditions if len(c.own(c.measures.matches))]
    blocks: list[Block] = []
    if shown := largest(played, _MOST_CONDITIONS):
        part = f" These are the {len(shown)} largest of {len(played):,} conditions." * (
            len(shown) < len(played)
        )
        unit = unit_noun(conditions)
        blocks = [Later(partial(_chart, shown, unit, part, pdf)), *_trends(shown, unit, part)]
    return Section("From match to match", blocks, "Whether play changed with experience", "matches")


def _chart(shown: list[Condition], unit: str, part: str, pdf: bool) -> Iterator[Chart]:
    measures = shown[0].measures
    drawn = [m for m in _SHARES if any(c.has(m) and (m != "cooperating" or not c.short) for c in shown)]
    figure, axes = style.panels(1, len(drawn), height=2.5, sharey=True)
    for ax, measure in zip(axes, drawn, strict=True):
        _draw(ax, shown, measure)
    style.legend_above(figure, axes[0])
    caption = (
        f"Each match's mean over its groups, with a 95% interval where it has {FEWEST_FOR_BAND} "
        f"{unit}s or more. matches.csv has the numbers.{part}"
    )
    simulated = " Simulated data." * all(play.simulated for play in measures.data.plays)
    yield Chart.of(figure, "matches", caption + simulated, pdf=pdf)


def _draw(ax: Axes, shown: list[Condition], measure: str) -> None:
    measures = shown[0].measures
    for condition, sample in zip(shown, samples_of(measures, [c.name for c in shown]), strict=True):
        rows = condition.own(measures.matches)
        match, enough = rows["match"].astype(int), rows["units"] >= FEWEST_FOR_BAND
        low, high = (rows[measure + end].where(enough) for end in ("_low", "_high"))
        ax.fill_between(match, low, high, color=sample.colour, alpha=0.16, linewidth=0)
        marker = sample.marker if len(rows) <= 20 else ""
        ax.plot(
            match, rows[measure], color=sample.colour, ls=sample.line, marker=marker, ms=3, label=sample.label
        )
    style.share_axis(ax, "")
    ax.set(title=MEASURE_NAMES[measure], xlabel="Match")
    ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))


def _trends(shown: list[Condition], unit: str, part: str) -> list[Table]:
    rows = [
        [c.name * (k == 0), MEASURE_NAMES[trend["measure"]], f"{trend['units']:,}", *_change(c, trend)]
        for c in shown
        for k, trend in enumerate(c.own(c.measures.trends).to_dict("records"))
    ]
    header = ["Condition", "Measure", f"{unit.capitalize()}s", "Change a match", "95% interval", "Holm's p"]
    caption = (
        f"The mean of each {unit}'s least-squares change from one match to the next, with Wilcoxon's "
        f"signed-rank test. Changes of shares are in percentage points.{part}"
    )
    return [Table(header, rows, caption, 2, name="matches")] if rows else []


def _change(condition: Condition, trend: dict[Any, Any]) -> list[str]:
    scale, places = (
        (100, 1) if trend["measure"] in _SHARES else (1, places_for(abs(condition.row["mean_payoff"])) + 1)
    )
    slope, low, high = (decimal(scale * trend[key], places) for key in ("slope", "low", "high"))
    return [slope, MISSING if isnan(trend["low"]) else f"{low} to {high}", p_value(trend["p_holm"])]
