"""Intervals (95%), tests and survival curves. The unit is always the group: its members are dependent."""

from __future__ import annotations

from collections.abc import Mapping
from math import comb, nan, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

UPPER_QUANTILE = 0.975
Z = float(stats.norm.ppf(UPPER_QUANTILE))
_MOST_PERMUTATIONS = 5000

Floats = NDArray[np.float64]


class Estimate(NamedTuple):
    """A value with its 95% interval; NaN where the data give none, as when no two groups differ."""

    value: float
    low: float = nan
    high: float = nan


class Curve(NamedTuple):
    """The share of groups that cooperate by each round, with its pointwise interval."""

    round: Floats
    share: Floats
    low: Floats
    high: Floats


def as_columns(estimates: Mapping[str, Estimate]) -> dict[str, float]:
    """Each estimate as NAME, NAME_low and NAME_high."""
    return {
        name + ending: value
        for name, estimate in estimates.items()
        for ending, value in zip(("", "_low", "_high"), estimate, strict=True)
    }


def known(values: ArrayLike) -> Floats:
    array = np.asarray(values, np.float64)
    return array[~np.isnan(array)]


def share(hits: int, cases: int) -> Estimate:
    """With Wilson's interval, which stays honest at 0 and 1."""
    if cases == 0:
        return Estimate(nan)
    centre = (hits + Z**2 / 2) / (cases + Z**2)
    reach = Z * sqrt(hits * (cases - hits) / cases + Z**2 / 4) / (cases + Z**2)
    return Estimate(hits / cases, centre - reach if hits else 0.0, centre + reach if hits < cases else 1.0)


def mean(values: ArrayLike, *, within: tuple[float, float] = (-np.inf, np.inf)) -> Estimate:
    """With Student's interval, cut to the range `within` which the measure lies."""
    sample = known(values)
    if len(sample) < 2:
        return Estimate(float(sample[0]) if len(sample) else nan)
    value, low, high = _student(sample.mean(), sample.std(ddof=1) / sqrt(len(sample)), len(sample) - 1)
    return Estimate(value, *np.clip([low, high], *within).tolist())


def median(values: ArrayLike) -> Estimate:
    """With the distribution-free interval between two order statistics, which takes six values."""
    sample = np.sort(known(values))
    if len(sample) < 6:
        return Estimate(float(np.median(sample)) if len(sample) else nan)
    rank = int(stats.binom.ppf(1 - UPPER_QUANTILE, len(sample), 0.5))
    return Estimate(float(np.median(sample)), float(sample[rank - 1]), float(sample[-rank]))


def ratio_of_sums(top: ArrayLike, bottom: ArrayLike) -> Estimate:
    """Σ top / Σ bottom for counts, with the ratio estimator's interval."""
    pairs = np.array([top, bottom], np.float64)
    y, x = pairs[:, ~np.isnan(pairs).any(axis=0)]
    if x.sum() == 0:
        return Estimate(nan)
    ratio = float(y.sum() / x.sum())
    if len(x) < 2:
        return Estimate(ratio)
    _, low, high = _student(ratio, (y - ratio * x).std(ddof=1) / sqrt(len(x)) / x.mean(), len(x) - 1)
    return Estimate(ratio, float(np.maximum(low, 0)), high)


def compare_shares(first: ArrayLike, second: ArrayLike) -> tuple[Estimate, float]:
    """Second less first, from yes-or-no values: Newcombe's interval, and Fisher's exact p."""
    table = [[int(sample.sum()), int((1 - sample).sum())] for sample in (known(first), known(second))]
    a, b = (share(yes, yes + no) for yes, no in table)
    gap = b.value - a.value
    if np.isnan(gap):
        return Estimate(nan), nan
    below, above = np.hypot(b.value - b.low, a.high - a.value), np.hypot(b.high - b.value, a.value - a.low)
    return Estimate(gap, gap - below, gap + above), float(stats.fisher_exact(table).pvalue)


def compare_means(first: ArrayLike, second: ArrayLike) -> tuple[Estimate, float]:
    """Second less first: Welch's interval, and the two-sided Mann-Whitney p."""
    a, b = known(first), known(second)
    if min(len(a), len(b)) < 2:
        return Estimate(mean(b).value - mean(a).value), nan
    gap = float(b.mean() - a.mean())
    sizes = np.array([len(a), len(b)])
    variances = np.array([a.var(ddof=1), b.var(ddof=1)]) / sizes
    if variances.sum() == 0:
        return Estimate(gap), _mann_whitney(a, b)
    freedom = variances.sum() ** 2 / (variances**2 / (sizes - 1)).sum()
    return _student(gap, sqrt(variances.sum()), freedom), _mann_whitney(a, b)


def time_to_cooperation(rounds: ArrayLike, reached: ArrayLike) -> Curve:
    """Kaplan-Meier. `rounds` is the onset where it was `reached`, else the last round it could have been."""
    curve = stats.ecdf(_censored(rounds, reached)).cdf
    times = np.sort(np.asarray(rounds, np.float64))
    at_risk = len(times) - np.searchsorted(times, curve.quantiles)
    left = 1 - curve.probabilities
    # Greenwood's variance on the log-log scale; SciPy's own warns wherever the curve is at 0 or 1.
    with np.errstate(divide="ignore", invalid="ignore"):
        stayed = left / np.concatenate([[1], left[:-1]])
        error = np.sqrt(np.cumsum((1 - stayed) / (at_risk * stayed))) / np.abs(np.log(left))
        spread = np.exp(Z * error)
        low, high = (np.where(np.isnan(spread), nan, 1 - left**power) for power in (1 / spread, spread))
    return Curve(curve.quantiles, curve.probabilities, low, high)


def log_rank(first: tuple[ArrayLike, ArrayLike], second: tuple[ArrayLike, ArrayLike]) -> float:
    """The p of equal times to cooperation; each sample as for `time_to_cooperation`."""
    if not (np.size(first[0]) and np.size(second[0]) and (np.any(first[1]) or np.any(second[1]))):
        return nan
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(stats.logrank(_censored(*first), _censored(*second)).pvalue)


def holm(p_values: ArrayLike) -> Floats:
    """Holm's correction for having made all these tests. Missing values stay missing."""
    p = np.asarray(p_values, np.float64)
    order = np.argsort(p)[: len(known(p))]
    adjusted = np.full(len(p), nan)
    adjusted[order] = np.minimum(1, np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)))
    return adjusted


def _student(value: float, error: float, freedom: float) -> Estimate:
    if error <= 1e-12 * abs(value):
        return Estimate(float(value))
    reach = float(stats.t.ppf(UPPER_QUANTILE, freedom) * error)
    return Estimate(float(value), float(value) - reach, float(value) + reach)


def _mann_whitney(a: Floats, b: Floats) -> float:
    if np.ptp(np.concatenate([a, b])) == 0:
        return 1.0
    # SciPy's default approximates as soon as there are ties, which is poor for a handful of groups.
    few = len(a) + len(b) < 100 and comb(len(a) + len(b), len(a)) <= _MOST_PERMUTATIONS
    method = stats.PermutationMethod(n_resamples=_MOST_PERMUTATIONS) if few else "auto"
    return float(stats.mannwhitneyu(a, b, method=method).pvalue)


def _censored(rounds: ArrayLike, reached: ArrayLike) -> object:
    return stats.CensoredData.right_censored(np.asarray(rounds, np.float64), ~np.asarray(reached, np.bool_))
