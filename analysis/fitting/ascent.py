"""Damped Newton ascent within bounds, for thousands of small problems at once.

SciPy's optimisers take one problem at a time. Starts, resamples, folds and players are many problems that
one pass through the data can serve together.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.models.base import Floats
from analysis.models.rounds import Index

# While searching, an impossible choice costs log(FLOOR), so that the other choices still count.
FLOOR = 1e-12


class Terms(NamedTuple):
    """A log-likelihood near a point. The first axis is the problem."""

    value: Floats
    gradient: Floats
    information: Floats  # stands in for minus the Hessian


class Optimum(NamedTuple):
    point: Floats  # [problem, parameter]
    value: Floats
    converged: NDArray[np.bool_]

    def take(self, problems: Index) -> Optimum:
        return Optimum(*(field[problems] for field in self))  # type: ignore[arg-type]

    def best_of(self, families: Index) -> Index:
        """The position of the highest optimum in each family, by family."""
        order = np.lexsort((-self.value, families))
        return order[np.unique(families[order], return_index=True)[1]]


def stencil(point: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The points, then nudged inwards along each axis: [1 + axis, problem, parameter]. And the nudges."""
    nudges = 1e-7 * (upper - lower) * np.where(2 * point < lower + upper, 1, -1)
    directions = np.eye(point.shape[1] + 1, point.shape[1], -1)
    return point + directions[:, None, :] * nudges, nudges


def terms_of(chances: Floats, counts: Floats, nudges: Floats) -> Terms:
    """From the chances of what happened at a stencil's points, [1 + axis, problem, case], and its counts.

    The information is the scores' outer product (Berndt, Hall, Hall & Hausman 1974).
    """
    here = np.maximum(chances[0], FLOOR)
    scores = (chances[1:] - chances[0]) / here
    scores /= np.where(nudges == 0, 1, nudges).T[:, :, None]
    weighted = (scores * counts).transpose(1, 0, 2)
    value = np.einsum("bc,bc->b", counts, np.log(here))
    return Terms(value, weighted.sum(axis=2), weighted @ scores.transpose(1, 2, 0))


def ascend(
    evaluate: Callable[[Floats, Index], Terms],
    start: Floats,
    lower: Floats,
    upper: Floats,
    *,
    steps: int = 200,
    tolerance: float = 1e-7,
    aim: Floats | None = None,
) -> Optimum:
    """`evaluate(points, problems)` is asked only about the problems that are still climbing.

    A climb is given up if the steps left, each gaining twice what this one promises, would miss its `aim`.
    """
    point, going = np.clip(start, lower, upper), np.arange(len(start))
    value, gradient, information = evaluate(point, going)
    damping = np.full(len(point), 1e-4)
    for left in range(steps, 0, -1):
        here = point[going], lower[going], upper[going], gradient[going], information[going]
        trial, promise = _step(*here, damping[going])
        hopeful = promise > tolerance
        if aim is not None:
            hopeful &= value[going] + 2 * left * promise > aim[going]
        going, trial = going[hopeful], trial[hopeful]
        if not len(going):
            break
        there, move = evaluate(trial, going), trial - point[going]
        gain, slope = there.value - value[going], np.einsum("bp,bp->b", gradient[going], move)
        better = gain > 0
        damping[going] = np.where(
            better & (gain > 0.1 * slope), damping[going] / 5, damping[going] * 8 + 1e-3
        )
        moved = going[better]
        bend = gradient[moved] - there.gradient[better]
        information[moved] = _with_secant(there.information[better], move[better], bend)
        point[moved], value[moved], gradient[moved] = (
            trial[better],
            there.value[better],
            there.gradient[better],
        )
    return Optimum(point, value, ~np.isin(np.arange(len(point)), going))


def _step(
    point: Floats, lower: Floats, upper: Floats, gradient: Floats, information: Floats, damping: Floats
) -> tuple[Floats, Floats]:
    """The next point to try, and the gain that the slope promises."""
    scale = np.sqrt(np.maximum(np.einsum("bpp->bp", information), 0))
    pinned = ((point <= lower) & (gradient <= 0)) | ((point >= upper) & (gradient >= 0)) | (scale < 1e-9)
    scale, identity = np.maximum(scale, 1e-9), np.eye(point.shape[1])
    matrix = information / scale[:, :, None] / scale[:, None, :] + (damping + 1e-9)[:, None, None] * identity

    def solve(held: NDArray[np.bool_], by: Floats) -> Floats:
        right = np.where(held, by * scale, gradient / scale)
        move = np.linalg.solve(np.where(held[:, :, None], identity, matrix), right[:, :, None])
        return np.asarray(move[:, :, 0] / scale)

    move = solve(pinned, np.zeros_like(point))
    inside = np.clip(point + move, lower, upper)
    # What would cross a bound stops there, and the others make up for it.
    held = pinned | (inside != point + move)
    trial = np.where(held, inside, np.clip(point + solve(held, inside - point), lower, upper))
    return np.where(pinned, point, trial), np.einsum("bp,bp->b", gradient, move)


def _with_secant(information: Floats, move: Floats, bend: Floats) -> Floats:
    """One BFGS correction. The outer product misjudges the curvature of a model that is wrong."""
    pushed = np.einsum("bpq,bq->bp", information, move)
    assumed, found = np.einsum("bp,bp->b", move, pushed), np.einsum("bp,bp->b", move, bend)
    sound = (found > 0.05 * assumed) & (found < 5 * assumed)
    gained, lost = (
        v[:, :, None] * v[:, None, :] / np.where(sound, size, np.inf)[:, None, None]
        for v, size in ((bend, found), (pushed, assumed))
    )
    return information + gained - lost
