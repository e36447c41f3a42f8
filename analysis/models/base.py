"""What a model of play is: parameters, and the chance of choice 1 after each round."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.errors import InputError, whole_number
from analysis.games import Game
from analysis.parameters import by_agent
from analysis.play import Data, Play
from analysis.schedule import GameLike, Schedule

Floats = NDArray[np.float64]
Ranges = Mapping[str, tuple[float, float]]
ModelLike: TypeAlias = "type[Model] | str | os.PathLike[str]"

_MOST_DECISIONS = 2 * 10**9


@dataclass(frozen=True, eq=False, slots=True)
class Round:
    """The round just played. Arrays are indexed [group, player]."""

    number: int
    game: Game
    choices: NDArray[np.int8]
    situation: NDArray[np.intp]  # 0 to 2N - 1: the position in the payoff table, read row by row
    payoffs: Floats

    @property
    def n1(self) -> NDArray[np.intp]:
        """How many of the player's group chose 1."""
        players = self.game.players
        return np.asarray(players - self.situation % players - self.situation // players)


def situations(choices: NDArray[np.int8]) -> NDArray[np.intp]:
    """`Round.situation`, for choices whose last axis is the player."""
    on_two = (choices == 2).astype(np.intp)
    return np.asarray(on_two * (choices.shape[-1] - 1) + np.einsum("...p->...", on_two)[..., None])


def payoff_tables(schedule: Schedule) -> Floats:
    """Payoffs indexed [position in `schedule.games`, situation]."""
    return np.array([game.rows[0] + game.rows[1] for game in schedule.games], np.float64)


class Model:
    """Subclass this, with `name`, `parameters` and `respond`; simulation and likelihood follow from them.

    An instance is the agents of some groups. It has `schedule`, `shape` (groups, players), and `values`,
    which holds each parameter as an array of that shape.
    """

    name: ClassVar[str]
    parameters: ClassVar[Ranges] = {}  # each parameter's lowest and highest value

    def __init__(self, schedule: Schedule, groups: int, values: Mapping[str, ArrayLike]) -> None:
        self.schedule, self.shape = schedule, (groups, schedule.players)
        self.values = {name: by_agent(name, value, *self.shape) for name, value in values.items()}
        self.start()

    def start(self) -> None:
        """Set up whatever the agents remember."""

    def first(self) -> ArrayLike:
        """The chance of choice 1 in round 1. Only simulation uses it: round 1 is never scored."""
        return 0.5

    def respond(self, last: Round) -> ArrayLike:
        """Take in a round, and give each agent's chance of choice 1 in the next."""
        raise InputError(f"The model {type(self).__name__} needs a method respond(self, last).")

    @classmethod
    def ranges(cls, sizes: Iterable[int]) -> Ranges:
        """The parameters for groups of these sizes."""
        return cls.parameters

    @staticmethod
    def named(model: ModelLike) -> type[Model]:
        """A built-in model by its name, or the model that a Python file defines."""
        from analysis.models.catalogue import one_model

        return one_model(model)

    @classmethod
    def simulate(cls, game: GameLike, *, groups: int, rounds: int, seed: int, **values: Any) -> Play:
        """Let groups of these agents play. Each value is a number, or an array by agent."""
        schedule = Schedule.parse(game)
        shape = whole_number("groups", groups, 1), whole_number("rounds", rounds, 1), schedule.players
        if shape[0] * shape[1] * shape[2] > _MOST_DECISIONS:
            raise InputError(f"That is over {_MOST_DECISIONS:,} decisions. Simulate fewer groups at a time.")
        random = np.random.default_rng(whole_number("seed", seed, 0))
        agents = cls(schedule, groups, checked_values(cls, [schedule.players], values))
        tables, choices = payoff_tables(schedule), np.empty(shape, np.int8)
        chance = agents.first()
        for t, game_now in enumerate(schedule.index(rounds)):
            now = np.where(random.random(agents.shape) < checked_chances(cls, chance, agents.shape), 1, 2)
            choices[:, t] = made = now.astype(np.int8)
            met = situations(made)
            chance = agents.respond(Round(t + 1, schedule.games[game_now], made, met, tables[game_now][met]))
        return Play(schedule=schedule, choices=choices, simulated=True)

    @classmethod
    def log_likelihood(cls, data: Data, *, include_automatic: bool = False, **values: float) -> float:
        """Of all choices after round 1; minus infinity if the model rules one of them out."""
        from analysis.fitting.prediction import log_likelihood_at

        return log_likelihood_at(cls, data, values, include_automatic=include_automatic)


def checked_values(model: type[Model], sizes: Iterable[int], values: Mapping[str, Any]) -> dict[str, Floats]:
    """One value, within its range, for every parameter."""
    ranges = model.ranges(sizes)
    if set(values) != set(ranges):
        raise InputError(
            f"The model {model.name} needs a value for each of: {', '.join(ranges) or 'nothing'}. "
            f"Found: {', '.join(values) or 'none'}."
        )
    checked = {}
    for name, (low, high) in ranges.items():
        try:
            checked[name] = np.asarray(values[name], np.float64)
        except (TypeError, ValueError):
            checked[name] = np.array(np.nan)
        if not ((checked[name] >= low) & (checked[name] <= high)).all():
            raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {values[name]!r:.60}.")
    return checked


def checked_chances(model: type[Model], chances: ArrayLike, shape: tuple[int, ...]) -> Floats:
    try:
        array = np.broadcast_to(np.asarray(chances, np.float64), shape)
    except (TypeError, ValueError):
        raise wrong_shape(model) from None
    # A sum of probabilities may round to just outside the range.
    if array.size and not (array.min() >= -1e-12 and array.max() <= 1 + 1e-12):
        raise InputError(
            f"The model {model.name} gave chances from {array.min():g} to {array.max():g}. Its respond() "
            "must return numbers from 0 to 1, for all values within its parameters' ranges."
        )
    return array


def wrong_shape(model: type[Model]) -> InputError:
    return InputError(f"respond() of the model {model.name} must return chances indexed [group, player].")
