"""Estimates and tests over independent units. A unit is a group, or all the groups that share people."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf, nan, sqrt
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit

from analysis.measures import significance, stats
from analysis.measures.stats import Estimate, Floats

Index = NDArray[np.intp]


def unit_codes(rows: pd.DataFrame) -> Index | None:
    """For rows of the groups' table, a number for each one's unit; None if each is a unit of its own."""
    codes = _codes(rows)
    return None if codes.max(initial=-1) + 1 == len(codes) else codes


def count_units(rows: pd.DataFrame) -> int:
    return int(_codes(rows).max(initial=-1)) + 1


def _codes(rows: pd.DataFrame) -> Index:
    codes, names = pd.factorize(rows["unit"])
    return np.where(codes < 0, len(names) + np.cumsum(codes < 0) - 1, codes)


@dataclass(frozen=True, eq=False)
class Sample:
    """A measure of some groups, summed within each unit. Groups without a value are left out."""

    totals: Floats
    weights: Floats
    names: NDArray[np.object_]  # of the units; missing for a group that is its own
    groups: int

    @classmethod
    def of(cls, rows: pd.DataFrame, values: ArrayLike, weights: ArrayLike | None = None) -> Sample:
        value = np.asarray(values, np.float64)
        weight = np.ones(len(value)) if weights is None else np.asarray(weights, np.float64)
        return cls.of_counts(rows, value * weight, weight)

    @classmethod
    def of_counts(cls, rows: pd.DataFrame, top: ArrayLike, bottom: ArrayLike) -> Sample:
        pairs = np.array([top, bottom], np.float64)
        kept = ~np.isnan(pairs).any(axis=0)
        _, first, codes = np.unique(_codes(rows)[kept], return_index=True, return_inverse=True)
        totals, weights = (np.bincount(codes, part).astype(np.float64) for part in pairs[:, kept])
        return cls(totals, weights, rows["unit"].to_numpy(object)[kept][first], int(kept.sum()))

    @property
    def units(self) -> int:
        return len(self.totals)

    @property
    def joined(self) -> bool:
        return self.units < self.groups

    @property
    def by_unit(self) -> Floats:
        return self.totals / self.weights

    @property
    def value(self) -> float:
        return float(self.totals.sum() / self.weights.sum()) if self.weights.any() else nan

    @property
    def variance(self) -> float:
        """Of `value`, by leaving out one unit at a time. With units of one size that is the usual s² / n."""
        rest = self.weights.sum() - self.weights
        if self.units < 2 or not rest.all():
            return nan
        return float((self.units - 1) * np.var((self.totals.sum() - self.totals) / rest))

    def mean(self, within: tuple[float, float] = (-inf, inf)) -> Estimate:
        return stats.student(self.value, sqrt(self.variance), self.units - 1).within(*within)

    def share(self) -> Estimate:
        """Of yes-or-no values. Wilson's interval, for as many independent groups as these are worth."""
        if not self.joined:
            return stats.share(self.totals.sum(), self.groups)
        if self.units < 2:
            return Estimate(self.value)
        worth, spread = float(self.units), self.value * (1 - self.value)
        if self.variance > 1e-12:
            few = (stats.Z / stdtrit(self.units - 1, stats.UPPER_QUANTILE)) ** 2
            worth = float(np.clip(few * spread / self.variance, self.units, self.groups))
        return stats.share(self.value * worth, worth)._replace(value=self.value)


class Difference(NamedTuple):
    """The second sample less the first."""

    test: str
    gap: Estimate
    p: float


def compare_means(first: Sample, second: Sample) -> Difference:
    """Welch's interval and Mann and Whitney's test, or their paired forms where units are on both sides."""
    if paired := _paired(first, second):
        return paired
    gap, sizes = second.value - first.value, np.array([first.units, second.units])
    if sizes.min() < 2:
        return Difference("Mann-Whitney", Estimate(gap), nan)
    # Sums in another order differ in their last digits, which must not break a tie.
    p = significance.mann_whitney(first.by_unit.round(12), second.by_unit.round(12))
    variances = np.array([first.variance, second.variance])
    if not variances.any():
        return Difference("Mann-Whitney", Estimate(gap), p)
    freedom = variances.sum() ** 2 / (variances**2 / (sizes - 1)).sum()
    return Difference("Mann-Whitney", stats.student(gap, sqrt(variances.sum()), freedom), p)


def compare_shares(first: Sample, second: Sample) -> Difference:
    """Of yes-or-no values: Newcombe's interval, and Fisher's test where each unit is one group."""
    if paired := _paired(first, second):
        return paired
    a, b = first.share(), second.share()
    below, above = np.hypot(b.value - b.low, a.high - a.value), np.hypot(b.high - b.value, a.value - a.low)
    gap = Estimate(b.value - a.value, b.value - a.value - below, b.value - a.value + above)
    if first.joined or second.joined:
        return compare_means(first, second)._replace(gap=gap)
    return Difference("Fisher", gap, significance.fisher(first.totals, second.totals))


def compare_waits(
    rows: pd.DataFrame, second: NDArray[np.bool_], rounds: Floats, reached: ArrayLike
) -> Difference:
    """The log-rank test between the groups that are `second` and the rest; see `stats.RiskSets`."""
    sets = stats.RiskSets.of(rounds, reached)
    hazard = sets.began / sets.waiting
    if unit_codes(rows) is not None:
        # A group's score is its onset, if any, less the onsets expected in so long a wait.
        scores = np.asarray(reached, np.float64) - np.cumsum(hazard)[sets.position]
        test, _, p = compare_means(*(Sample.of(rows[side], scores[side]) for side in (~second, second)))
        return Difference(f"{test} on log-rank scores", Estimate(nan), p if hazard.any() else nan)
    waiting, began = sets.among(second, reached)
    part = waiting / sets.waiting
    variance = sets.began * part * (1 - part) * (sets.waiting - sets.began) / np.maximum(sets.waiting - 1, 1)
    p = significance.normal((began - waiting * hazard).sum(), variance.sum())
    return Difference("log-rank", Estimate(nan), p)


def _paired(first: Sample, second: Sample) -> Difference | None:
    one, other = (pd.Series(s.by_unit, s.names)[pd.notna(s.names)] for s in (first, second))
    gaps = stats.known(other - one) if len(one) and len(other) else np.empty(0)
    if not len(gaps):
        return None
    return Difference("Wilcoxon", stats.mean(gaps), significance.signed_rank(gaps) if len(gaps) > 1 else nan)
