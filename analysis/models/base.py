"""What a model of play is: parameters, and the chance of choice 1 after each round."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from analysis.data.play import Data, Play
from analysis.games.schedule import GameLike, Schedule
from analysis.learning.parameters import by_agent
from analysis.models.blocks import Block, Forecast, blocks_of
from analysis.models.checks import Ranges, checked_chances, checked_shape, checked_values, wrong_shape
from analysis.models.group_state import DrawnState, forward_filter
from analysis.models.locating import models_in
from analysis.models.rounds import Floats, Index, Round, payoff_tables, situations
from analysis.reading import as_dataset
from analysis.support.errors import InputError, whole_number

__all__ = ["Floats", "Model", "ModelLike", "Ranges", "Round"]

ModelLike: TypeAlias = "type[Model] | str | os.PathLike[str]"


class Model:
    """Subclass this, with `name`, `parameters` and `respond`; simulation and likelihood follow from them.

    An instance is the agents of some groups. It has `schedule`, `shape` (groups, players), and `values`,
    which holds each parameter as an array of that shape.

    A model that names `group_states` has a hidden state that a group's players share. Its `respond` returns
    a list with the chances in each state, and `next_group_state` says how the state moves.
    """

    name: ClassVar[str]
    parameters: ClassVar[Ranges] = {}  # each parameter's lowest and highest value
    group_states: ClassVar[tuple[str, ...]] = ()

    def __init__(self, schedule: Schedule, groups: int, values: Mapping[str, ArrayLike]) -> None:
        self.schedule, self.shape = schedule, (groups, schedule.players)
        self.values = {name: by_agent(name, value, *self.shape) for name, value in values.items()}
        if self.group_states:
            for name, value in self.values.items():
                if (value != value[:, :1]).any():
                    raise InputError(
                        f"The parameters of {self.name} belong to the group, as its state does. Give {name} "
                        f"as one number, or as one for each group ({groups}, 1)."
                    )
        self.start()

    def start(self) -> None:
        """Set up whatever the agents remember."""

    def first(self) -> ArrayLike:
        """The chance of choice 1 in round 1. Only simulation uses it: round 1 is never scored."""
        return 0.5

    def respond(self, last: Round) -> ArrayLike:
        """Take in a round, and give each agent's chance of choice 1 in the next."""
        raise InputError(f"The model {type(self).__name__} needs a method respond(self, last).")

    def first_group_state(self) -> Sequence[ArrayLike]:
        """The chance of each state in round 1. By default every group starts in the first."""
        return [float(k == 0) for k in range(len(self.group_states))]

    def next_group_state(self, last: Round) -> Sequence[Sequence[ArrayLike]]:
        """For each state in the last round, the chance of each in the next. By default a state lasts."""
        return np.eye(len(self.group_states)).tolist()

    @classmethod
    def ranges(cls, sizes: Iterable[int]) -> Ranges:
        """The parameters for groups of these sizes."""
        return cls.parameters

    @staticmethod
    def named(model: ModelLike) -> type[Model]:
        """A built-in model by its name, or the model that a Python file defines."""
        found = models_in(model, Model)
        if len(found) > 1:
            raise InputError(
                f"{model} defines {len(found)} models. Put the one you mean in a file of its own."
            )
        return found[0]

    @classmethod
    def simulate(cls, game: GameLike, *, groups: int, rounds: int, seed: int, **values: Any) -> Play:
        """Let groups of these agents play. Each value is a number, or an array by agent."""
        schedule = Schedule.parse(game)
        choices = np.empty(checked_shape(groups, rounds, schedule.players), np.int8)
        random = np.random.default_rng(whole_number("seed", seed, 0))
        agents = cls(schedule, groups, checked_values(cls.name, cls.ranges([schedule.players]), values))
        respond = DrawnState(agents, random).respond if cls.group_states else agents.respond
        tables, chance = payoff_tables(schedule), agents.first()
        for t, now in enumerate(schedule.index(rounds)):
            on_one = random.random(agents.shape) < checked_chances(cls.name, chance, agents.shape)
            choices[:, t] = made = np.where(on_one, 1, 2).astype(np.int8)
            met = situations(made)
            chance = respond(Round(t + 1, schedule.games[now], made, met, tables[now][met]))
        return Play(schedule=schedule, choices=choices, simulated=True)

    @classmethod
    def log_likelihood(cls, data: Data, *, include_automatic: bool = False, **values: float) -> float:
        """Of all choices after round 1; minus infinity if the model rules one of them out."""
        blocks = blocks_of(as_dataset(data).plays, include_automatic=include_automatic)
        checked = checked_values(cls.name, cls.ranges(sorted({b.schedule.players for b in blocks})), values)
        return float(sum(cls._forecast_block(block, checked).log_chances(block).sum() for block in blocks))

    @classmethod
    def _forecast_block(
        cls, block: Block, values: Mapping[str, ArrayLike], groups: Index | None = None
    ) -> Forecast:
        """Step through recorded play. `groups` may name a group many times, each with values of its own."""
        agents = cls(block.schedule, len(block.seats if groups is None else groups), values)
        if cls.group_states:
            return forward_filter(agents, block, groups)
        chances = np.empty((len(block.scored), *agents.shape))
        for t, last in enumerate(block.rounds(groups)):
            chance = agents.respond(last)
            try:
                chances[t] = chance
            except (TypeError, ValueError):
                raise wrong_shape(cls.name) from None
        checked_chances(cls.name, chances, chances.shape)
        return Forecast(chances)
