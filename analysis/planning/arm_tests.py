"""Two-sided tests between two arms, for thousands of studies at once. Arrays are [study, group]."""

from __future__ import annotations

import numpy as np
from scipy import stats

from analysis.models.base import Floats


def rank_sum(first: Floats, second: Floats) -> Floats:
    """The p of Mann and Whitney's test, without continuity correction, over the groups that have a value.

    On yes-or-no values this is the N - 1 chi-squared test, which unlike Fisher's keeps close to its level.
    """
    ranks = stats.rankdata(np.nan_to_num(both := np.hstack([first, second]), nan=np.inf), axis=1)
    known = ~np.isnan(both)
    size, in_first = known.sum(axis=1), known[:, : first.shape[1]].sum(axis=1)
    centred = (ranks - (size[:, None] + 1) / 2) * known
    variance = in_first * (size - in_first) / np.maximum(size * (size - 1), 1) * (centred**2).sum(axis=1)
    return _two_sided(centred[:, : first.shape[1]].sum(axis=1), variance)


def log_rank(first: Floats, second: Floats) -> Floats:
    """The p of equal times to cooperation. A group that never cooperates has an infinite onset."""
    both = np.hstack([first, second])
    order = np.argsort(both, axis=1)
    onsets, in_first = np.take_along_axis(both, order, axis=1), order < first.shape[1]
    # Groups with the same onset share the risk set of the earliest of them.
    earliest = stats.rankdata(onsets, "min", axis=1).astype(np.intp) - 1
    tied = stats.rankdata(onsets, "max", axis=1) - earliest
    at_risk = both.shape[1] - earliest
    share = np.take_along_axis(np.cumsum(in_first[:, ::-1], axis=1)[:, ::-1], earliest, axis=1) / at_risk
    seen = np.isfinite(onsets)
    variance = seen * share * (1 - share) * (at_risk - tied) / np.maximum(at_risk - 1, 1)
    return _two_sided((seen * (in_first - share)).sum(axis=1), variance.sum(axis=1))


def fisher(first: Floats, second: Floats) -> Floats:
    """The p of Fisher's exact test on yes-or-no values, for arms of equal size."""
    size, hits = first.shape[1], np.stack([first.sum(axis=1), second.sum(axis=1)])
    tables, which = np.unique([hits.min(axis=0), hits.sum(axis=0)], axis=1, return_inverse=True)
    # With equal arms the two tails mirror each other.
    return np.asarray(
        np.minimum(1, 2 * stats.hypergeom.cdf(tables[0], 2 * size, size, tables[1]))[which.ravel()]
    )


def _two_sided(excess: Floats, variance: Floats) -> Floats:
    return np.asarray(
        2 * stats.norm.sf(np.abs(excess) / np.sqrt(np.where(variance > 1e-12, variance, np.inf)))
    )
