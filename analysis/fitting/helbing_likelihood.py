"""The likelihood of the paper's model, from counts.

Given the memory, a decision's shortfall and dissatisfaction do not depend on ν0, ν1 or q. So one replay for
each memory reduces the data to counts of flips and stays, and every fit after that is cheap.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from analysis.fitting.ascent import FLOOR, Optimum
from analysis.fitting.helbing_search import Care, Cases, climb, search_pieces
from analysis.fitting.likelihood import Likelihood, Problems, tally
from analysis.fitting.record import Record
from analysis.learning.rule import Parameters, flip_probability
from analysis.models.base import Floats
from analysis.models.helbing import Helbing
from analysis.models.rounds import Index

# ν0, ν1, q. Two flips undo each other, so q and ν can trade places: there are starts on both sides of 1/2.
_STARTS = np.array(
    [(nu0, nu1, q) for nu0, nu1 in ((0.02, 0.2), (0.15, 0.6), (0.4, 0.95), (0.8, 0.3)) for q in (0.15, 0.85)]
)
_AFRESH, _FROM_NEAR = Care(reach=40, tolerance=1e-7), Care(reach=2, tolerance=1e-7)
_RESAMPLING = Care(reach=1, tolerance=1e-3)  # which is about a thirtieth of a standard error
_AT_ONCE = 2_000_000  # cases in a search

# From pairs of a problem and a memory to their starts, indexed [pair, start, parameter].
Starts = Callable[[Index, Index], Floats]


class HelbingLikelihood(Likelihood):
    whole = ("memory",)

    def __init__(self, model: type[Helbing], record: Record) -> None:
        super().__init__(model, record)
        self._helbing = model
        # By memory: the counts by seat and kind of decision, and the shortfalls that occur.
        self._tallies: dict[int, tuple[sparse.csr_array, Floats]] = {}

    def maximise(self, problems: Problems, near: Floats | None = None) -> Optimum:
        if near is None:
            return self._maximise(problems, lambda some, _: np.tile(_STARTS, (len(some), 1, 1)), _AFRESH)
        return self._maximise(problems, lambda some, _: near[some, None, :3], _FROM_NEAR)

    def resampled(self, sample: Problems, estimate: Floats, weights: sparse.csr_array) -> Floats:
        """For each memory, the resamples start from the sample's own best values for that memory."""
        first, memories, cases = self._cases(sample)
        starts = np.tile(np.vstack([estimate[:3], _STARTS]), (len(first), 1, 1))
        own = climb(cases, starts, sample.lower[first, :3], sample.upper[first, :3]).point
        resamples = sample.weighted(weights)
        # Refitting a resample gains far less than one group's whole share, so memories far behind are out.
        values = weights @ np.column_stack(
            [self._log_likelihoods(*pair) for pair in zip(memories, own, strict=True)]
        )
        groups = self.record.seats["group_number"].iloc[sample.weights.indices].nunique()
        close = np.where(
            values >= values.max(axis=1, keepdims=True) * (1 + 2 / groups) - 20, memories, np.nan
        )
        resamples.lower[:, 3], resamples.upper[:, 3] = np.nanmin(close, axis=1), np.nanmax(close, axis=1)
        return self._maximise(resamples, lambda _, memory: own[memory - memories[0], None], _RESAMPLING).point

    def _log_likelihoods(self, memory: int, point: Floats) -> Floats:
        counts, shortfalls = self._tallies[memory]
        flips = flip_probability([[False], [True]], shortfalls[:, None, None], *point)
        return np.asarray(counts @ np.log(np.maximum(np.abs(flips - [0, 1]), FLOOR)).ravel())

    def _maximise(self, problems: Problems, starts: Starts, care: Care) -> Optimum:
        memories = self._prepare(problems)
        kinds = max(self._tallies[memory][0].shape[1] for memory in memories)
        most_choices = ((problems.weights > 0) @ self.record.scored).max()
        at_once = max(1, int(_AT_ONCE / min(kinds, most_choices) / len(memories)))
        parts = []
        for batch in np.split(np.arange(len(problems)), range(at_once, len(problems), at_once)):
            problem, memory, cases = self._cases(problems.take(batch))
            lower, upper = problems.lower[batch[problem], :3], problems.upper[batch[problem], :3]
            found = climb(cases, starts(batch[problem], memory), lower, upper)
            # The kinks can cost a climb a little, so every memory that came close stays in the race.
            highest = found.value[found.best_of(problem)][problem]
            rows = np.flatnonzero(found.value >= 1.003 * highest - 4)
            found = search_pieces(cases, rows, found.point[rows], lower[rows], upper[rows], care)
            # Of memories that fit equally well, the shortest wins.
            best = found._replace(value=found.value - 1e-6 * memory[rows]).best_of(problem[rows])
            parts.append(found._replace(point=np.column_stack([found.point, memory[rows]])).take(best))
        return Optimum(*map(np.concatenate, zip(*parts, strict=True)))

    def _cases(self, problems: Problems) -> tuple[Index, Index, Cases]:
        """A row for each memory that each problem allows: its problem, its memory and its cases."""
        memories = np.array(self._prepare(problems))[:, None]
        allowed = (problems.lower[:, 3] <= memories) & (memories <= problems.upper[:, 3])
        counts = [
            (problems.weights[np.flatnonzero(some)] @ self._tallies[memory][0], self._tallies[memory][1])
            for memory, some in zip(memories[:, 0], allowed, strict=True)
        ]
        position, problem = np.nonzero(allowed)
        return problem, memories[position, 0], Cases.of(counts)

    def _prepare(self, problems: Problems) -> list[int]:
        """Replay with each memory that the problems span."""
        memories = list(range(int(problems.lower[:, 3].min()), int(problems.upper[:, 3].max()) + 1))
        missing, blocks = [memory for memory in memories if memory not in self._tallies], self.record.blocks
        hindsights = [self._helbing.hindsight(block) for block in blocks] if missing else []
        for memory in missing:
            seen = [hindsight.outlook(Parameters(memory=memory)) for hindsight in hindsights]
            # Below 0 a shortfall has no effect.
            levels = [np.maximum(outlook.shortfall, 0) for outlook in seen]
            shortfalls = np.unique(np.concatenate([[0], *(level.ravel() for level in levels)]))
            kinds = [
                4 * np.searchsorted(shortfalls, level)
                + 2 * own.dissatisfied
                + (b.choices[1:] == own.standing)
                for b, own, level in zip(blocks, seen, levels, strict=True)
            ]
            self._tallies[memory] = tally(self.record, kinds, 4 * len(shortfalls)), shortfalls
        return memories
