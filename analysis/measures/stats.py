"""Intervals (95%) and survival curves. Each value is one independent unit's, unless `units` join them."""

from __future__ import annotations

from collections.abc import Mapping
from math import nan, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtrik, ndtri, stdtrit

UPPER_QUANTILE = 0.975
Z = float(ndtri(UPPER_QUANTILE))

Floats = NDArray[np.float64]


class Estimate(NamedTuple):
    """A value with its 95% interval; NaN where the data give none, as when no two groups differ."""

    value: float
    low: float = nan
    high: float = nan

    def within(self, least: float, most: float) -> Estimate:
        """With the interval cut to the range in which the measure lies."""
        return Estimate(self.value, *np.clip([self.low, self.high], least, most).tolist())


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


def student(value: float, error: float, freedom: float) -> Estimate:
    if not error > 1e-12 * abs(value):
        return Estimate(float(value))
    reach = float(stdtrit(freedom, UPPER_QUANTILE) * error)
    return Estimate(float(value), float(value) - reach, float(value) + reach)


def share(hits: float, cases: float) -> Estimate:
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
    return student(sample.mean(), sample.std(ddof=1) / sqrt(len(sample)), len(sample) - 1).within(*within)


def median(values: ArrayLike) -> Estimate:
    """With the distribution-free interval between two order statistics, which takes six values."""
    sample = np.sort(known(values))
    if len(sample) < 6:
        return Estimate(float(np.median(sample)) if len(sample) else nan)
    rank = int(np.ceil(bdtrik(1 - UPPER_QUANTILE, len(sample), 0.5)))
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
    return student(ratio, (y - ratio * x).std(ddof=1) / sqrt(len(x)) / x.mean(), len(x) - 1).within(0, np.inf)


class RiskSets(NamedTuple):
    """For each round in which some group's wait ends: how many still waited, and how many then began."""

    round: Floats
    waiting: Floats
    began: Floats
    position: NDArray[np.intp]  # by group, among those rounds

    @classmethod
    def of(cls, rounds: ArrayLike, reached: ArrayLike) -> RiskSets:
        """`rounds` is the onset where it was `reached`, else the last round in which it could have been."""
        times, position = np.unique(np.asarray(rounds, np.float64), return_inverse=True)
        waiting = np.cumsum(np.bincount(position)[::-1], dtype=np.float64)[::-1]
        began = np.bincount(position, np.asarray(reached, np.float64)).astype(np.float64)
        return cls(times, waiting, began, position)

    def among(self, members: NDArray[np.bool_], reached: ArrayLike) -> tuple[Floats, Floats]:
        """`waiting` and `began` of some of the groups."""
        own, size = self.position[members], len(self.round)
        waiting = np.cumsum(np.bincount(own, minlength=size)[::-1], dtype=np.float64)[::-1]
        return waiting, np.bincount(own, np.asarray(reached, np.float64)[members], size).astype(np.float64)


def time_to_cooperation(rounds: ArrayLike, reached: ArrayLike, units: ArrayLike | None = None) -> Curve:
    """Kaplan-Meier, with intervals on the log-log scale. The arguments are those of `RiskSets.of`."""
    sets = RiskSets.of(rounds, reached)
    hazard, stayed = sets.began / sets.waiting, sets.waiting - sets.began
    left = np.cumprod(1 - hazard)
    with np.errstate(divide="ignore", invalid="ignore"):
        reach = Z * np.sqrt(np.cumsum(hazard / stayed))  # Greenwood's
        if units is not None:
            labels = np.asarray(units)
            parts = [sets.among(labels == unit, reached) for unit in np.unique(labels)]
            # Each unit's pull on the curve, as in a robust variance. Few units can agree by luck.
            pull = np.cumsum([(began - waiting * hazard) / stayed for waiting, began in parts], axis=1)
            error = np.sqrt(len(parts) / np.float64(len(parts) - 1) * (pull**2).sum(axis=0))
            reach = np.maximum(reach, stdtrit(len(parts) - 1, UPPER_QUANTILE) * error)
        spread = np.exp(np.minimum(reach / np.abs(np.log(left)), 700))
        low, high = (np.where(np.isnan(spread), nan, 1 - left**power) for power in (1 / spread, spread))
    return Curve(sets.round, 1 - left, low, high)
