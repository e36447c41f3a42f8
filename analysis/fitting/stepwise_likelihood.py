"""The likelihood of any model, by stepping it through the rounds with many parameter values side by side."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from analysis.fitting.ascent import FLOOR, Optimum, Terms, ascend, stencil, terms_of
from analysis.fitting.likelihood import Likelihood, Problems
from analysis.fitting.quick_resamples import refitted
from analysis.models.base import Floats
from analysis.models.blocks import Block
from analysis.models.rounds import Index

_SCREENED, _STARTS = 32, 4
_DECISIONS_AT_ONCE = 1_000_000


class StepwiseLikelihood(Likelihood):
    exact_slopes = False  # True if `_of_rows` needs no nudges, and no memory for each round

    def maximise(self, problems: Problems, near: Floats | None = None) -> Optimum:
        if near is not None:
            return self.attempt(problems, near, np.full(len(near), -np.inf))
        starts = self._starts(problems)
        family = np.repeat(np.arange(len(problems)), starts.shape[1])
        each, starts = problems.take(family), starts.reshape(len(family), len(self.names))
        found = ascend(self._evaluator(each), starts, each.lower, each.upper, steps=80, tolerance=1e-4)
        return found.take(found.best_of(family))

    def attempt(self, problems: Problems, near: Floats, aim: Floats) -> Optimum:
        evaluate = self._evaluator(problems)
        return ascend(evaluate, near, problems.lower, problems.upper, steps=12, tolerance=3e-3, aim=aim)

    def resampled(self, sample: Problems, estimate: Floats, weights: sparse.csr_array) -> Floats:
        group_of_seat = self.record.seats["group_number"].to_numpy()
        return refitted(self._terms, sample, estimate, weights, group_of_seat)

    def _spread(self, lower: Floats, upper: Floats) -> Floats:
        """Points to start from, as [problem, point, parameter]."""
        ranks = (
            np.random.default_rng(0).permuted(np.tile(np.arange(_SCREENED), (len(self.names), 1)), axis=1).T
        )
        # A Latin hypercube, denser towards the lower bounds, where rates and precisions tend to lie.
        return np.asarray(lower[:, None] + ((ranks + 0.5) / _SCREENED) ** 2 * (upper - lower)[:, None])

    def _starts(self, problems: Problems) -> Floats:
        """The best few of `_spread`."""
        points = self._spread(problems.lower, problems.upper)
        if points.shape[1] <= _STARTS:
            return points
        each = problems.take(np.repeat(np.arange(len(problems)), points.shape[1]))
        values = self._terms(each, points.reshape(len(each), len(self.names)), slopes=False).value
        best = np.argsort(-values.reshape(points.shape[:2]), axis=1)[:, :_STARTS]
        return np.take_along_axis(points, best[:, :, None], axis=1)

    def _terms(self, problems: Problems, points: Floats, *, slopes: bool = True) -> Terms:
        return self._evaluator(problems, slopes=slopes)(points, np.arange(len(problems)))

    def _evaluator(self, problems: Problems, *, slopes: bool = True) -> Callable[[Floats, Index], Terms]:
        """A function of a point for each of some problems, which are given in rising order."""
        entries, size = problems.weights.tocoo(), len(self.names)
        all_rows = [_rows(entries, block) for block in self.record.blocks]

        def evaluate(points: Floats, some: Index) -> Terms:
            nudges = stencil(points, problems.lower[some], problems.upper[some])[1][:, : size * slopes]
            total = Terms(np.zeros(len(some)), np.zeros(points.shape), np.zeros((*points.shape, size)))
            place = np.full(len(problems), -1)
            place[some] = np.arange(len(some))
            for block, (problem, group, weights) in zip(self.record.blocks, all_rows, strict=True):
                wanted = np.flatnonzero(place[problem] >= 0)
                held = size**2 if self.exact_slopes else (1 + nudges.shape[1]) * block.choices[:, 0].size
                at_once = max(1, _DECISIONS_AT_ONCE // held)
                for first in range(0, len(wanted), at_once):
                    rows = wanted[first : first + at_once]
                    own = place[problem[rows]]
                    part = self._of_rows(block, group[rows], weights[rows], points[own], nudges[own])
                    starts = np.searchsorted(own, kept := np.unique(own))
                    for sums, values in zip(total if slopes else total[:1], part, strict=False):
                        sums[kept] += np.add.reduceat(values, starts)
            return total

        return evaluate

    def _of_rows(self, block: Block, groups: Index, weights: Floats, points: Floats, nudges: Floats) -> Terms:
        """A row is a group, its seats' weights and a point. Slopes come from nudging each parameter."""
        around = points + np.eye(1 + nudges.shape[1], points.shape[1], -1)[:, None] * (
            nudges if nudges.size else 0
        )
        shape = len(block.scored), len(around), len(groups)
        values = {name: around[..., k].reshape(-1, 1) for k, name in enumerate(self.names)}
        of_one, joint = self.model._forecast_block(block, values, np.tile(groups, len(around)))
        if joint is None:
            on_two = (block.choices[1:, groups] == 2).transpose(1, 2, 0)
            by_player = of_one.reshape(*shape, block.schedule.players).transpose(1, 2, 3, 0)
            chances = np.subtract(on_two, by_player, order="C").reshape(*shape[1:], -1)
            counts = block.scored[:, groups].transpose(1, 2, 0) * weights[:, :, None]
            return terms_of(np.abs(chances, out=chances), counts.reshape(len(groups), -1), nudges)
        # A large group's joint chance is tiny, so the nudged ones are taken relative to it.
        logs = np.maximum(joint, block.schedule.players * np.log(FLOOR)).reshape(shape).transpose(1, 2, 0)
        counts = np.broadcast_to(weights.max(axis=1, keepdims=True), logs.shape[1:])
        terms = terms_of(np.exp(np.minimum(logs - logs[0], 30)), counts, nudges)
        return terms._replace(value=(counts * logs[0]).sum(axis=1))


def _rows(weights: sparse.coo_array, block: Block) -> tuple[Index, Index, Floats]:
    """Each pair of a problem and a group that counts in it, with the weights of the group's seats."""
    groups, players = block.seats.shape
    place = np.full(weights.shape[1], -1)
    place[block.seats.ravel()] = np.arange(block.seats.size)
    inside = place[weights.col] >= 0
    group, player = np.divmod(place[weights.col[inside]], players)
    pairs, row = np.unique(weights.row[inside].astype(np.intp) * groups + group, return_inverse=True)
    by_seat = np.zeros((len(pairs), players))
    by_seat[row, player] = weights.data[inside]
    return pairs // groups, pairs % groups, by_seat
