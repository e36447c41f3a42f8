"""The paper's results with people, beside those of the same game here."""

from __future__ import annotations

from collections.abc import Iterator
from math import isnan

import pandas as pd

from analysis.measures import paper
from analysis.report.blocks import Table
from analysis.report.condition import MEASURE_NAMES, Condition, largest
from analysis.report.measure_tables import estimate_cell, rounds_cell
from analysis.support.phrases import MISSING, decimal, percent

_MOST_CONDITIONS = 5


def beside_paper(conditions: list[Condition]) -> Iterator[Table]:
    caption = (
        "The paper's results with people, beside these data. The paper does not define persistent "
        "cooperation, so its counts and ours rest on different judgements."
    )
    if pairs := largest([c for c in conditions if c.row["game"] == paper.PAIR_GAME], _MOST_CONDITIONS):
        found = (
            f"{paper.COOPERATING_PAIRS} of {paper.PAIRS}\n{percent(paper.COOPERATING_PAIRS / paper.PAIRS)}"
        )
        rows = [
            [
                "Rounds",
                f"{paper.ROUNDS} or more",
                *map(rounds_cell, pairs),
            ],
            ["Pairs that took turns", found, *map(_cooperated, pairs)],
            ["Logistic c, d", f"{paper.LOGISTIC.c}, {paper.LOGISTIC.d}", *map(_logistic, pairs)],
            ["Episodes / expected", "about 1", *(estimate_cell(c, "episode_ratio") for c in pairs)],
            *(
                [MEASURE_NAMES[f"{period}_payoff"], f"peak near {peak}", *(_mean(c, period) for c in pairs)]
                for period, peak in paper.PAYOFF_PEAKS.items()
            ),
            ["S", "mostly small and positive", *(estimate_cell(c, "S") for c in pairs)],
            ["Z, cooperating and other pairs", "higher if cooperating", *map(_z_by_outcome, pairs)],
        ]
        effects = [_hint_effect(c, pairs) for c in pairs]
        if set(effects) != {MISSING}:
            rows.append(["The hint's effect on changing frequency", f"{paper.HINT_EFFECT:+.0%}", *effects])
        yield Table(
            ["Pairs", "The paper", *_headings(pairs, conditions)],
            rows,
            caption,
            name="pairs-beside-the-paper",
        )
    if fours := largest([c for c in conditions if c.row["game"] == paper.FOUR_GAME], _MOST_CONDITIONS):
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
        yield Table(
            ["Fours that took turns", "The paper", *_headings(fours, conditions)],
            rows,
            caption,
            name="fours-beside-the-paper",
        )


def _headings(shown: list[Condition], conditions: list[Condition]) -> list[str]:
    here = [c.name if len(conditions) > 1 else "These data" for c in shown]
    return [
        name + "\nsimulated" * (c.row["played_by"] == "simulated")
        for name, c in zip(here, shown, strict=True)
    ]


def _mean(condition: Condition, period: str) -> str:
    return "mean " * condition.has(f"{period}_payoff") + estimate_cell(condition, f"{period}_payoff")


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
