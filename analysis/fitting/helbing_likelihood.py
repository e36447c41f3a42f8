"""The likelihood of the paper's model, from counts.

Given the memory, a decision's shortfall and dissatisfaction do not depend on ν0, ν1 or q. So one replay for
each memory reduces the data to counts of flips and stays, and every fit after that is cheap.

ν = max(ν0, ν1·shortfall) puts a kink wherever ν0/ν1 equals a shortfall that occurs. A maximum can sit on a
kink, or on each side of one. So after a first climb, the smooth pieces between kinks are searched one by one.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analysis.fitting.ascent import Optimum, Terms, ascend, stencil, terms_of
from analysis.fitting.likelihood import Likelihood, Problems, tally
from analysis.fitting.record import Index, Record
from analysis.fitting.replaying import outlooks
from analysis.learning import flip_probability
from analysis.models.base import Floats
from analysis.models.helbing import PAPER, Helbing

# ν0, ν1, q. Two flips undo each other, so q and ν can trade places: there are starts on both sides of 1/2.
_STARTS = np.array(
    [(nu0, nu1, q) for nu0, nu1 in ((0.02, 0.2), (0.15, 0.6), (0.4, 0.95), (0.8, 0.3)) for q in (0.15, 0.85)]
)
_WIDE, _NARROW = 40, 2  # pieces searched on each side of the first climb's end: afresh, and from near by
_CASES_AT_ONCE = 30_000  # few enough to stay in the processor's cache
_PROBLEMS_AT_ONCE = 1000


@dataclass(frozen=True, eq=False)
class _Cases:
    """The kinds of decision in each problem, by rising shortfall, as [problem, kind]; padded with count 0."""

    count: Floats
    shortfall: Floats
    dissatisfied: Floats
    stayed: Floats

    @classmethod
    def of(cls, counts: sparse.csr_array, shortfalls: Floats) -> _Cases:
        counts.sort_indices()
        sizes = np.diff(counts.indptr)
        used = np.arange(max(1, sizes.max())) < sizes[:, None]
        count, kind = np.zeros(used.shape), np.zeros(used.shape, np.intp)
        count[used], kind[used] = counts.data, counts.indices
        return cls(count, shortfalls[kind // 4], (kind // 2 % 2).astype(float), (kind % 2).astype(float))

    def terms(self, problems: Index, around: Floats, nudges: Floats) -> Terms:
        parts, at_once = [], max(1, _CASES_AT_ONCE // self.count.shape[1])
        for first in range(0, len(problems), at_once):
            rows = slice(first, first + at_once)
            some, (nu0, nu1, q) = problems[rows], np.moveaxis(around[:, rows, :, None], 2, 0)
            flips = flip_probability(self.dissatisfied[some], self.shortfall[some], nu0, nu1, q)
            parts.append(terms_of(np.abs(self.stayed[some] - flips), self.count[some], nudges[rows]))
        return Terms(*map(np.concatenate, zip(*parts, strict=True)))


class HelbingLikelihood(Likelihood):
    whole = ("memory",)

    def __init__(self, model: type[Helbing], record: Record) -> None:
        super().__init__(model, record)
        self._helbing = model
        self._tallies: dict[int, tuple[sparse.csr_array, Floats]] = {}

    def maximise(self, problems: Problems, near: Floats | None = None) -> Optimum:
        batches = np.array_split(np.arange(len(problems)), -(-len(problems) // _PROBLEMS_AT_ONCE))
        parts = [self._maximise(problems.take(b), None if near is None else near[b]) for b in batches]
        return Optimum(*map(np.concatenate, zip(*parts, strict=True)))

    def _maximise(self, problems: Problems, near: Floats | None) -> Optimum:
        shortest, longest, size = problems.lower[:, 3], problems.upper[:, 3], len(problems)
        starts = np.broadcast_to(_STARTS, (size, *_STARTS.shape)) if near is None else near[:, None, :3]
        lower, upper = problems.lower[:, :3], problems.upper[:, :3]
        climbs, highest = [], np.full(size, -np.inf)
        for memory in range(int(shortest.min()), int(longest.max()) + 1):
            some = np.flatnonzero((shortest <= memory) & (memory <= longest))
            if len(some):
                counts, shortfalls = self._tally(memory)
                cases = _Cases.of(problems.weights[some] @ counts, shortfalls)
                found = _climb(cases, starts[some], lower[some], upper[some], 30 if near is None else 5)
                highest[some] = np.maximum(highest[some], found.value)
                climbs.append((memory, some, cases, found))

        best = Optimum(np.zeros((size, 4)), np.full(size, -np.inf), np.zeros(size), np.ones(size, np.bool_))
        for memory, some, cases, found in climbs:
            # The kinks can cost a climb a little, so every memory that came close stays in the race.
            rows = np.flatnonzero(found.value + 2 * found.promise + 4 >= highest[some])
            if len(rows):
                some, reach = some[rows], _WIDE if near is None else _NARROW
                found = _search_pieces(cases, rows, found.point[rows], lower[some], upper[some], reach)
                wins = found.value > best.value[some] + 1e-6
                best.point[some[wins], :3], best.point[some[wins], 3] = found.point[wins], memory
                best.value[some[wins]], best.converged[some[wins]] = found.value[wins], found.converged[wins]
        return best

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


def _climb(cases: _Cases, starts: Floats, lower: Floats, upper: Floats, steps: int) -> Optimum:
    """Straight up, as if there were no kinks, from each of starts [problem, start, parameter]."""
    family = np.repeat(np.arange(len(starts)), starts.shape[1])
    lower, upper = lower[family], upper[family]
    # On a bound, some choices may be impossible, and the way back from there is slow.
    margin = 1e-3 * (upper - lower)
    found = ascend(
        lambda points, some: cases.terms(family[some], *stencil(points, lower[some], upper[some])),
        np.clip(starts.reshape(-1, 3), lower + margin, upper - margin),
        lower,
        upper,
        steps=steps,
        tolerance=1e-2,
    )
    return found.take(found.best_of(family))


def _search_pieces(
    cases: _Cases, rows: Index, start: Floats, lower: Floats, upper: Floats, reach: int
) -> Optimum:
    """The best of the pieces around each start, moving on for as long as the outermost one is the best."""
    kinks = np.where(cases.count[rows] > 0, cases.shortfall[rows], np.inf)
    edges = np.pad(kinks, ((0, 0), (1, 1)), constant_values=((0, 0), (0, np.inf)))
    left, right = edges[:, :-1], edges[:, 1:]
    least, most = _nu1_range(left, right, lower[:, None], upper[:, None])
    exists = (left < right) & (least <= most)
    rank = np.cumsum(exists, axis=1)
    below = exists & (right * np.maximum(start[:, 1:2], 1e-300) < start[:, :1])
    centre = np.minimum(below.sum(axis=1) + 1, rank[:, -1])

    best = Optimum(
        start.copy(), np.full(len(rows), -np.inf), np.zeros(len(rows)), np.ones(len(rows), np.bool_)
    )
    while (wanted := exists & (np.abs(rank - centre[:, None]) <= reach)).any():
        row, piece = np.nonzero(wanted)
        exists &= ~wanted
        found = _within(
            cases, rows[row], best.point[row], left[wanted], right[wanted], lower[row], upper[row]
        )
        top = found.best_of(row)
        top = top[found.value[top] > best.value[row[top]]]
        for field, values in zip(best, found.take(top), strict=True):
            field[row[top]] = values
        centre[row[top]] = rank[row[top], piece[top]]
    return best


def _nu1_range(left: Floats, right: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The ν1 for which some ν0 within its bounds has left ≤ ν0/ν1 ≤ right."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.fmax(lower[..., 1], lower[..., 0] / right), np.fmin(upper[..., 1], upper[..., 0] / left)


def _within(
    cases: _Cases, rows: Index, start: Floats, left: Floats, right: Floats, lower: Floats, upper: Floats
) -> Optimum:
    """The maximum in one piece. In place of ν0 it moves a share of the way across, which makes a box."""

    def nu0_range(nu1: Floats, some: Index | slice) -> tuple[Floats, Floats]:
        most = np.where(np.isinf(right[some]), np.inf, np.minimum(right[some], 1e300) * nu1)
        low, high = lower[some, 0], upper[some, 0]
        return np.clip(left[some] * nu1, low, high), np.clip(most, low, high)

    def parameters(points: Floats, some: Index | slice) -> Floats:
        least, most = nu0_range(points[..., 1], some)
        return np.stack([least + points[..., 0] * (most - least), points[..., 1], points[..., 2]], axis=-1)

    def evaluate(points: Floats, some: Index) -> Terms:
        around, nudges = stencil(points, low[some], high[some])
        return cases.terms(rows[some], parameters(around, some), nudges)

    least, most = _nu1_range(left, right, lower, upper)
    low = np.column_stack([np.zeros(len(rows)), least, lower[:, 2]])
    high = np.column_stack([np.ones(len(rows)), most, upper[:, 2]])
    first = np.clip(start, low + 1e-3 * (high - low), high - 1e-3 * (high - low))
    least, most = nu0_range(first[:, 1], slice(None))
    first[:, 0] = np.clip((start[:, 0] - least) / np.maximum(most - least, 1e-12), 0.01, 0.99)
    found = ascend(evaluate, first, low, high)
    return found._replace(point=parameters(found.point, slice(None)))
