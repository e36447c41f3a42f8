"""The simulations of one reproduction. Each takes the seed's next unused groups, so all are independent."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import pandas as pd
from numpy.typing import ArrayLike

from analysis.data.play import Play
from analysis.games.schedule import GameLike, Schedule
from analysis.learning.parameters import Parameters, Start
from analysis.measures.choice_arrays import rules_of
from analysis.measures.cooperation import ALTERNATING, DEFAULT_CRITERION
from analysis.measures.group_tables import Columns
from analysis.measures.paper import ROUNDS
from analysis.measures.stats import Estimate, share
from analysis.measures.summary import measure_bits
from analysis.simulation.batch import Batch
from analysis.simulation.measuring import measure_batches, measure_chunk
from analysis.simulation.numba_engine import play_as_bits
from analysis.simulation.resources import cores
from analysis.simulation.simulate import play
from analysis.support.phrases import MISSING, decimal


@dataclass(frozen=True, kw_only=True)
class Sizes:
    groups: int  # for each of the paper's results
    resamples: int
    cells: int  # along each side of the map
    groups_a_cell: int
    patient_groups: int  # for each group size
    patience: int  # the most rounds that they play
    paths: int  # of random payoffs


FULL = Sizes(
    groups=20_000, resamples=400, cells=24, groups_a_cell=192, patient_groups=192, patience=200_000, paths=24
)
QUICK = Sizes(
    groups=640, resamples=40, cells=12, groups_a_cell=16, patient_groups=32, patience=10_000, paths=3
)


class Runner:
    def __init__(self, seed: int, sizes: Sizes) -> None:
        self.seed, self.sizes = seed, sizes
        self.decisions = self._agents = 0

    def play(self, game: GameLike, groups: int) -> Play:
        return play(self._batch(game, groups, ROUNDS, Parameters(), None), threads=cores())

    def measure(
        self, games: Iterable[GameLike], groups: int, rounds: int = ROUNDS, **parameters: ArrayLike
    ) -> list[pd.DataFrame]:
        """For each game, a row for each group."""
        batches = [self._batch(game, groups, rounds, Parameters(**parameters), None) for game in games]
        return list(measure_batches(batches, DEFAULT_CRITERION, None, progress=False))

    def columns(
        self, games: Iterable[GameLike], groups: int, rounds: int = ROUNDS, *, start: Start | None = None
    ) -> list[Columns]:
        """The same as plain arrays, for batches so small that a table would be most of the work."""
        batches = (self._batch(game, groups, rounds, Parameters(), start) for game in games)
        return [measure_chunk(batch, DEFAULT_CRITERION) for batch in batches]

    def share_taking_turns(self, game: GameLike, groups: int, *, optimum_of: GameLike) -> float:
        """For payoffs that change in every round but keep their optimum, which is all that decides it."""
        rules = rules_of(Schedule.parse(optimum_of), ROUNDS)
        twos = play_as_bits(self._batch(game, groups, ROUNDS, Parameters(), None))
        return float((measure_bits(twos, rules, DEFAULT_CRITERION)[0].kind == ALTERNATING).mean())

    def _batch(
        self, game: GameLike, groups: int, rounds: int, parameters: Parameters, start: Start | None
    ) -> Batch:
        batch = Batch.checked(game, groups, rounds, self.seed, parameters, start)
        # Streams are numbered by agent, so skip enough groups of this size to pass every agent so far.
        first = -(-self._agents // batch.players)
        self._agents = (first + groups) * batch.players
        self.decisions += batch.decisions
        return replace(batch, first_group=first)


def share_of(groups: pd.DataFrame, kind: str = "alternating") -> Estimate:
    return share(int((groups["cooperation"] == kind).sum()), len(groups))


def with_interval(estimate: Estimate, places: int = 3) -> str:
    """A table's cell: the value, and its interval in small print."""
    value, low, high = (decimal(number, places) for number in estimate)
    return value if MISSING in (low, high) else f"{value}\n{low} to {high}"
