"""The paper's model as a `Model`. The rule itself is in `analysis.learning`."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np

from analysis.errors import InputError
from analysis.learning import Learners, Outlook, Parameters, Start
from analysis.models.base import Floats, Model, Ranges, Round
from analysis.parameters import LONGEST_MEMORY, check_start
from analysis.play import Play
from analysis.schedule import GameLike

PAPER: dict[str, Any] = dict(vars(Parameters()))


class Helbing(Model):
    """Helbing, Schönhof, Stark & Hołyst (2005)."""

    name = "helbing"
    parameters: ClassVar[Ranges] = {"nu0": (0, 1), "nu1": (0, 1), "q": (0, 1), "memory": (1, LONGEST_MEMORY)}
    opening: ClassVar[Start | None] = None

    @classmethod
    def starting(cls, start: Start | None) -> type[Helbing]:
        """The same model with other first responses."""
        check_start(start)
        return cls if start is None else type(cls.__name__, (cls,), {"opening": start})

    def start(self) -> None:
        self._learners = Learners(self.schedule, self.shape[0], Parameters(**self.values), self.opening)

    def outlook(self, last: Round) -> Outlook:
        if last.number > 1:
            self._learners.adopt(last.choices)
        return self._learners.observe(last.choices)

    def respond(self, last: Round) -> Floats:
        outlook = self.outlook(last)
        return np.where(outlook.standing == 1, 1 - outlook.flip_probability, outlook.flip_probability)

    @classmethod
    def simulate(cls, game: GameLike, *, groups: int, rounds: int, seed: int, **values: Any) -> Play:
        """`analysis.simulate`: parameters that are not given have the paper's values."""
        from analysis.simulation.run import simulate

        if unknown := [name for name in values if name not in PAPER]:
            raise InputError(f"The model helbing has no {unknown[0]!r}. It has {', '.join(PAPER)}.")
        return simulate(game, groups=groups, rounds=rounds, seed=seed, start=cls.opening, **values)
