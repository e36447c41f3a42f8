"""Q-learning's likelihood with its exact slope, compiled. The model itself is in `models.q_learning`."""

from __future__ import annotations

from math import exp, log
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.fitting.ascent import Terms
from analysis.fitting.record import Record
from analysis.fitting.stepwise_likelihood import StepwiseLikelihood
from analysis.models.base import Model
from analysis.models.blocks import Block
from analysis.models.q_learning import STEEPEST, rewards
from analysis.models.rounds import Floats, Index
from analysis.simulation.resources import in_parts
from analysis.support.compiling import compiled

Histories = tuple[Index, NDArray[np.bool_], Floats]  # situations, scored and rewards: [group, player, round]


class QLearningLikelihood(StepwiseLikelihood):
    exact_slopes = True

    def __init__(self, model: type[Model], record: Record) -> None:
        super().__init__(model, record)
        self._histories = {block: _histories(block) for block in record.blocks}

    def _of_rows(self, block: Block, groups: Index, weights: Floats, points: Floats, *_: object) -> Terms:
        rows, histories = len(groups), self._histories[block]
        terms = Terms(np.zeros(rows), np.zeros((rows, 3)), np.zeros((rows, 3, 3)))

        def work(some: slice) -> None:
            _learn(histories, groups[some], weights[some], points[some], STEEPEST, *(s[some] for s in terms))

        in_parts(work, rows, rows * block.scored[:, 0].size)
        return terms


def _histories(block: Block) -> Histories:
    games = block.schedule.index(len(block.choices))[:, None, None]
    paid = rewards(block.schedule)[games, block.situations]

    def by_player(array: NDArray[Any]) -> NDArray[Any]:
        return np.array(array.transpose(1, 2, 0), order="C")

    return by_player(block.situations), by_player(block.scored), by_player(paid)


@compiled(allocates=True)
def _learn(
    histories: Histories,
    groups: Index,
    weights: Floats,
    points: Floats,
    steepest: float,
    value: Floats,
    gradient: Floats,
    information: Floats,
) -> None:
    met, scored, paid = histories
    players = met.shape[1]
    # By situation and choice: the worth, and its slopes in the learning rate and the discount.
    worth = np.empty((2 * players, 2, 3))
    for row in range(len(groups)):
        group, rate, discount, precision = groups[row], points[row, 0], points[row, 1], points[row, 2]
        for player in range(players):
            weight, odds = weights[row, player], 1.0
            if not weight:
                continue
            worth.fill(0)
            for t in range(scored.shape[2]):
                now = met[group, player, t]
                if t:
                    then, made = met[group, player, t - 1], int(now >= players)
                    best = int(worth[now, 1, 0] > worth[now, 0, 0])
                    ahead = worth[now, best, 0]
                    error = paid[group, player, t] + discount * ahead - worth[then, made, 0]
                    for k, direct in (1, error), (2, rate * ahead):
                        worth[then, made, k] += direct + rate * (
                            discount * worth[now, best, k] - worth[then, made, k]
                        )
                    worth[then, made, 0] += rate * error
                if not scored[group, player, t]:
                    continue
                made = int(met[group, player, t + 1] >= players)
                lead = worth[now, made, 0] - worth[now, 1 - made, 0]
                against = exp(-min(max(precision * lead, -steepest), steepest))
                odds *= 1 + against
                if odds > 1e200:  # logarithms are slow, so they are taken rarely
                    value[row], odds = value[row] - weight * log(odds), 1.0
                surprise = against / (1 + against) if abs(precision * lead) < steepest else 0.0
                score = (
                    surprise * precision * (worth[now, made, 1] - worth[now, 1 - made, 1]),
                    surprise * precision * (worth[now, made, 2] - worth[now, 1 - made, 2]),
                    surprise * lead,
                )
                for a in range(3):
                    gradient[row, a] += weight * score[a]
                    for b in range(3):
                        information[row, a, b] += weight * score[a] * score[b]
            value[row] -= weight * log(odds)
