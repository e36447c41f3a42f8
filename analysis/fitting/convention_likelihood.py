"""The convention model's likelihood with its exact slope, from one pass of the forward filter."""

from __future__ import annotations

from math import log

import numpy as np

from analysis.fitting import convention_slopes
from analysis.fitting.ascent import Terms
from analysis.fitting.convention_slopes import WIDTH, move_slopes, update, weigh_conventions, weigh_habit
from analysis.fitting.record import Record
from analysis.fitting.stepwise_likelihood import StepwiseLikelihood
from analysis.models import convention_cues, convention_rule
from analysis.models.base import Model
from analysis.models.blocks import Block
from analysis.models.convention_loops import Choices, Mask, Reading
from analysis.models.convention_rule import (
    RANGES,
    READINESS,
    READY,
    SEARCH,
    SLIP,
    STATES,
    TYPICAL,
    begin,
    move,
)
from analysis.models.rounds import Floats, Index
from analysis.simulation.resources import in_parts
from analysis.support.compiling import compiled

_STATES, _PARAMETERS = len(STATES), len(RANGES)
_MARGIN = 1e-9  # from the bounds, where some choices would be impossible
# Besides people's typical values: groups that are all slow to begin, a few quick ones, and no convention.
_OTHER_STARTS = (
    {"ready": 0.9, "enter_rota": 0.02, "offer": 0.02, "slip": 0.03},
    {"ready": 0.2, "enter_rota": 0.8, "offer": 0.7, "enter_hold": 0.2, "enter_long": 0.05},
    {"lean": 0.5, "good": 0.1, "bad": 0.1, "shared": 0.02, "enter_hold": 0.05, "slip": 0.2},
)


class ConventionLikelihood(StepwiseLikelihood):
    exact_slopes = True

    def __init__(self, model: type[Model], record: Record) -> None:
        super().__init__(model, record)
        self._readings = {block: Reading(block) for block in record.blocks}

    def _spread(self, lower: Floats, upper: Floats) -> Floats:
        starts = np.array([list((TYPICAL | other).values()) for other in ({}, *_OTHER_STARTS)])
        return np.asarray(np.clip(starts, lower[:, None], upper[:, None]))

    def _of_rows(self, block: Block, groups: Index, weights: Floats, points: Floats, *_: object) -> Terms:
        lower, upper = np.array(list(RANGES.values())).T
        points, size = np.clip(points, lower + _MARGIN, upper - _MARGIN), len(RANGES)
        rows, arrays, weight = len(groups), self._readings[block].arrays, weights.max(axis=1)
        terms = np.zeros(rows), np.zeros((rows, WIDTH)), np.zeros((rows, WIDTH, WIDTH))
        in_parts(
            lambda some: _filter(arrays, groups[some], points[some], *(sums[some] for sums in terms)),
            rows,
            rows * block.scored[:, 0].size,
        )
        return Terms(
            terms[0] * weight,
            terms[1][:, :size] * weight[:, None],
            terms[2][:, :size, :size] * weight[:, None, None],
        )


@compiled(convention_cues, convention_rule, convention_slopes, allocates=True)
def _filter(
    arrays: tuple[Choices, Mask, Floats, Mask, Floats, Floats],
    groups: Index,
    points: Floats,
    value: Floats,
    gradient: Floats,
    information: Floats,
) -> None:
    choices, scored, side, after_optimal, cues, misses = arrays
    players = choices.shape[2]
    belief, chance, slope = np.empty(_STATES), np.empty(_STATES), np.empty((_STATES, WIDTH))
    score, powers = np.empty(WIDTH), np.empty((players + 1, 2))
    for row in range(len(groups)):
        group, own, product = groups[row], points[row], 1.0
        for k in range(players + 1):
            powers[k, 0], powers[k, 1] = own[SLIP] ** k, (1 - own[SLIP]) ** k
        begin(belief, own)
        slope.fill(0)
        slope[SEARCH, READINESS], slope[READY, READINESS] = -1, 1
        for t in range(len(side)):
            move_slopes(slope, belief, after_optimal[group, t], own)
            move(belief, after_optimal[group, t], own)
            counted, chance[SEARCH], chance[READY] = 0, 1, 1
            for player in range(players):
                if scored[group, t, player]:
                    counted += 1
                    made = choices[group, t, player]
                    weigh_habit(slope, belief, chance, cues[group, t, player], made, side[t], own)
            if not counted:
                continue
            weigh_conventions(slope, belief, chance, misses[group, t], counted, powers)
            product *= update(slope, belief, chance, score)
            if product < 1e-100:  # logarithms are slow, so they are taken rarely
                value[row], product = value[row] + log(product), 1.0
            for p in range(WIDTH):
                gradient[row, p] += score[p]
            for a in range(_PARAMETERS):
                for p in range(WIDTH):
                    information[row, a, p] += score[a] * score[p]
        value[row] += log(product)
