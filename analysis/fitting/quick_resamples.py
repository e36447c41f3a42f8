"""Approximate refits of many resamples, which share their passes through the data.

A full fit of each would take minutes. So each group's likelihood and slope are worked out at some anchor
points. A resample takes one Newton step from the anchor that suits it best, and the outermost results become
further anchors.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from analysis.fitting.ascent import Terms, ascend, stencil
from analysis.fitting.likelihood import Problems
from analysis.models.rounds import Floats, Index

_PASSES = 4
_OUTERMOST = np.array([0, 0.02, 0.15, 0.85, 0.98, 1])  # quantiles of each parameter
_ROWS_AT_ONCE = 5000

TermsAt = Callable[[Problems, Floats], Terms]


def refitted(
    terms: TermsAt, sample: Problems, estimate: Floats, weights: sparse.csr_array, group_of_seat: Index
) -> Floats:
    """The estimates of one problem under each row of other weights."""
    seats = sample.weights.indices
    _, first, group = np.unique(group_of_seat[seats], return_index=True, return_inverse=True)
    alone = sparse.csr_array((np.ones(len(seats)), (group, seats)), (len(first), weights.shape[1]))
    copies, groups = weights[:, seats[first]].toarray(), len(first)
    curvature, usual = _curvature(terms, sample, estimate)

    anchors, value = estimate[None], np.full(len(copies), -np.inf)
    at, slope, information = np.zeros((3, len(copies), len(estimate)))
    for _ in range(_PASSES):
        for some in np.array_split(anchors, min(len(anchors), 1 + len(anchors) * groups // _ROWS_AT_ONCE)):
            rows = np.tile(np.arange(groups), len(some))
            found = terms(sample.weighted(alone[rows]), some.repeat(groups, axis=0))
            values = found.value.reshape(-1, groups) @ copies.T
            best, wins = values.argmax(axis=0), values.max(axis=0) > value
            for anchor in np.unique(best[wins]):
                own, part = wins & (best == anchor), slice(anchor * groups, (anchor + 1) * groups)
                value[own], at[own] = values[anchor, own], some[anchor]
                slope[own] = copies[own] @ found.gradient[part]
                information[own] = copies[own] @ np.einsum("gpp->gp", found.information[part])
        # The likelihood is flatter in some places and resamples than in others, which skews the estimates.
        scale = np.sqrt(np.clip(information / np.maximum(usual, 1e-30), 0.25, 4))
        points = _newton_step(at, slope, curvature * scale[:, :, None] * scale[:, None, :], sample)
        outermost = np.argsort(points, axis=0)[(_OUTERMOST * (len(copies) - 1)).astype(np.intp)]
        anchors = points[np.unique(outermost)]
    return points


def _curvature(terms: TermsAt, sample: Problems, estimate: Floats) -> tuple[Floats, Floats]:
    """Over about a standard error, which smooths out kinks. Also the information on each parameter."""
    widths = (sample.upper - sample.lower)[0]
    information = np.diag(terms(sample, estimate[None]).information[0])
    inwards = np.sign(stencil(estimate[None], sample.lower, sample.upper)[1][0])
    nudges = inwards * np.minimum(widths / 10, 1 / np.sqrt(information + 1e-30))
    around = estimate + np.vstack([0 * nudges, np.diag(nudges)])
    slopes = terms(sample.take(np.zeros(len(around), np.intp)), around).gradient
    bend = (slopes[0] - slopes[1:]) / np.where(nudges == 0, np.inf, nudges)[:, None]
    return _positive((bend + bend.T) / 2, widths), information


def _newton_step(start: Floats, slope: Floats, curvature: Floats, sample: Problems) -> Floats:
    """The top of each parabola, within the sample's bounds."""

    def parabola(points: Floats, some: Index) -> Terms:
        move, own = points - start[some], curvature[some]
        pull = np.einsum("bpq,bq->bp", own, move)
        return Terms(np.einsum("bp,bp->b", move, slope[some] - pull / 2), slope[some] - pull, own)

    bounds = (bound.repeat(len(start), axis=0) for bound in (sample.lower, sample.upper))
    return ascend(parabola, start, *bounds, steps=20, tolerance=1e-3).point


def _positive(curvature: Floats, widths: Floats) -> Floats:
    """At a bound the likelihood may bend upwards, which would send every resample to the far bound."""
    scale = np.outer(widths, widths)
    sizes, axes = np.linalg.eigh(curvature * scale)
    return np.asarray((axes * np.maximum(np.abs(sizes), 1e-6)) @ axes.T / np.where(scale > 0, scale, np.inf))
