"""The report's tables."""

from __future__ import annotations

from collections.abc import Iterator
from math import isnan
from typing import Any

import numpy as np
import pandas as pd

from analysis import paper
from analysis.measures.frames import group_of_players
from analysis.report.condition import Condition, largest, rounds_played
from analysis.report.page import Table
from analysis.wording import MISSING, decimal, p_value, percent

MEASURE_NAMES = {
    "cooperating": "Share that cooperated",
    "onset": "Time to cooperation",
    "efficiency": "Efficiency",
    "fairness": "Fairness",
    "turn_taking": "Turn-taking",
    "mean_payoff": "Mean payoff",
    "early_payoff": "Early payoff",
    "late_payoff": "Late payoff",
    "share_one": "Share of choice 1",
    "change_rate": "Changing frequency",
    "S": "S",
    "Z": "Z",
    "episode_ratio": "Episodes / expected",
    "compliance": "Compliance",
    "net_charge": "Net charge",
}
_SIDE_BY_SIDE, _MOST_CONDITIONS, _MOST_TESTS = 6, 18, 42


def estimates(conditions: list[Condition], whole: Condition | None) -> Iterator[Table]:
    shown = largest(conditions, _MOST_CONDITIONS)
    caption = "Means over groups, with 95% intervals. The last section defines each measure."
    if len(shown) < len(conditions):
        caption += f" These are the {len(shown)} largest of {len(conditions):,} conditions."
    if whole and all(whole is not c for c in conditions):
        shown.append(whole)
    for first in range(0, len(shown), _SIDE_BY_SIDE):
        part = shown[first : first + _SIDE_BY_SIDE]
        measures = [m for m in MEASURE_NAMES if m != "onset" and any(c.has(m) for c in part)]
        rows = [
            ["", *(c.name if len(conditions) > 1 else "Estimate" for c in part)],
            ["Groups", *(c.size for c in part)],
            ["Rounds", *map(_rounds, part)],
            *([MEASURE_NAMES[m], *(_cell(c, m) for c in part)] for m in measures),
            ["Direct / contrarian / random responders", *map(_responders, part)],
        ]
        if len({c.row["game"] for c in conditions}) > 1:
            rows.insert(1, ["Game", *(c.row["game"].replace("/", "/\u200b") for c in part)])
        if len(part) <= 3 and any(
            len(c.averaged) > 1 for c in part
        ):  # room for each interval in a column of its own
            rows = [
                [row[0], *(text for cell in row[1:] for text in cell.partition("\n")[::2])] for row in rows
            ]
            rows[0][2::2] = ["95% interval"] * len(part)
        yield Table(rows[0], rows[1:], caption)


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
    caption = "Tests on groups, two-sided. Differences of shares are in percentage points."
    if len(tests) > len(rows):
        caption += f" These are the first {len(rows)} of {len(tests):,}; comparisons.csv has all."
    if rows:
        yield Table(
            ["Conditions", "Measure", "Test", "Difference", "95% interval", "p", "Holm's p"], rows, caption, 3
        )


def beside_paper(conditions: list[Condition]) -> Iterator[Table]:
    caption = (
        "The paper's results with people, beside these data. The paper does not define persistent "
        "cooperation, so its counts and ours rest on different judgements."
    )
    if pairs := largest([c for c in conditions if c.row["game"] == paper.PAIR_GAME], _SIDE_BY_SIDE - 1):
        found = (
            f"{paper.COOPERATING_PAIRS} of {paper.PAIRS}\n{percent(paper.COOPERATING_PAIRS / paper.PAIRS)}"
        )
        rows = [
            [
                "Rounds",
                f"{paper.ROUNDS} or more",
                *map(_rounds, pairs),
            ],
            ["Pairs that took turns", found, *map(_cooperated, pairs)],
            ["Logistic c, d", f"{paper.LOGISTIC.c}, {paper.LOGISTIC.d}", *map(_logistic, pairs)],
            ["Episodes / expected", "about 1", *(_cell(c, "episode_ratio") for c in pairs)],
            *(
                [MEASURE_NAMES[f"{period}_payoff"], f"peak near {peak}", *(_mean(c, period) for c in pairs)]
                for period, peak in paper.PAYOFF_PEAKS.items()
            ),
            ["S", "mostly small and positive", *(_cell(c, "S") for c in pairs)],
            ["Z, cooperating and other pairs", "higher if cooperating", *map(_z_by_outcome, pairs)],
        ]
        effects = [_hint_effect(c, pairs) for c in pairs]
        if set(effects) != {MISSING}:
            rows.append(["The hint's effect on changing frequency", f"{paper.HINT_EFFECT:+.0%}", *effects])
        yield Table(["Pairs", "The paper", *_headings(pairs, conditions)], rows, caption)
    if fours := largest([c for c in conditions if c.row["game"] == paper.FOUR_GAME], _SIDE_BY_SIDE - 1):
        rows = [
            [
                label,
                found,
                *(_count(c, c.groups["experienced"].isin(experienced).astype(bool)) for c in fours),
            ]
            for label, found, experienced in (
                ("Nobody had cooperated before", f"rarely, in {paper.ROUNDS} rounds", [0]),
                ("Some had", "suppressed", [1, 2, 3]),
                ("All had", "always, and quickly", [4]),
            )
        ]
        yield Table(["Fours that took turns", "The paper", *_headings(fours, conditions)], rows, caption)


def group_table(groups: pd.DataFrame, conditions: list[Condition], caption: str) -> Table:
    """Columns that are empty, or the same by definition, are left out."""
    by_name = {c.name: c for c in conditions}
    owners = [by_name[name] for name in groups["condition"]]
    columns = {
        "Group": groups["group"].tolist(),
        "Condition": groups["condition"].tolist() if len(conditions) > 1 else [],
        "Cooperation": groups["cooperation"].tolist(),
    }
    labels = sum(map(bool, columns.values()))
    counts = {"onset": "Onset", "episodes": "Episodes"}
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
    kept = {
        name: cells
        for k, (name, cells) in enumerate(columns.items())
        if cells and (k < 3 or set(cells) != {MISSING})
    }
    return Table(list(kept), list(zip(*kept.values(), strict=True)), caption, labels)


def _headings(shown: list[Condition], conditions: list[Condition]) -> list[str]:
    here = [c.name if len(conditions) > 1 else "These data" for c in shown]
    return [
        name + "\nsimulated" * (c.row["played_by"] == "simulated")
        for name, c in zip(here, shown, strict=True)
    ]


def _rounds(condition: Condition) -> str:
    return rounds_played(condition.groups).rsplit(" ", 1)[0]


def _cell(condition: Condition, measure: str) -> str:
    return f"{condition.value(measure)}\n{condition.interval(measure)}" if condition.has(measure) else MISSING


def _mean(condition: Condition, period: str) -> str:
    return "mean " * condition.has(f"{period}_payoff") + _cell(condition, f"{period}_payoff")


def _difference(condition: Condition, test: dict[Any, Any]) -> tuple[str, str]:
    if isnan(test["difference"]):
        return MISSING, MISSING
    write = condition.writer(test["measure"])
    gap, low, high = (decimal(100 * test[k], 0) if write is percent else write(test[k]) for k in _GAP)
    return gap, MISSING if isnan(test["low"]) else f"{low} to {high}"


_GAP = ("difference", "low", "high")


def _responders(condition: Condition) -> str:
    measures = condition.measures
    kinds = measures.players["responder"][
        np.isin(group_of_players(measures.groups), condition.averaged.index)
    ]
    return " / ".join(f"{(kinds == kind).sum():,}" for kind in ("direct", "contrarian", "random"))


def _cooperated(condition: Condition) -> str:
    judged = condition.row["judged"]
    return f"{condition.cooperated:,} of {judged:,}\n{condition.stated('cooperating')}" if judged else MISSING


def _count(condition: Condition, chosen: pd.Series) -> str:
    rows = condition.groups[chosen & (condition.groups["rounds"] >= condition.measures.criterion.min_rounds)]
    return f"{rows['onset'].count():,} of {len(rows):,}" if len(rows) else MISSING


def _logistic(condition: Condition) -> str:
    row = condition.row
    return f"{row['logistic_c']:.3g}, {row['logistic_d']:.2g}" if condition.has("logistic_c") else MISSING


def _z_by_outcome(condition: Condition) -> str:
    tests = condition.measures.predictors
    rows = tests[(tests["condition"] == condition.name) & (tests["measure"] == "Z")]
    return ", ".join(map(decimal, rows[["mean_cooperating", "mean_others"]].to_numpy().ravel())) or MISSING


def _hint_effect(condition: Condition, pairs: list[Condition]) -> str:
    """Against the condition that only lacks the hint, by the lab's labels such as `hint+green`."""

    def features(c: Condition) -> set[str]:
        return set(str(c.row["treatment"]).split("+")) - {"control"}

    for other in pairs:
        alike = all(other.row[key] == condition.row[key] for key in ("stage", "played_by"))
        if alike and "hint" in features(condition) and features(other) == features(condition) - {"hint"}:
            effect = condition.row["change_rate"] / (other.row["change_rate"] or float("nan")) - 1
            return MISSING if isnan(effect) else f"{decimal(100 * effect, 0, signed=True)}%"
    return MISSING
