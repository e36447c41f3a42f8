"""Whether a model's chances mean what they say."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from analysis.fitting.likelihood import tally
from analysis.fitting.prediction import predict
from analysis.fitting.record import Record
from analysis.measures import stats
from analysis.models.base import Floats, Model

Fitted = Mapping[str, tuple[type[Model], Mapping[str, Floats]]]  # by name: a model, and its values by seat
_BINS = 10


def calibration(record: Record, fitted: Fitted) -> pd.DataFrame:
    """A row for each model and bin that holds any choices, with a 95% interval over groups."""
    group, rows = record.seats["group_number"].to_numpy(), []
    for name, (model, by_seat) in fitted.items():
        chances = predict(model, record, by_seat)
        bins = [np.minimum(chance * _BINS, _BINS - 1).astype(np.intp) for chance in chances]
        kinds = [2 * b + (block.choices[1:] == 1) for b, block in zip(bins, record.blocks, strict=True)]
        counts = pd.DataFrame(tally(record, kinds, 2 * _BINS).toarray()).groupby(group).sum().to_numpy()
        for k in range(_BINS):
            ones, cases = counts[:, 2 * k + 1], counts[:, 2 * k] + counts[:, 2 * k + 1]
            if cases.any():
                expected = record.by_seat(
                    [chance * (b == k) for chance, b in zip(chances, bins, strict=True)]
                )
                share, low, high = stats.ratio_of_sums(ones[cases > 0], cases[cases > 0])
                rows.append((name, expected.sum() / cases.sum(), share, low, min(high, 1), int(cases.sum())))
    return pd.DataFrame(rows, columns=["model", "predicted", "observed", "low", "high", "choices"])
