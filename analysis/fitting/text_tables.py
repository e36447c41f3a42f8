"""A fit's tables as finished text, for the terminal, notebooks and the report."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from math import inf, isnan
from typing import Any

import pandas as pd

from analysis.fitting.samples import POOLED
from analysis.models.helbing import Helbing
from analysis.support.phrases import MISSING, decimal

_MOST_TREATMENTS = 12


def ranking(comparison: pd.DataFrame) -> pd.DataFrame:
    """Of one sample."""
    rows = [
        {
            "Model": row["model"],
            "Parameters": str(row["parameters"]),
            "Log-likelihood": _number(row["log_likelihood"], 2),
            "BIC": _number(row["bic"], 1),
            "BIC gap": _number(row["bic_gap"], 1),
            "Held out": _number(row["held_out"], 1),
            "Held-out gap": MISSING
            if isnan(row["held_out"])
            else decimal(row["held_out_gap"], 1)
            + f" ± {decimal(row['held_out_error'], 1)}" * (row["held_out_gap"] < 0),
        }
        for row in comparison.to_dict("records")
    ]
    return pd.DataFrame(rows)


def parameters(estimates: pd.DataFrame, label: str = "model") -> pd.DataFrame:
    rows = [
        {
            label.capitalize(): row[label],
            "Parameter": row["parameter"],
            "Estimate": value(row, "estimate"),
            "95% interval": interval(row),
            "Remark": row["status"],
        }
        for row in estimates.to_dict("records")
    ]
    table = pd.DataFrame(rows)
    first = table.columns[0]
    return table.assign(**{first: table[first].where(table[first] != table[first].shift(), "")})


def value(row: Mapping[Any, Any], column: str) -> str:
    if (row["model"], row["parameter"]) == (Helbing.name, "memory") and not isnan(row[column]):
        return f"{row[column]:g}"
    return decimal(row[column], 4 if 1e-5 < abs(row["estimate"]) < 0.01 else 3)


def interval(row: Mapping[Any, Any]) -> str:
    return "" if isnan(row["low"]) else f"{value(row, 'low')} to {value(row, 'high')}"


def overview(
    estimates: pd.DataFrame, comparison: pd.DataFrame, shown: Sequence[str]
) -> Iterator[str | pd.DataFrame]:
    """The pooled fit in full, and the rest in brief."""
    yield ranking(comparison[comparison["by"] == POOLED])
    yield parameters(estimates[estimates["by"] == POOLED])
    by_treatment = estimates[(estimates["by"] == "treatment") & (estimates["model"] == Helbing.name)]
    if len(by_treatment):
        names = by_treatment["sample"].unique()
        cut = f", for the first {_MOST_TREATMENTS} of {len(names):,}" * (len(names) > _MOST_TREATMENTS)
        yield f"The paper's model by treatment{cut}:"
        yield parameters(by_treatment[by_treatment["sample"].isin(names[:_MOST_TREATMENTS])], "sample")
    medians = estimates[(estimates["by"] == "median") & estimates["model"].isin(shown)]
    if len(medians):
        players = estimates[estimates["by"] == "player"]
        remarks = [
            _counted_remarks(players["status"][(players["model"] == model) & (players["parameter"] == name)])
            for model, name in zip(medians["model"], medians["parameter"], strict=True)
        ]
        yield "The median player, of those for whom a parameter is identified. Remarks count players."
        yield parameters(medians.assign(status=remarks))


def _counted_remarks(statuses: pd.Series) -> str:
    return ", ".join(f"{count:,} {status}" for status, count in statuses.value_counts().items() if status)


def _number(number: float, places: int) -> str:
    return {inf: "∞", -inf: "−∞"}.get(number) or decimal(number, places)
