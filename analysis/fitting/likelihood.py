"""A model's likelihood as something to maximise many times over, with the seats weighted differently."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analysis.fitting.ascent import Optimum
from analysis.fitting.record import Record
from analysis.models.base import Floats, Model
from analysis.models.rounds import Index


@dataclass(frozen=True, eq=False)
class Problems:
    """A treatment, a player, a resample and a fold are all weights on the seats. Equal bounds fix a value."""

    weights: sparse.csr_array  # [problem, seat]
    lower: Floats  # [problem, parameter]
    upper: Floats

    def __len__(self) -> int:
        return len(self.lower)

    def take(self, problems: Index) -> Problems:
        return Problems(self.weights[problems], self.lower[problems], self.upper[problems])

    def weighted(self, weights: sparse.csr_array, problems: Index | None = None) -> Problems:
        """Other weights, each with the bounds of one of these problems, by default the first."""
        problems = np.zeros(weights.shape[0], np.intp) if problems is None else problems
        return Problems(weights, self.lower[problems], self.upper[problems])

    def fixing(self, parameters: Index, values: Floats) -> Problems:
        """With one more parameter fixed in each problem."""
        chosen = np.arange(self.lower.shape[1]) == parameters[:, None]
        return Problems(
            self.weights, *(np.where(chosen, values[:, None], b) for b in (self.lower, self.upper))
        )


class Likelihood(ABC):
    whole: tuple[str, ...] = ()  # parameters that are whole numbers

    def __init__(self, model: type[Model], record: Record) -> None:
        self.model, self.record = model, record
        self.names = list(model.ranges(record.sizes))

    @abstractmethod
    def maximise(self, problems: Problems, near: Floats | None = None) -> Optimum:
        """Search the whole range, or only from the points `near`, which are optima of similar problems."""

    def resampled(self, sample: Problems, estimate: Floats, weights: sparse.csr_array) -> Floats:
        """The estimates of one problem under other weights."""
        return self.maximise(sample.weighted(weights), np.tile(estimate, (weights.shape[0], 1))).point

    def attempt(self, problems: Problems, near: Floats, aim: Floats) -> Optimum:
        """`maximise`, which may give up on a problem whose value is sure to stay far below its `aim`."""
        return self.maximise(problems, near)

    def in_play(self, problems: Problems) -> np.ndarray:
        """Which parameters count towards the BIC, indexed [problem, parameter]."""
        return problems.lower < problems.upper

    def by_seat(self, points: Floats, problem_of_seat: Index) -> dict[str, Floats]:
        return dict(zip(self.names, points[problem_of_seat].T, strict=True))


def tally(record: Record, cases: Sequence[Index], kinds: int) -> sparse.csr_array:
    """How often each seat met each kind of case, from an array like `scored` for each block."""
    seats = [np.broadcast_to(block.seats, block.scored.shape)[block.scored] for block in record.blocks]
    met = np.concatenate([case[block.scored] for block, case in zip(record.blocks, cases, strict=True)])
    return sparse.csr_array((np.ones(len(met)), (np.concatenate(seats), met)), (len(record.scored), kinds))
