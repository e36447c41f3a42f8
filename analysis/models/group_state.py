"""A group's hidden state: drawn once for all its players, or inferred from their choices by a filter."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, ClassVar, Protocol

import numpy as np

from analysis.models.blocks import Block, Forecast
from analysis.models.checks import checked_chances
from analysis.models.rounds import Floats, Index, Round
from analysis.support.errors import InputError


class Agents(Protocol):
    name: ClassVar[str]
    group_states: ClassVar[tuple[str, ...]]
    shape: tuple[int, int]

    def respond(self, last: Round) -> Any: ...
    def first_group_state(self) -> Any: ...
    def next_group_state(self, last: Round) -> Any: ...


class DrawnState:
    """The true state of simulated groups."""

    def __init__(self, agents: Agents, random: np.random.Generator) -> None:
        self._agents, self._random, self._groups = agents, random, np.arange(agents.shape[0])
        self._state = self._draw(_first(agents))

    def respond(self, last: Round) -> Floats:
        chances, moves = _answers(self._agents, last)
        self._state = self._draw(moves[self._state, :, self._groups].T)
        return chances[self._state, self._groups]

    def _draw(self, chances: Floats) -> Index:
        return np.asarray((chances.cumsum(axis=0)[:-1] <= self._random.random(len(self._groups))).sum(axis=0))


def forward_filter(agents: Agents, block: Block, groups: Index | None) -> Forecast:
    """Only scored choices are evidence of the state. Round 1 is none."""
    some = slice(None) if groups is None else groups
    on_one, scored = block.choices[1:, some] == 1, block.scored[:, some]
    of_one, joint, belief = np.empty(scored.shape), np.empty(scored.shape[:2]), _first(agents)
    for t, last in enumerate(block.rounds(groups)):
        chances, moves = _answers(agents, last)
        belief = np.einsum("ag,abg->bg", belief, moves)
        of_one[t] = np.einsum("sg,sgp->gp", belief, chances)
        made = np.where(scored[t], np.where(on_one[t], chances, 1 - chances), 1)
        # In logs, as the choices of a large group have a tiny chance together.
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = np.log(belief) + np.log(made).sum(axis=2)
            joint[t] = np.logaddexp.reduce(logs, axis=0)
            belief = np.where(np.isfinite(joint[t]), np.exp(logs - joint[t]), belief)
    return Forecast(of_one, joint)


def _first(agents: Agents) -> Floats:
    return _distribution(agents, "first_group_state", agents.first_group_state())


def _answers(agents: Agents, last: Round) -> tuple[Floats, Floats]:
    """The chances of choice 1, as [state, group, player], and of each move, as [from, to, group]."""
    answers = _by_state(agents, "respond", agents.respond(last))
    chances = np.clip([checked_chances(agents.name, own, agents.shape) for own in answers], 0, 1)
    rows = _by_state(agents, "next_group_state", agents.next_group_state(last))
    return chances, np.array([_distribution(agents, "next_group_state", row) for row in rows])


def _by_state(agents: Agents, method: str, entries: Any) -> Iterator[Any]:
    if not isinstance(entries, list | tuple) or len(entries) != len(agents.group_states):
        raise InputError(
            f"{method}() of the model {agents.name} must return a list with one entry for each state: "
            f"{', '.join(agents.group_states)}."
        )
    return iter(entries)


def _distribution(agents: Agents, method: str, entries: Any) -> Floats:
    """Indexed [state, group]. An entry may come by agent, as parameters do."""
    chances = np.empty((len(agents.group_states), agents.shape[0]))
    for own, entry in zip(chances, _by_state(agents, method, entries), strict=True):
        try:
            own[:] = np.asarray(entry)[:, 0] if np.ndim(entry) == 2 else entry
        except (TypeError, ValueError):
            own[:] = np.nan
    if not (chances.min() >= -1e-12 and np.abs(chances.sum(axis=0) - 1).max() <= 1e-9):
        raise InputError(
            f"{method}() of the model {agents.name} must give the states chances that add up to 1, each a "
            "number or an array by group, for all values within its parameters' ranges."
        )
    return np.maximum(chances, 0)
