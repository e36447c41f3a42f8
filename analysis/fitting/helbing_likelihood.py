"""The likelihood of the paper's model, from counts.

Given the memory, a decision's shortfall and dissatisfaction do not depend on ν0, ν1 or q. So one replay for
each memory reduces the data to counts of flips and stays, and every fit after that is cheap.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import sparse

from analysis.fitting.ascent import Optimum
from analysis.fitting.kinks import Care, Cases, climb, search_pieces
from analysis.fitting.likelihood import Likelihood, Problems, tally
from analysis.fitting.record import Index, Record
from analysis.fitting.replaying import outlooks
from analysis.models.base import Floats
from analysis.models.helbing import PAPER, Helbing

# ν0, ν1, q. Two flips undo each other, so q and ν can trade places: there are starts on both sides of 1/2.
_STARTS = np.array(
    [(nu0, nu1, q) for nu0, nu1 in ((0.02, 0.2), (0.15, 0.6), (0.4, 0.95), (0.8, 0.3)) for q in (0.15, 0.85)]
)
_AFRESH, _FROM_NEAR = Care(reach=40, tolerance=1e-7), Care(reach=2, tolerance=1e-7)
_RESAMPLING = Care(reach=1, tolerance=1e-3)  # which is about a thirtieth of a standard error
_PROBLEMS_AT_ONCE = 1000


class HelbingLikelihood(Likelihood):
    whole = ("memory",)

    def __init__(self, model: type[Helbing], record: Record) -> None:
        super().__init__(model, record)
        self._helbing = model
        self._tallies: dict[int, tuple[sparse.csr_array, Floats]] = {}

    def maximise(self, problems: Problems, near: Floats | None = None) -> Optimum:
        if near is None:
            starts = np.broadcast_to(_STARTS, (len(problems), *_STARTS.shape))
            return self._in_batches(problems, lambda _: starts, _AFRESH)
        return self._in_batches(problems, lambda _: near[:, None, :3], _FROM_NEAR)

    def resampled(self, sample: Problems, estimate: Floats, weights: sparse.csr_array) -> Floats:
        """For each memory, the resamples start from the sample's own best values for that memory."""

        @cache
        def starts(memory: int) -> Floats:
            bounds = sample.lower[:, :3], sample.upper[:, :3]
            own = np.vstack([estimate[:3], _STARTS])
            best = climb(self._cases(sample.weights, memory), own[None], *bounds)
            return np.broadcast_to(best.point, (weights.shape[0], 1, 3))

        resamples = sample.take(np.zeros(weights.shape[0], np.intp)).weighted(weights)
        return self._in_batches(resamples, starts, _RESAMPLING).point

    def _in_batches(self, problems: Problems, starts: Callable[[int], Floats], care: Care) -> Optimum:
        batches = np.array_split(np.arange(len(problems)), -(-len(problems) // _PROBLEMS_AT_ONCE))
        parts = [self._maximise(problems.take(batch), batch, starts, care) for batch in batches]
        return Optimum(*map(np.concatenate, zip(*parts, strict=True)))

    def _maximise(
        self, problems: Problems, batch: Index, starts: Callable[[int], Floats], care: Care
    ) -> Optimum:
        """`starts(memory)[batch]` is indexed [problem, start, parameter]."""
        shortest, longest, size = problems.lower[:, 3], problems.upper[:, 3], len(problems)
        lower, upper = problems.lower[:, :3], problems.upper[:, :3]
        climbs, highest = [], np.full(size, -np.inf)
        for memory in range(int(shortest.min()), int(longest.max()) + 1):
            some = np.flatnonzero((shortest <= memory) & (memory <= longest))
            if len(some):
                cases = self._cases(problems.weights[some], memory)
                found = climb(cases, starts(memory)[batch[some]], lower[some], upper[some])
                highest[some] = np.maximum(highest[some], found.value)
                climbs.append((memory, some, cases, found))

        best = Optimum(np.zeros((size, 4)), np.full(size, -np.inf), np.ones(size, np.bool_))
        for memory, some, cases, found in climbs:
            # The kinks can cost a climb a little, so every memory that came close stays in the race.
            rows = np.flatnonzero(found.value + 4 - 0.003 * found.value >= highest[some])
            if len(rows):
                some = some[rows]
                found = search_pieces(cases, rows, found.point[rows], lower[some], upper[some], care)
                wins = found.value > best.value[some] + 1e-6
                best.point[some[wins], :3], best.point[some[wins], 3] = found.point[wins], memory
                best.value[some[wins]], best.converged[some[wins]] = found.value[wins], found.converged[wins]
        return best

    def _cases(self, weights: sparse.csr_array, memory: int) -> Cases:
        counts, shortfalls = self._tally(memory)
        return Cases.of(weights @ counts, shortfalls)

    def _tally(self, memory: int) -> tuple[sparse.csr_array, Floats]:
        """Counts by seat and kind (4 × shortfall's rank + 2 × dissatisfied + stayed), and the shortfalls."""
        if memory not in self._tallies:
            blocks = self.record.blocks
            seen = [outlooks(self._helbing, block, PAPER | {"memory": memory}) for block in blocks]
            # Below 0 a shortfall has no effect.
            shortfalls = np.unique(np.concatenate([[0], *(np.maximum(o.shortfall, 0).ravel() for o in seen)]))
            kinds = [
                4 * np.searchsorted(shortfalls, o.shortfall)
                + 2 * o.dissatisfied
                + (b.choices[1:] == o.standing)
                for b, o in zip(blocks, seen, strict=True)
            ]
            self._tallies[memory] = tally(self.record, kinds, 4 * len(shortfalls)), shortfalls
        return self._tallies[memory]
