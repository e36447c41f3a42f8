"""How groups cooperated: their endings, their offers, and what the criterion decides."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from analysis.measures.cooperation import Criterion
from analysis.measures.endings import ENDINGS
from analysis.measures.stats import Estimate
from analysis.measures.treatments import ENDING_COLUMNS
from analysis.report.blocks import Block, Heading, Section, Table
from analysis.report.condition import Condition, largest
from analysis.report.html_pictures import Bar, Bars, Row
from analysis.report.measure_tables import estimate_cell
from analysis.support.phrases import MISSING, decimal, listed, percent

_MOST_CONDITIONS = 6
_ENDINGS = {ending: ending.capitalize() for ending in ENDINGS[1:]} | {ENDINGS[0]: "No settled pattern"}


def cooperation_section(conditions: list[Condition]) -> Section:
    shown = largest(conditions, _MOST_CONDITIONS)
    header = [c.name if len(conditions) > 1 else "These groups" for c in shown]
    part = f" These are the {len(shown)} largest of {len(conditions):,} conditions." * (
        len(shown) < len(conditions)
    )
    parts: dict[str, list[Block]] = {
        "Kinds of ending": list(_endings(shown, header, part)),
        "Offers": list(_offers(shown, header, part)),
        "Other criteria": list(_sensitivity(shown, header, part)),
    }
    blocks = [block for title, own in parts.items() if own for block in (Heading(title), *own)]
    summary = listed(title for title, own in parts.items() if own).capitalize()
    return Section("How they cooperated", blocks, summary, "cooperation")


def _endings(shown: list[Condition], header: list[str], part: str) -> Iterator[Block]:
    counts = {name: [int(c.row[ENDING_COLUMNS[e]]) for c in shown] for e, name in _ENDINGS.items()}
    met = {name: numbers for name, numbers in counts.items() if any(numbers)}
    if not met or all(c.short and not c.splits for c in shown):
        return
    totals = [sum(column) for column in zip(*met.values(), strict=True)]
    yield Row(
        [
            Bars(
                title,
                [
                    Bar(name, Estimate(n[k] / total), text=f"{n[k]:,} of {total:,}")
                    for name, n in met.items()
                    if n[k]
                ],
            )
            for k, (title, total) in enumerate(zip(header, totals, strict=True))
            if total
        ]
    )
    met |= {
        "Cooperating at the end, but too late to count": [c.row["too_late"] for c in shown],
        "Not counted because of a lapse or breakdown": [c.row["lapsed"] for c in shown],
    }
    rows = [[name, *(f"{n:,}" for n in numbers)] for name, numbers in met.items()]
    caption = f"Groups by their ending. The last two rows count some of the same groups again.{part}"
    yield Table(["Ending", *header], rows, caption, name="endings")


def _offers(shown: list[Condition], header: list[str], part: str) -> Iterator[Table]:
    def column(c: Condition) -> list[str]:
        if not c.has("offers"):
            return [MISSING] * 4
        firsts = c.averaged["first_offer"].dropna().astype(float)
        return [
            decimal(c.row["offers"], 0),
            estimate_cell(c, "return_rate"),
            f"{len(firsts):,} of {len(c.averaged):,}",
            f"{firsts.median():,g}" if len(firsts) else MISSING,
        ]

    if any(c.has("offers") for c in shown):
        names = ["Made", "Returned in the next round", "Groups with an offer", "Median round of the first"]
        caption = (
            "Offers, in which one player alone moves to the worse-paid side and so brings about the optimum. "
            f"Small print is the 95% interval.{part}"
        )
        yield Table(
            ["Offers", *header], list(zip(names, *map(column, shown), strict=True)), caption, name="offers"
        )


def _sensitivity(shown: list[Condition], header: list[str], part: str) -> Iterator[Table]:
    cells: dict[str, list[str]] = {}
    for k, condition in enumerate(shown):
        for row in (
            [] if condition.short else condition.own(condition.measures.sensitivity).to_dict("records")
        ):
            line = cells.setdefault(_variant(row, condition.measures.criterion), [MISSING] * len(shown))
            line[k] = f"{row['cooperated']:,} of {row['judged']:,} ({percent(row['cooperating'])})"
    if cells:
        caption = f"Groups that count as cooperating, if one number of the criterion is changed.{part}"
        rows = [[name, *line] for name, line in cells.items()]
        yield Table(["Criterion", *header], rows, caption, name="criteria")


def _variant(row: dict[Any, Any], rule: Criterion) -> str:
    if row["min_rounds"] != rule.min_rounds:
        return f"Lasting {row['min_rounds']} rounds"
    if row["share"] != rule.share:
        return f"With {100 * row['share']:g}% optimal"
    if row["end_game"] != rule.end_game:
        return "With no last rounds left out"
    return f"As used: {rule.min_rounds} rounds, {100 * rule.share:g}% optimal, last {rule.end_game} left out"
