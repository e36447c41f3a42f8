"""A model that takes turns as people do. The rule itself is in `convention_rule` and `convention_cues`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from analysis.data.play import Play
from analysis.games.schedule import GameLike, Schedule
from analysis.models.base import Model
from analysis.models.blocks import Block, Forecast, check_size
from analysis.models.checks import Ranges, checked_shape, checked_values
from analysis.models.convention_cues import blank_past, goals_of
from analysis.models.convention_rule import RANGES, STATES, TYPICAL, first_chance
from analysis.models.rounds import Floats, Index
from analysis.simulation.resources import in_parts
from analysis.support.errors import InputError, whole_number

_DECISIONS_A_STREAM = 100_000


class Convention(Model):
    """Players search by habit until an optimal round suggests a convention, and from then on act together.

    It steps through play in compiled loops, and not through `respond`. They load on first use, as Numba is
    slow to import.
    """

    name = "convention"
    parameters: ClassVar[Ranges] = RANGES
    group_states = STATES

    @classmethod
    def simulate(cls, game: GameLike, *, groups: int, rounds: int, seed: int, **values: Any) -> Play:
        """Parameters that are not given have values typical of people. Each may differ by group."""
        from analysis.models.convention_loops import play

        if unknown := [name for name in values if name not in RANGES]:
            raise InputError(f"The model convention has no {unknown[0]!r}. It has {', '.join(RANGES)}.")
        schedule = Schedule.parse(game)
        check_size(players := schedule.players)
        choices = np.empty(checked_shape(groups, rounds, players), np.int8)
        table = cls(schedule, groups, checked_values(cls.name, RANGES, TYPICAL | values))._by_group()
        goals, games = goals_of(schedule), schedule.index(rounds)
        whole_number("seed", seed, 0)
        # Each run of groups has its own random numbers, so the seed alone decides, however many cores work.
        size = max(1, _DECISIONS_A_STREAM // (rounds * players))

        def work(streams: slice) -> None:
            past, belief = blank_past(players), np.empty(len(STATES))
            for stream in range(streams.start, streams.stop):
                some = slice(stream * size, (stream + 1) * size)
                draws = np.random.default_rng([seed, stream]).random((len(table[some]), rounds, players + 1))
                first = first_chance(goals, table[some].T)
                choices[some, 0] = np.where(draws[:, 0, :players] < np.reshape(first, (-1, 1)), 1, 2)
                play(choices[some], draws, goals, games, table[some], past, belief)

        in_parts(work, -(-groups // size), choices.size)
        return Play(schedule=schedule, choices=choices, simulated=True)

    @classmethod
    def _forecast_block(
        cls, block: Block, values: Mapping[str, ArrayLike], groups: Index | None = None
    ) -> Forecast:
        from analysis.models.convention_loops import Reading, forecast

        groups = np.arange(len(block.seats)) if groups is None else groups
        table = cls(block.schedule, len(groups), values)._by_group()
        of_one = np.empty((len(block.scored), len(groups), block.schedule.players))
        joint = np.empty(of_one.shape[:2])
        forecast(Reading(block).arrays, groups, table, np.empty(len(STATES)), of_one, joint)
        return Forecast(of_one, joint)

    def _by_group(self) -> Floats:
        return np.column_stack([self.values[name][:, 0] for name in RANGES]).astype(np.float64)
