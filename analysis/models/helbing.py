"""The paper's model as a `Model`. The rule itself is in `analysis.learning.rule`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from analysis.data.play import Play
from analysis.games.schedule import GameLike, Schedule
from analysis.learning.parameters import LONGEST_MEMORY, check_start
from analysis.learning.rule import Learners, Outlook, Parameters, Start
from analysis.models.base import Floats, Model, Ranges, Round
from analysis.models.blocks import Block, Forecast
from analysis.models.hindsight import Hindsight
from analysis.models.rounds import Index
from analysis.simulation.simulate import simulate
from analysis.support.errors import InputError, whole_number

PAPER: dict[str, Any] = dict(vars(Parameters()))


class Helbing(Model):
    """Helbing, Schönhof, Stark & Hołyst (2005)."""

    name = "helbing"
    parameters: ClassVar[Ranges] = {"nu0": (0, 1), "nu1": (0, 1), "q": (0, 1), "memory": (1, LONGEST_MEMORY)}
    opening: ClassVar[Start | None] = None
    fitted: ClassVar[bool] = False

    @classmethod
    def starting(cls, start: Start | None) -> type[Helbing]:
        """The model of a fit, whose simulations start as its likelihood does."""
        check_start(start)
        return type(cls.__name__, (cls,), {"opening": start, "fitted": True})

    @classmethod
    def start_for(cls, schedule: Schedule, first_choices: ArrayLike) -> Start:
        """Where neither choice tempts, each player's first choice is their response to everything."""
        return cls.opening or Start.tempted(schedule.game_at(1)) or Start(first_choices)

    def respond(self, last: Round) -> Floats:
        if last.number == 1:
            start = self.start_for(self.schedule, last.choices)
            self._learners = Learners(self.schedule, self.shape[0], Parameters(**self.values), start)
        else:
            self._learners.adopt(last.choices)
        return _chance_of_one(self._learners.observe(last.choices))

    @classmethod
    def hindsight(cls, block: Block) -> Hindsight:
        return Hindsight(block, cls.start_for(block.schedule, block.choices[0]))

    @classmethod
    def _forecast_block(
        cls, block: Block, values: Mapping[str, ArrayLike], groups: Index | None = None
    ) -> Forecast:
        if groups is not None or cls.respond is not Helbing.respond:  # a researcher's variant of the model
            return super()._forecast_block(block, values, groups)
        return Forecast(_chance_of_one(cls.hindsight(block).outlook(Parameters(**values))))

    @classmethod
    def simulate(cls, game: GameLike, *, groups: int, rounds: int, seed: int, **values: Any) -> Play:
        """`analysis.simulate`: parameters that are not given have the paper's values."""
        if unknown := [name for name in values if name not in PAPER]:
            raise InputError(f"The model helbing has no {unknown[0]!r}. It has {', '.join(PAPER)}.")
        start = None
        if cls.fitted:
            schedule, random = Schedule.parse(game), np.random.default_rng(whole_number("seed", seed, 0))
            shape = whole_number("groups", groups, 1), schedule.players
            start = cls.start_for(schedule, random.integers(1, 3, shape))
        return simulate(game, groups=groups, rounds=rounds, seed=seed, start=start, **values)


def _chance_of_one(outlook: Outlook) -> Floats:
    return np.where(outlook.standing == 1, 1 - outlook.flip_probability, outlook.flip_probability)
