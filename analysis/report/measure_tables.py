"""The tables of estimates, tests and groups."""

from __future__ import annotations

from collections.abc import Iterator
from math import isnan
from typing import Any

import numpy as np
import pandas as pd

from analysis.figures.style import one_line
from analysis.measures.group_tables import group_of_players
from analysis.report.blocks import Table
from analysis.report.condition import MEASURE_NAMES, Condition, largest, rounds_played
from analysis.report.method_sentences import unit_noun
from analysis.support.phrases import MISSING, decimal, p_value, percent

_GAP = ("difference", "low", "high")
_SIDE_BY_SIDE, _MOST_CONDITIONS, _MOST_TESTS = 6, 18, 42


def estimates(conditions: list[Condition], whole: Condition | None) -> Iterator[Table]:
    shown = largest(conditions, _MOST_CONDITIONS)
    unit = unit_noun(conditions)
    caption = f"Means over groups, with 95% intervals that take the {unit} as the independent unit."
    if len(shown) < len(conditions):
        caption += f" These are the {len(shown)} largest of {len(conditions):,} conditions."
    if whole and all(whole is not c for c in conditions):
        shown.append(whole)
    for first in range(0, len(shown), _SIDE_BY_SIDE):
        part = shown[first : first + _SIDE_BY_SIDE]
        measures = [
            m for m in MEASURE_NAMES if m != "onset" and any(estimate_cell(c, m) != MISSING for c in part)
        ]
        rows = [
            ["Measure", *(c.name if len(conditions) > 1 else "Estimate" for c in part)],
            ["Groups", *(c.size for c in part)],
            *[[f"{unit.capitalize()}s", *(f"{c.row['units']:,}" for c in part)]] * (unit != "group"),
            ["Rounds", *map(rounds_cell, part)],
            *([MEASURE_NAMES[m], *(estimate_cell(c, m) for c in part)] for m in measures),
            *[["Direct / contrarian / random responders", *map(_responders, part)]] * ("S" in measures),
        ]
        if len({c.row["game"] for c in conditions}) > 1:
            rows.insert(1, ["Game", *(one_line(c.row["game"], 60).replace("/", "/\u200b") for c in part)])
        # With few conditions there is room for each interval in a column of its own.
        if len(part) <= 3 and any(c.row["units"] > 1 for c in part):
            rows = [
                [row[0], *(text for cell in row[1:] for text in cell.partition("\n")[::2])] for row in rows
            ]
            rows[0][2::2] = ["95% interval"] * len(part)
        yield Table(rows[0], rows[1:], caption, name="estimates")


def comparisons(conditions: list[Condition]) -> Iterator[Table]:
    tests, by_name = conditions[0].measures.comparisons, {c.name: c for c in conditions}
    rows, previous = [], ""
    for test in tests.head(_MOST_TESTS).to_dict("records"):
        pair = f"{test['second']} − {test['first']}"
        gap = _difference(by_name[test["first"]], test)
        name = MEASURE_NAMES[test["measure"]]
        rows.append(
            [pair * (pair != previous), name, test["test"], *gap, *map(p_value, (test["p"], test["p_holm"]))]
        )
        previous = pair
    caption = (
        f"Two-sided tests, with the {unit_noun(conditions)} as the independent unit. Differences of "
        "shares are in percentage points."
    )
    if len(tests) > len(rows):
        caption += f" These are the first {len(rows)} of {len(tests):,}; comparisons.csv has all."
    if rows:
        yield Table(
            ["Conditions", "Measure", "Test", "Difference", "95% interval", "p", "Holm's p"],
            rows,
            caption,
            3,
            name="tests",
        )


def group_table(groups: pd.DataFrame, conditions: list[Condition], caption: str) -> Table:
    """Columns that are empty, or the same by definition, are left out."""
    by_name = {c.name: c for c in conditions}
    owners = [by_name[name] for name in groups["condition"]]
    names = groups["group"] + "\n" + groups["condition"] if len(conditions) > 1 else groups["group"]
    columns = {"Group": names.tolist(), "Cooperation": groups["cooperation"].tolist()}
    columns["Ending"] = groups["ending"].fillna(MISSING).tolist()
    counts = {"onset": "Onset", "offers": "Offers", "episodes": "Episodes"}
    if groups["rounds"].nunique() > 1:
        counts = {"rounds": "Rounds"} | counts
    columns |= {
        name: [decimal(value, 0) for value in groups[key].astype(float)] for key, name in counts.items()
    }
    columns["Expected"] = [decimal(value, 1) for value in groups["expected_episodes"]]
    for key in "efficiency", "fairness", "mean_payoff", "S", "Z", "compliance":
        columns[MEASURE_NAMES[key]] = [
            c.writer(key)(value) if c.has(key) else MISSING
            for c, value in zip(owners, groups[key], strict=True)
        ]
    kept = {name: cells for name, cells in columns.items() if name == "Group" or set(cells) != {MISSING}}
    return Table(list(kept), list(zip(*kept.values(), strict=True)), caption, 2 + ("Ending" in kept))


def rounds_cell(condition: Condition) -> str:
    return rounds_played(condition.groups).rsplit(" ", 1)[0]


def estimate_cell(condition: Condition, measure: str) -> str:
    # Beside the number of all its games, a share of the few long ones would mislead.
    if not condition.has(measure) or (measure == "cooperating" and condition.short):
        return MISSING
    return f"{condition.value(measure)}\n{condition.interval(measure)}"


def _difference(condition: Condition, test: dict[Any, Any]) -> tuple[str, str]:
    if isnan(test["difference"]):
        return MISSING, MISSING
    write = condition.writer(test["measure"])
    gap, low, high = (decimal(100 * test[k], 0) if write is percent else write(test[k]) for k in _GAP)
    return gap, MISSING if isnan(test["low"]) else f"{low} to {high}"


def _responders(condition: Condition) -> str:
    measures = condition.measures
    kinds = measures.players["responder"][
        np.isin(group_of_players(measures.groups), condition.averaged.index)
    ]
    return " / ".join(f"{(kinds == kind).sum():,}" for kind in ("direct", "contrarian", "random"))
