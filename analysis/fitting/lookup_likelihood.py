"""The best fit of a lookup model: each chance is a share of its cases."""

from __future__ import annotations

import numpy as np

from analysis.fitting.ascent import FLOOR, Optimum
from analysis.fitting.likelihood import Likelihood, Problems, tally
from analysis.fitting.record import Record
from analysis.models.base import Floats
from analysis.models.lookup import Lookup


class LookupLikelihood(Likelihood):
    def __init__(self, model: type[Lookup], record: Record) -> None:
        super().__init__(model, record)
        cases = []
        for block in record.blocks:
            own = np.array([self.names.index(name) for name in model.ranges([block.schedule.players])])
            position, choice = model.rules(block)
            cases.append(2 * own[position] + (block.choices[1:] != choice))
        self._counts = tally(record, cases, 2 * len(self.names))

    def maximise(self, problems: Problems, near: Floats | None = None) -> Optimum:
        hits, misses = self._cases(problems)
        share = np.divide(hits, hits + misses, out=np.full(hits.shape, 0.5), where=hits + misses > 0)
        point = np.clip(share, problems.lower, problems.upper)
        value = hits * np.log(np.maximum(point, FLOOR)) + misses * np.log(np.maximum(1 - point, FLOOR))
        return Optimum(point, value.sum(axis=1), np.ones(len(point), np.bool_))

    def in_play(self, problems: Problems) -> np.ndarray:
        """A situation that nobody met costs no parameter."""
        return np.asarray(super().in_play(problems) & (np.add(*self._cases(problems)) > 0))

    def _cases(self, problems: Problems) -> tuple[Floats, Floats]:
        counts = (problems.weights @ self._counts).toarray()
        return counts[:, ::2], counts[:, 1::2]
