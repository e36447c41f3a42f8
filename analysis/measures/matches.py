"""Change from match to match, where people play several games in a row."""

from __future__ import annotations

from collections.abc import Iterator
from math import nan

import numpy as np
import pandas as pd

from analysis.measures import stats
from analysis.measures.cooperation import Criterion
from analysis.measures.significance import holm, signed_rank
from analysis.measures.treatments import averaged, by_condition, estimate_of, judged, values_of
from analysis.measures.units import count_units, unit_codes

FOLLOWED = ("cooperating", "efficiency", "share_one", "mean_payoff")
_ESTIMATES = [name + ending for name in FOLLOWED for ending in ("", "_low", "_high")]


def by_match(groups: pd.DataFrame, criterion: Criterion) -> pd.DataFrame:
    rows = [
        {
            "condition": name,
            "match": match,
            "groups": len(own),
            "units": count_units(own),
            **stats.as_columns({measure: estimate_of(own, measure, criterion) for measure in FOLLOWED}),
        }
        for name, members in _with_matches(groups, criterion)
        for match, own in members.groupby("match")
    ]
    return pd.DataFrame(rows, columns=["condition", "match", "groups", "units", *_ESTIMATES])


def trends(groups: pd.DataFrame, criterion: Criterion) -> pd.DataFrame:
    """Each unit's least-squares change a match, averaged and tested over the units."""
    rows = []
    for name, members in _with_matches(groups, criterion):
        for measure in FOLLOWED:
            own = judged(members, criterion) if measure == "cooperating" else members
            if len(slopes := _slopes(own, values_of(own, measure))):
                p = signed_rank(slopes) if len(slopes) > 1 else nan
                rows.append((name, measure, len(slopes), *stats.mean(slopes), p))
    table = pd.DataFrame(rows, columns=["condition", "measure", "units", "slope", "low", "high", "p"])
    return table.assign(p_holm=holm(table["p"]))


def _with_matches(groups: pd.DataFrame, criterion: Criterion) -> Iterator[tuple[str, pd.DataFrame]]:
    for name, members in by_condition(groups).items():
        rows = averaged(members, criterion).dropna(subset="match")
        if rows["match"].nunique() > 1:
            yield name, rows


def _slopes(rows: pd.DataFrame, values: stats.Floats) -> stats.Floats:
    if (units := unit_codes(rows)) is None:
        return np.empty(0)
    table = pd.DataFrame({"unit": units, "x": rows["match"].to_numpy(np.float64), "y": values}).dropna()
    centred = table[["x", "y"]] - table.groupby("unit").transform("mean")
    sums = centred.mul(centred["x"], axis=0).groupby(table["unit"]).sum()
    return np.asarray((sums["y"] / sums["x"])[sums["x"] > 0], np.float64)
