"""Two-sided tests on independent units. They are exact for few units, with or without ties.

SciPy has them too, but `scipy.stats` takes longer to import than a whole study takes to measure, and with
ties it approximates or enumerates. The tests of this project hold these against it.
"""

from __future__ import annotations

from math import comb, nan, sqrt

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaln, ndtr

Floats = NDArray[np.float64]

# Up to these sizes the ranks' distribution is counted; beyond them the normal curve is close enough.
_EXACT_SMALLER_SAMPLE, _EXACT_IN_ALL, _EXACT_PAIRS = 8, 200, 50


def ranks(values: ArrayLike) -> Floats:
    """From 1; equal values share the mean of their ranks."""
    _, which, equal = np.unique(np.asarray(values), return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(equal) - (equal - 1) / 2)[which])


def normal(excess: float, variance: float) -> float:
    return float(2 * ndtr(-abs(excess) / sqrt(variance))) if variance > 1e-12 else nan


def fisher(first: Floats, second: Floats) -> float:
    """Fisher's exact test on yes-or-no values."""
    hits = int(first.sum() + second.sum())
    possible = np.arange(max(0, hits - len(second)), min(hits, len(first)) + 1)
    cells = np.array([possible, len(first) - possible, hits - possible, len(second) - hits + possible])
    ways = -gammaln(cells + 1).sum(axis=0)
    chances = np.exp(ways - ways.max())
    seen = chances[int(first.sum()) - possible[0]]
    return float(chances[chances <= seen * (1 + 1e-7)].sum() / chances.sum())


def mann_whitney(first: Floats, second: Floats) -> float:
    small, large = sorted((first, second), key=len)
    both, size = ranks(np.concatenate([small, large])), len(small)
    if np.ptp(both) == 0:
        return 1.0
    if size > _EXACT_SMALLER_SAMPLE or len(both) > _EXACT_IN_ALL:
        excess = abs(both[:size].sum() - size * both.mean())
        return normal(max(excess - 0.5, 0), size * len(large) / (len(both) - 1) * both.var())
    doubled = (2 * both).astype(np.intp)
    ways = np.zeros((size + 1, 2 * size * len(both) + 1))  # to pick so many ranks with this sum
    ways[0, 0] = 1
    for rank in doubled:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    return _both_tails(ways[size] / comb(len(both), size), int(doubled[:size].sum()))


def signed_rank(differences: Floats) -> float:
    """Wilcoxon's test that differences lie evenly about zero. Zeros are left out."""
    rounded = differences.round(12)
    kept = rounded[rounded != 0]
    doubled = (2 * ranks(np.abs(kept))).astype(np.intp)
    if len(kept) > _EXACT_PAIRS:
        return normal(float(np.sign(kept) @ doubled), float(np.square(doubled, dtype=np.float64).sum()))
    chances = np.zeros(doubled.sum() + 1)
    chances[0] = 1
    for rank in doubled:
        chances = (chances + np.roll(chances, rank)) / 2
    return _both_tails(chances, int(doubled[kept > 0].sum()))


def holm(p_values: ArrayLike) -> Floats:
    """Holm's correction for having made all these tests. Missing values stay missing."""
    p = np.asarray(p_values, np.float64)
    order = np.argsort(p)[: (~np.isnan(p)).sum()]
    adjusted = np.full(len(p), nan)
    adjusted[order] = np.minimum(1, np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)))
    return adjusted


def _both_tails(chances: Floats, seen: int) -> float:
    return float(min(1, 2 * chances[: seen + 1].sum(), 2 * chances[seen:].sum()))
