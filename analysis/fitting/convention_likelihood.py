"""The convention model's likelihood with its exact slope, from one pass of the forward filter."""

from __future__ import annotations

from math import log

import numpy as np

from analysis.fitting.ascent import Terms
from analysis.fitting.record import Record
from analysis.fitting.stepwise_likelihood import StepwiseLikelihood
from analysis.models import convention_cues, convention_rule
from analysis.models.base import Model
from analysis.models.blocks import Block
from analysis.models.compiling import compiled, in_parts
from analysis.models.convention_cues import BY_ROTA, CONVENTIONS, KINDS, WITH_EITHER, WITH_ONE
from analysis.models.convention_loops import Choices, Mask, Reading
from analysis.models.convention_rule import (
    ENTER_HOLD,
    ENTER_LONG,
    ENTER_ROTA,
    GOOD,
    HOLD,
    LEAN,
    LONG,
    OFFER,
    RANGES,
    READINESS,
    READY,
    ROTA,
    SEARCH,
    SLIP,
    TYPICAL,
)
from analysis.models.rounds import Floats, Index

_STATES = LONG + 1
_WIDTH = 12  # the parameters, padded to a whole number of vector registers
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
        return np.clip(starts, lower[:, None], upper[:, None])

    def _of_rows(self, block: Block, groups: Index, weights: Floats, points: Floats, *_: object) -> Terms:
        lower, upper = np.array(list(RANGES.values())).T
        points, size = np.clip(points, lower + _MARGIN, upper - _MARGIN), len(RANGES)
        rows, arrays, weight = len(groups), self._readings[block].arrays, weights.max(axis=1)
        terms = np.zeros(rows), np.zeros((rows, _WIDTH)), np.zeros((rows, _WIDTH, _WIDTH))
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


@compiled(convention_cues, convention_rule, allocates=True)
def _filter(
    arrays: tuple[Choices, Mask, Floats, Mask, Floats, Floats],
    groups: Index,
    points: Floats,
    value: Floats,
    gradient: Floats,
    information: Floats,
) -> None:
    """`move` and `weigh` of the rule, carrying along the slope of each state's chance in every parameter."""
    choices, scored, side, after_optimal, cues, misses = arrays
    players = choices.shape[2]
    belief, slope, score = np.empty(_STATES), np.empty((_STATES, _WIDTH)), np.empty(_WIDTH)
    # The chance of a round's choices in each state, and the slopes of its log.
    chance, rise = np.empty(_STATES), np.zeros((_STATES, _WIDTH))
    missed, kept = np.ones(players + 1), np.ones(players + 1)
    for row in range(len(groups)):
        group, own = groups[row], points[row]
        offer, slip, rota, hold, long = (
            own[OFFER],
            own[SLIP],
            own[ENTER_ROTA],
            own[ENTER_HOLD],
            own[ENTER_LONG],
        )
        by_miss, by_keep, product = 1 / slip, 1 / (1 - slip), 1.0
        for k in range(players):
            missed[k + 1], kept[k + 1] = missed[k] * slip, kept[k] * (1 - slip)
        belief.fill(0)
        slope.fill(0)
        belief[SEARCH], belief[READY] = 1 - own[READINESS], own[READINESS]
        slope[SEARCH, READINESS], slope[READY, READINESS] = -1, 1

        for t in range(len(side)):
            if after_optimal[group, t]:
                stay, search, ready = (1 - hold) * (1 - long), belief[SEARCH], belief[READY]
                for p in range(_WIDTH):
                    free = slope[SEARCH, p] + slope[READY, p] * (1 - rota)
                    slope[ROTA, p] += slope[READY, p] * rota
                    slope[HOLD, p] += free * hold
                    slope[LONG, p] += free * (1 - hold) * long
                    slope[SEARCH, p] *= stay
                    slope[READY, p] *= (1 - rota) * stay
                waiting = ready * (1 - rota)
                slope[ROTA, ENTER_ROTA] += ready
                slope[HOLD, ENTER_ROTA] -= ready * hold
                slope[LONG, ENTER_ROTA] -= ready * (1 - hold) * long
                slope[READY, ENTER_ROTA] -= ready * stay
                slope[HOLD, ENTER_HOLD] += search + waiting
                slope[LONG, ENTER_HOLD] -= (search + waiting) * long
                slope[LONG, ENTER_LONG] += (search + waiting) * (1 - hold)
                for state, left in (SEARCH, search), (READY, waiting):
                    slope[state, ENTER_HOLD] -= left * (1 - long)
                    slope[state, ENTER_LONG] -= left * (1 - hold)
            else:
                for p in range(_WIDTH):
                    slope[READY, p] += slope[ROTA, p]
                    slope[SEARCH, p] += slope[HOLD, p] + slope[LONG, p]
                    slope[ROTA, p] = slope[HOLD, p] = slope[LONG, p] = 0
            convention_rule.move(belief, after_optimal[group, t], own)

            counted, chance[SEARCH], chance[READY] = 0, 1, 1
            for p in range(_WIDTH):
                rise[SEARCH, p] = rise[READY, p] = 0
            for player in range(players):
                if not scored[group, t, player]:
                    continue
                with_one, with_either = 0.5 + side[t] * (own[LEAN] - 0.5), 1.0
                for kind in range(KINDS):
                    with_one += own[GOOD + kind] * cues[group, t, player, WITH_ONE + kind]
                    with_either += own[GOOD + kind] * cues[group, t, player, WITH_EITHER + kind]
                by_weight, on_two = 1 / with_either, choices[group, t, player] - 1
                habit = with_one * by_weight
                pull = cues[group, t, player, BY_ROTA] - habit
                # Each is the chance of the choice made, with a minus sign for choice 2.
                searching, offering = habit - on_two, habit + offer * pull - on_two
                counted += 1
                chance[SEARCH] *= abs(searching)
                chance[READY] *= abs(offering)
                by_offering = 1 / offering
                rise[READY, OFFER] += pull * by_offering
                for state, factor in (
                    (SEARCH, by_weight / searching),
                    (READY, by_weight * (1 - offer) * by_offering),
                ):
                    rise[state, LEAN] += factor * side[t]
                    for kind in range(KINDS):
                        either = cues[group, t, player, WITH_EITHER + kind]
                        rise[state, GOOD + kind] += factor * (
                            cues[group, t, player, WITH_ONE + kind] - habit * either
                        )
            if not counted:
                continue
            for state in SEARCH, READY:
                for p in range(_WIDTH):
                    slope[state, p] = (slope[state, p] + belief[state] * rise[state, p]) * chance[state]
            for state in range(ROTA, ROTA + CONVENTIONS):
                chance[state] = by_slip = 0.0
                for k in range(counted + 1):
                    term = misses[group, t, state - ROTA, k] * missed[k] * kept[counted - k]
                    chance[state] += term
                    by_slip += term * (k * by_miss - (counted - k) * by_keep)
                for p in range(_WIDTH):
                    slope[state, p] *= chance[state]
                slope[state, SLIP] += belief[state] * by_slip

            total = 1e-200
            for state in range(_STATES):
                total += belief[state] * chance[state]
            by_total = 1 / total
            for p in range(_WIDTH):
                score[p] = (slope[0, p] + slope[1, p] + slope[2, p] + slope[3, p] + slope[4, p]) * by_total
                gradient[row, p] += score[p]
            for state in range(_STATES):
                # A chance that has dwindled this far would be slow to compute with, and could never recover.
                belief[state] = now = belief[state] * chance[state] * by_total + 1e-100
                for p in range(_WIDTH):
                    slope[state, p] = slope[state, p] * by_total - now * score[p] + 1e-100
            for a in range(_WIDTH - 2):
                for p in range(_WIDTH):
                    information[row, a, p] += score[a] * score[p]
            product *= total
            if product < 1e-100:  # logarithms are slow, so they are taken rarely
                value[row], product = value[row] + log(product), 1.0
        value[row] += log(product)
