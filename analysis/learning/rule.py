"""The learning rule of Helbing, Schönhof, Stark & Hołyst (2005, section 5), in plain NumPy.

Simulation and the lab's artificial players take the same two steps each round:

    outlook = learners.observe(choices)
    choices = outlook.choose(uniform_random_numbers)  # in the lab: what was really chosen
    learners.adopt(choices)

Replay knows all the choices beforehand, and applies `judge` to all rounds at once.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.games.payoff_steps import Grid, grid_of
from analysis.games.schedule import Schedule
from analysis.learning.parameters import Parameters, Start, by_agent

__all__ = ["Learners", "Outlook", "Parameters", "Start", "flip_probability", "judge"]

Whole: TypeAlias = "NDArray[np.int64] | int"


def flip_probability(
    dissatisfied: ArrayLike, shortfall: ArrayLike, nu0: ArrayLike, nu1: ArrayLike, q: ArrayLike
) -> NDArray[np.float64]:
    """The chance that the response flips once, from dissatisfaction or at random: twice undoes it."""
    nu = np.minimum(np.maximum(nu0, np.multiply(nu1, shortfall)), 1.0)
    return np.asarray(nu + np.multiply(q, dissatisfied) * (1.0 - (nu + nu)))


@dataclass(frozen=True, eq=False)
class Outlook:
    """How each agent stands after a round, indexed [group, player]."""

    aspiration: NDArray[np.float64]  # the mean payoff of the last `memory` rounds
    shortfall: NDArray[np.float64]  # (best - aspiration) / (best - worst); may lie outside 0 to 1
    standing: NDArray[np.int8]  # the response to the situation just met, before any flip
    dissatisfied: NDArray[np.bool_]  # the mean payoff since it last met it is below the aspiration
    flip_probability: NDArray[np.float64]  # the chance that the next choice is not the standing response

    def choose(self, uniform: ArrayLike) -> NDArray[np.int8]:
        """The next choices, from one random number in [0, 1) for each agent."""
        return np.where(np.less(uniform, self.flip_probability), 3 - self.standing, self.standing)


def judge(
    grid: Grid, game: Whole, recent: Whole, window: Whole, since: Whole, ago: Whole
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.bool_]]:
    """The aspiration, the shortfall, and whether the agent is dissatisfied. Payoffs are in the grid's steps.

    It earned `recent` in the last `window` rounds, and `since` in the `ago` rounds since it last met this
    situation; `ago` is 0 if it never has.
    """
    players = grid.steps.shape[1] // 2
    shortfall = (grid.best[game] * window - recent * players) * (1 / (grid.span[game] * window))
    # Two means, compared without dividing.
    dissatisfied = (ago > 0) & (since * window < recent * ago)
    return (
        np.asarray(grid.lowest + grid.step * recent / window),
        np.asarray(shortfall),
        np.asarray(dissatisfied),
    )


class Learners:
    """What the agents of some groups remember. Choices go in and come out as 1s and 2s, [group, player]."""

    def __init__(
        self, schedule: Schedule, groups: int, parameters: Parameters, start: Start | None = None
    ) -> None:
        players = schedule.players
        start = start or Start.of(schedule.game_at(1))
        self._schedule, self._grid, self._round = schedule, grid_of(schedule), 0
        self._position = {game: position for position, game in enumerate(schedule.games)}
        self._nu0, self._nu1, self._q, self._memory = (
            by_agent(name, value, groups, players) for name, value in vars(parameters).items()
        )
        self._memories: list[int] = np.unique(parameters.memory).tolist()
        self._first = by_agent("The first choice", start.choice, groups, players).astype(np.int8)

        # One cell for each agent and situation. A situation is the own choice and how many others chose 2.
        self._responses = start.responses(groups, players).ravel()
        self._last_met = np.zeros(self._responses.size, np.int64)  # 0 is never
        self._total_then = np.zeros(self._responses.size, np.int64)
        self._first_cell = np.arange(groups * players).reshape(groups, players) * 2 * players
        self._cell = self._first_cell
        # Cumulative payoffs, in steps of the grid, as far back as the longest memory reaches.
        self._totals = deque([np.zeros((groups, players), np.int64)], maxlen=self._memories[-1])

    def first_choices(self) -> NDArray[np.int8]:
        return self._first.copy()

    def observe(self, choices: ArrayLike) -> Outlook:
        """Take in the next round's choices."""
        self._round = now = self._round + 1
        grid, players = self._grid, self._schedule.players
        grid.largest(now, self._memories[-1])
        game = self._position[self._schedule.game_at(now)]

        on_two = np.equal(choices, 2).astype(np.int64)
        others_on_two = np.einsum("gp->g", on_two)[:, None] - on_two
        situation = on_two * players + others_on_two
        self._cell = cell = self._first_cell + situation
        total = self._totals[-1] + grid.steps[game][situation]

        window = np.minimum(self._memory, now)
        recent = total - self._total_before_window()
        last_met = self._last_met[cell]
        since, ago = total - self._total_then[cell], (now - last_met) * (last_met > 0)
        aspiration, shortfall, dissatisfied = judge(grid, game, recent, window, since, ago)

        self._last_met[cell], self._total_then[cell] = now, total
        self._totals.append(total)
        return Outlook(
            aspiration=aspiration,
            shortfall=shortfall,
            standing=self._responses[cell],
            dissatisfied=dissatisfied,
            flip_probability=flip_probability(dissatisfied, shortfall, self._nu0, self._nu1, self._q),
        )

    def adopt(self, next_choices: ArrayLike) -> None:
        """Flips last: what is chosen next becomes the standing response to the situation just met."""
        self._responses[self._cell] = next_choices

    def _total_before_window(self) -> NDArray[np.int64]:
        before = self._totals[0]
        for memory in self._memories[:-1]:
            before = np.where(self._memory == memory, self._totals[-min(memory, self._round)], before)
        return before
