"""The tables of the report's section on the models."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from analysis.fitting import text_tables
from analysis.fitting.bands import MEASURES
from analysis.fitting.fit_figures import label
from analysis.fitting.fitted import Fit
from analysis.fitting.samples import FEWEST_UNITS, POOLED
from analysis.models.catalogue import title
from analysis.models.helbing import PAPER, Helbing
from analysis.report.blocks import Table
from analysis.support.phrases import MISSING, decimal, percent, places_for


def ranking(result: Fit) -> Table:
    table = text_tables.ranking(result.comparison[result.comparison["by"] == POOLED])
    table["Model"] = [title(name, capital=True) for name in table["Model"]]
    caption = (
        "The models, best first. Lower BIC and higher log-likelihood are better; gaps are to the best. "
        "Held out is the log-likelihood of each group under parameters fitted to others, and ± is a standard "
        "error over groups. BIC takes choices as independent: where the two disagree, trust the held-out gap."
    )
    return Table(table.columns.tolist(), table.to_numpy().tolist(), caption, name="models")


def estimates(result: Fit, resamples: int) -> Iterator[Table]:
    """A table for each model that is shown, with a column for each sample that it was fitted to."""
    for model in result._shown:
        rows, own = [], result.estimates[result.estimates["model"] == model]
        for name, by_sample in own.groupby("parameter", sort=False):
            paper = [f"{PAPER[str(name)]:g}"] if model == Helbing.name else []
            rows.append([str(name), *paper, *map(_estimate, by_sample.to_dict("records"))])
        samples = own.drop_duplicates(["by", "sample"])["sample"].tolist()[1:]
        header = [
            "Parameter",
            *["In the paper"] * (model == Helbing.name),
            "All groups" if samples else "Estimate",
        ]
        caption = f"Maximum-likelihood estimates of {title(model)}."
        if own["low"].notna().any():
            caption += (
                f" The 95% intervals come from {resamples} resamples, or from the profile likelihood "
                f"where there are fewer than {FEWEST_UNITS} groups or sessions to resample."
            )
        if rows:
            yield Table([*header, *samples], rows, caption, name="parameters")


def _estimate(row: dict[Any, Any]) -> str:
    remarks = ", ".join(filter(None, [text_tables.interval(row), row["status"]]))
    return f"{text_tables.value(row, 'estimate')}\n{remarks}"


def band_table(bands: pd.DataFrame, where: str) -> Table:
    rows = []
    for measure, own in bands.groupby("measure", sort=False):
        places = min(2, places_for(np.nan_to_num(own[["observed", "low", "high"]].abs().to_numpy()).max()))
        text = {
            name: [
                percent(v) if measure in ("cooperation", "efficiency") else decimal(v, places)
                for v in own[name]
            ]
            for name in ("observed", "low", "high")
        }
        outside = own["within"].eq(False).fillna(False)
        cells = [
            MISSING if low == MISSING else f"{'✗ ' if out else ''}{low} to {high}"
            for low, high, out in zip(text["low"], text["high"], outside, strict=True)
        ]
        rows.append([MEASURES[str(measure)], text["observed"][0], *cells])
    header = ["Measure", "Observed", *map(label, bands["model"].unique())]
    return Table(
        header, rows, f"The bands in numbers: {where}. ✗ marks one that misses the data.", name="bands"
    )
