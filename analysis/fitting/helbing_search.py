"""The best ν0, ν1 and q for one memory.

ν = max(ν0, ν1·shortfall) puts a kink wherever ν0/ν1 equals a shortfall that occurs. A maximum can sit on a
kink, or on each side of one. So after a first climb, the smooth pieces between kinks are searched one by one.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import log

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from analysis.fitting.ascent import FLOOR, Optimum, Terms, ascend, stencil
from analysis.models.base import Floats
from analysis.models.rounds import Index
from analysis.simulation.resources import in_parts
from analysis.support.compiling import compiled


@dataclass(frozen=True, kw_only=True)
class Care:
    reach: int  # pieces searched on each side of the best one
    tolerance: float  # in log-likelihood


@dataclass(frozen=True, eq=False)
class Cases:
    """The kinds of decision in each problem, by rising shortfall, as [problem, kind]; padded with count 0."""

    count: Floats
    shortfall: Floats
    dissatisfied: NDArray[np.bool_]
    stayed: NDArray[np.bool_]
    widths: Index  # [problem]: how many kinds it has

    @classmethod
    def of(cls, tallies: Sequence[tuple[sparse.csr_array, Floats]]) -> Cases:
        """From counts by kind (4 × the shortfall's rank + 2 × dissatisfied + stayed), and the shortfalls."""
        for counts, _ in tallies:
            counts.sort_indices()
        widths = np.concatenate([np.diff(counts.indptr) for counts, _ in tallies])
        used = np.arange(widths.max()) < widths[:, None]
        count, shortfall, kind = np.zeros(used.shape), np.zeros(used.shape), np.zeros(used.shape, np.int8)
        count[used] = np.concatenate([counts.data for counts, _ in tallies])
        shortfall[used] = np.concatenate([levels[counts.indices // 4] for counts, levels in tallies])
        kind[used] = np.concatenate([counts.indices % 4 for counts, _ in tallies])
        return cls(count, shortfall, kind >= 2, kind % 2 == 1, widths)

    def terms(self, problems: Index, around: Floats, nudges: Floats) -> Terms:
        """At the points of a stencil, as `terms_of` would give them."""
        terms = Terms(np.zeros(len(problems)), np.zeros((len(problems), 3)), np.zeros((len(problems), 3, 3)))
        cases = self.count, self.shortfall, self.dissatisfied, self.stayed, self.widths
        around = np.ascontiguousarray(around.swapaxes(0, 1))

        def work(some: slice) -> None:
            _add_up(cases, problems[some], around[some], nudges[some], FLOOR, *(sums[some] for sums in terms))

        in_parts(work, len(problems), int(self.widths[problems].sum()))
        return terms


@compiled(allocates=True)
def _add_up(
    cases: tuple[Floats, Floats, NDArray[np.bool_], NDArray[np.bool_], Index],
    problems: Index,
    around: Floats,
    nudges: Floats,
    floor: float,
    value: Floats,
    gradient: Floats,
    information: Floats,
) -> None:
    count, shortfall, dissatisfied, stayed, widths = cases
    chance, score = np.empty(4), np.empty(3)
    for row, problem in enumerate(problems):
        for kind in range(widths[problem]):
            for k in range(4):  # `flip_probability`, for one case
                nu = min(max(around[row, k, 0], around[row, k, 1] * shortfall[problem, kind]), 1.0)
                flip = nu + around[row, k, 2] * dissatisfied[problem, kind] * (1 - 2 * nu)
                chance[k] = abs(flip - stayed[problem, kind])
            here, times = max(chance[0], floor), count[problem, kind]
            value[row] += times * log(here)
            for a in range(3):
                score[a] = (chance[a + 1] - chance[0]) / (here * nudges[row, a]) if nudges[row, a] else 0.0
            for a in range(3):
                gradient[row, a] += times * score[a]
                for b in range(3):
                    information[row, a, b] += times * score[a] * score[b]


def climb(cases: Cases, starts: Floats, lower: Floats, upper: Floats) -> Optimum:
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
        steps=25,
        tolerance=0.05,
    )
    return found.take(found.best_of(family))


def search_pieces(
    cases: Cases, rows: Index, start: Floats, lower: Floats, upper: Floats, care: Care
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

    best = Optimum(start.copy(), np.full(len(rows), -np.inf), np.ones(len(rows), np.bool_))
    while (wanted := exists & (np.abs(rank - centre[:, None]) <= care.reach)).any():
        row, piece = np.nonzero(wanted)
        exists &= ~wanted
        found = _within(
            cases, rows[row], best.point[row], left[wanted], right[wanted], lower[row], upper[row], care
        )
        top = found.best_of(row)
        top = top[found.value[top] > best.value[row[top]] + care.tolerance]
        for field, values in zip(best, found.take(top), strict=True):
            field[row[top]] = values
        centre[row[top]] = rank[row[top], piece[top]]
    return best


def _nu1_range(left: Floats, right: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The ν1 for which some ν0 within its bounds has left ≤ ν0/ν1 ≤ right."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.fmax(lower[..., 1], lower[..., 0] / right), np.fmin(upper[..., 1], upper[..., 0] / left)


def _within(
    cases: Cases,
    rows: Index,
    start: Floats,
    left: Floats,
    right: Floats,
    lower: Floats,
    upper: Floats,
    care: Care,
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
    found = ascend(evaluate, first, low, high, tolerance=care.tolerance)
    return found._replace(point=parameters(found.point, slice(None)))
