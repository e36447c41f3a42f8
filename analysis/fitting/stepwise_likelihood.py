"""The likelihood of any model, by stepping it through the rounds with many parameter values side by side."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from analysis.fitting.ascent import Optimum, Terms, ascend, stencil, terms_of
from analysis.fitting.likelihood import Likelihood, Problems
from analysis.fitting.prediction import chances_of_one
from analysis.fitting.record import Block, Index
from analysis.models.base import Floats

_SCREENED, _STARTS = 32, 4
_PASSES = 4
_OUTERMOST = np.array([0, 0.02, 0.15, 0.85, 0.98, 1])  # quantiles of each parameter
_DECISIONS_AT_ONCE = 2_000_000


class StepwiseLikelihood(Likelihood):
    def maximise(self, problems: Problems, near: Floats | None = None) -> Optimum:
        starts = self._starts(problems) if near is None else near[:, None]
        family = np.repeat(np.arange(len(problems)), starts.shape[1])
        each = problems.take(family)
        found = ascend(
            lambda points, some: self._terms(each.take(some), points),
            starts.reshape(len(each), len(self.names)),
            each.lower,
            each.upper,
            steps=80 if near is None else 12,
            tolerance=1e-4 if near is None else 3e-3,
        )
        return found.take(found.best_of(family))

    def resampled(self, sample: Problems, estimate: Floats, weights: sparse.csr_array) -> Floats:
        """A full fit of each resample would take minutes, so resamples share their passes through the data.

        Each group's likelihood and slope are worked out at some anchor points. A resample takes one Newton
        step from the anchor that suits it best, and the outermost results become further anchors.
        """
        seats = sample.weights.indices
        group_of_seat = self.record.seats["group_number"].to_numpy()[seats]
        _, first, group = np.unique(group_of_seat, return_index=True, return_inverse=True)
        alone = sparse.csr_array((np.ones(len(seats)), (group, seats)), (len(first), weights.shape[1]))
        copies = weights[:, seats[first]].toarray()

        def by_resample(anchors: Floats) -> tuple[Floats, Floats]:
            rows = np.tile(np.arange(len(first)), len(anchors))
            each = sample.take(np.zeros_like(rows)).weighted(alone[rows])
            value, gradient, _ = self._terms(each, anchors.repeat(len(first), axis=0))
            return value.reshape(-1, len(first)) @ copies.T, copies @ gradient.reshape(
                len(anchors), len(first), -1
            )

        curvature = self._curvature(sample, estimate)
        size, anchors = len(copies), estimate[None]
        value, at, slope = (
            np.full(size, -np.inf),
            np.zeros((size, len(estimate))),
            np.zeros((size, len(estimate))),
        )
        for _ in range(_PASSES):
            values, slopes = by_resample(anchors)
            best, wins = values.argmax(axis=0), np.flatnonzero(values.max(axis=0) > value)
            value[wins], at[wins] = values[best[wins], wins], anchors[best[wins]]
            slope[wins] = slopes[best[wins], wins]
            found = _newton_step(at, slope, curvature, sample)
            outermost = np.argsort(found, axis=0)[(_OUTERMOST * (size - 1)).astype(np.intp)]
            anchors = found[np.unique(outermost)]
        return found

    def _curvature(self, sample: Problems, estimate: Floats) -> Floats:
        """Over about a standard error, which smooths out kinks such as that of Q-learning's maximum."""
        widths = (sample.upper - sample.lower)[0]
        information = np.diag(self._terms(sample, estimate[None]).information[0])
        inwards = np.sign(stencil(estimate[None], sample.lower, sample.upper)[1][0])
        nudges = inwards * np.minimum(widths / 10, 1 / np.sqrt(information + 1e-30))
        around = estimate + np.vstack([0 * nudges, np.diag(nudges)])
        slopes = self._terms(sample.take(np.zeros(len(around), np.intp)), around).gradient
        bend = (slopes[0] - slopes[1:]) / np.where(nudges == 0, np.inf, nudges)[:, None]
        return _positive((bend + bend.T) / 2, widths)

    def _starts(self, problems: Problems) -> Floats:
        """The best of some points spread over the ranges, as [problem, start, parameter]."""
        size = len(self.names)
        ranks = np.random.default_rng(0).permuted(np.tile(np.arange(_SCREENED), (size, 1)), axis=1).T
        # A Latin hypercube, denser towards the lower bounds, where rates and precisions tend to lie.
        spread = ((ranks + 0.5) / _SCREENED) ** 2
        points = problems.lower[:, None] + spread * (problems.upper - problems.lower)[:, None]
        each = problems.take(np.repeat(np.arange(len(problems)), _SCREENED))
        values = self._terms(each, points.reshape(len(each), size), slopes=False).value
        best = np.argsort(-values.reshape(-1, _SCREENED), axis=1)[:, :_STARTS]
        return np.take_along_axis(points, best[:, :, None], axis=1)

    def _terms(self, problems: Problems, points: Floats, *, slopes: bool = True) -> Terms:
        around, nudges = stencil(points, problems.lower, problems.upper)
        if not slopes:
            around, nudges = around[:1], nudges[:, :0]
        total = Terms(
            np.zeros(len(points)), np.zeros(nudges.shape), np.zeros((*nudges.shape, nudges.shape[1]))
        )
        for block in self.record.blocks:
            problem, group, weights = _rows(problems.weights, block)
            at_once = max(1, _DECISIONS_AT_ONCE // (len(around) * block.choices[:, 0].size))
            for first in range(0, len(group), at_once):
                rows = slice(first, first + at_once)
                chances = self._chances(block, group[rows], around[:, problem[rows]])
                counts = block.scored[:, group[rows]].transpose(1, 2, 0) * weights[rows, :, None]
                part = terms_of(chances, counts.reshape(chances.shape[1:]), nudges[problem[rows]])
                for sums, values in zip(total, part, strict=True):
                    np.add.at(sums, problem[rows], values)
        return total

    def _chances(self, block: Block, groups: Index, points: Floats) -> Floats:
        """Of the choices made, at points [point, row, parameter], as [point, row, player and round]."""
        repeated, players = np.tile(groups, len(points)), block.schedule.players
        values = {n: points[..., k].repeat(players).reshape(-1, players) for k, n in enumerate(self.names)}
        of_one = chances_of_one(self.model, block, values, repeated)
        of_one = of_one.reshape(len(of_one), len(points), len(groups), players).transpose(1, 2, 3, 0)
        on_two = (block.choices[1:, groups] == 2).transpose(1, 2, 0)
        chances = np.subtract(on_two, of_one, order="C")
        return np.asarray(np.abs(chances, out=chances).reshape(len(points), len(groups), -1))


def _rows(weights: sparse.csr_array, block: Block) -> tuple[Index, Index, Floats]:
    """Each pair of a problem and a group that counts in it, with the weights of the group's seats."""
    groups, players = block.seats.shape
    entries = weights[:, block.seats.ravel()].tocoo()
    pairs, row = np.unique(entries.row.astype(np.intp) * groups + entries.col // players, return_inverse=True)
    by_seat = np.zeros((len(pairs), players))
    by_seat[row, entries.col % players] = entries.data
    return pairs // groups, pairs % groups, by_seat


def _newton_step(start: Floats, slope: Floats, curvature: Floats, sample: Problems) -> Floats:
    """The top of each parabola, within the sample's bounds."""

    def parabola(points: Floats, some: Index) -> Terms:
        move = points - start[some]
        pull = move @ curvature
        value = np.einsum("bp,bp->b", move, slope[some] - pull / 2)
        return Terms(value, slope[some] - pull, np.tile(curvature, (len(some), 1, 1)))

    return ascend(
        parabola, start, *(b.repeat(len(start), axis=0) for b in (sample.lower, sample.upper))
    ).point


def _positive(curvature: Floats, widths: Floats) -> Floats:
    """At a bound the likelihood may bend upwards, which would send every resample to the far bound."""
    scale = np.outer(widths, widths)
    sizes, axes = np.linalg.eigh(curvature * scale)
    return np.asarray((axes * np.maximum(np.abs(sizes), 1e-6)) @ axes.T / np.where(scale > 0, scale, np.inf))
