"""One model's estimates: their intervals, and whether the data settle them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtr, stdtrit

from analysis.fitting.ascent import Optimum
from analysis.fitting.likelihood import Likelihood, Problems
from analysis.fitting.profile import profile_interval
from analysis.fitting.samples import FEWEST_UNITS, Samples
from analysis.measures.stats import UPPER_QUANTILE, Z
from analysis.models.base import Floats

FIXED, UNIDENTIFIED, LOWEST, HIGHEST = "fixed", "not identified", "on lower bound", "on upper bound"


@dataclass(frozen=True, eq=False)
class Estimates:
    problems: Problems
    best: Optimum
    unidentified: NDArray[np.bool_]  # [sample, parameter]


def estimate(likelihood: Likelihood, problems: Problems) -> Estimates:
    best = likelihood.maximise(problems)
    return Estimates(problems, best, _probe_ends(likelihood, problems, best))


def tabulate(
    likelihood: Likelihood, found: Estimates, samples: Samples, resamples: int, seed: int
) -> pd.DataFrame:
    """A row for each sample and parameter, with its interval and status."""
    problems, best, unidentified = found.problems, found.best, found.unidentified.copy()
    width = problems.upper - problems.lower
    lowest, highest = best.point - problems.lower <= 1e-6 * width, problems.upper - best.point <= 1e-6 * width
    low, high = np.full((2, *width.shape), np.nan)
    method = np.full(width.shape, "", object)
    if resamples and width.any():
        for sample in np.flatnonzero(samples.units >= FEWEST_UNITS).tolist():
            one = problems.take(np.array([sample]))
            batches = samples.resamples(sample, resamples, seed)
            draws = np.concatenate([likelihood.resampled(one, best.point[sample], w) for w in batches])
            low[sample], high[sample] = percentiles(draws, samples.units[sample])
            method[sample] = "resampling"
        # On a bound, every resample may give the same value, however weak the evidence.
        stuck = (lowest | highest) & (high - low <= 1e-6 * width)
        cells = np.nonzero((np.isnan(low) | stuck | unidentified) & (width > 0))
        if len(cells[0]):
            below, above = profile_interval(
                likelihood, problems.take(cells[0]), best.take(cells[0]), cells[1]
            )
            method[cells] = np.where(np.isnan(low[cells]), "profile", "both")
            low[cells], high[cells] = np.fmin(low[cells], below), np.fmax(high[cells], above)
        low[width == 0], high[width == 0], method[width == 0] = np.nan, np.nan, ""
    unidentified |= high - low >= 0.9 * width
    status = np.select(
        [width == 0, unidentified, lowest, highest], [FIXED, UNIDENTIFIED, LOWEST, HIGHEST], ""
    )
    columns = {"estimate": best.point, "low": low, "high": high, "interval": method, "status": status}
    table = {
        "by": samples.by,
        "sample": np.repeat(samples.labels, len(likelihood.names)),
        "model": likelihood.model.name,
        "parameter": likelihood.names * len(samples),
    }
    return pd.DataFrame(table | {name: values.ravel() for name, values in columns.items()})


def percentiles(draws: Floats, units: int) -> tuple[Floats, Floats]:
    """The expanded percentile interval: plain percentiles are too narrow in small samples."""
    tail = ndtr(-np.sqrt(units / (units - 1)) * stdtrit(units - 1, UPPER_QUANTILE))
    return np.quantile(draws, tail, axis=0, method="lower"), np.quantile(
        draws, 1 - tail, axis=0, method="higher"
    )


def _probe_ends(likelihood: Likelihood, problems: Problems, best: Optimum) -> NDArray[np.bool_]:
    """Where neither end of a parameter's range fits noticeably worse. Tidies `best` with what it finds."""
    unidentified = np.zeros(best.point.shape, np.bool_)
    sample, parameter = np.nonzero(problems.lower < problems.upper)
    if not len(sample):
        return unidentified
    twice = np.tile(sample, 2)
    ends = np.concatenate([problems.lower[sample, parameter], problems.upper[sample, parameter]])
    at_ends = problems.take(twice).fixing(np.tile(parameter, 2), ends)
    found = likelihood.attempt(at_ends, best.point[twice], best.value[twice] - Z**2 / 2)
    below, above = (best.value[twice] - found.value).reshape(2, -1)
    # ν1 has no effect while ν1·shortfall < ν0, and the reverse: of such equals, the lowest is reported.
    level = np.flatnonzero((below < 1e-6) & (above >= 1e-6))
    for row in [*level, *np.flatnonzero(found.value > best.value[twice] + 1e-3)]:
        if found.value[row] > best.value[twice[row]] - 1e-6:
            best.point[twice[row]], best.value[twice[row]] = found.point[row], found.value[row]
    unidentified[sample, parameter] = np.maximum(below, above) < Z**2 / 2
    return unidentified
