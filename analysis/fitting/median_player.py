"""The players' own estimates, summed up."""

from __future__ import annotations

import numpy as np
import pandas as pd

from analysis.fitting.estimates import FIXED, UNIDENTIFIED, percentiles
from analysis.fitting.samples import FEWEST_UNITS, Samples


def median_player(
    table: pd.DataFrame, players: Samples, pooled: Samples, resamples: int, seed: int
) -> pd.DataFrame:
    """Over the players for whom a parameter is identified, with an interval from resampling their groups."""
    median = table.drop_duplicates("parameter").assign(by="median", sample="median player", interval="")
    values = table["estimate"].where(table["status"] != UNIDENTIFIED).to_numpy().reshape(len(players), -1)
    median["estimate"] = pd.DataFrame(values).median().to_numpy()
    fixed = (median["status"] == FIXED).to_numpy()
    median["status"] = np.select([fixed, median["estimate"].isna()], [FIXED, UNIDENTIFIED], "")
    median[["low", "high"]] = np.nan
    if resamples and pooled.units[0] >= FEWEST_UNITS:
        first_seats = players.weights.indices[players.weights.indptr[:-1]]
        copies = np.vstack([w[:, first_seats].toarray() for w in pooled.resamples(0, resamples, seed)])
        for row, own in zip(
            median.index[median["status"] == ""], values.T[median["status"] == ""], strict=True
        ):
            order = np.argsort(own)[: np.count_nonzero(~np.isnan(own))]
            so_far = np.cumsum(copies[:, order], axis=1)
            so_far = so_far[so_far[:, -1] > 0]
            middle = [
                (side(2 * so_far, so_far[:, -1:])).argmax(axis=1) for side in (np.greater_equal, np.greater)
            ]
            low, high = percentiles(own[order][middle].mean(axis=0), pooled.units[0])
            median.at[row, "low"], median.at[row, "high"] = float(low), float(high)
            median.at[row, "interval"] = "resampling"
    return median
