"""A checked request for simulated groups. Any range of them can be played alone, with the same result."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.games.payoff_steps import grid_of
from analysis.games.schedule import GameLike, Schedule
from analysis.learning.parameters import Parameters, Start, by_agent, check_start
from analysis.learning.rule import Learners
from analysis.simulation.streams import Streams, seed_states
from analysis.support.errors import InputError, whole_number

LANES = 32  # the groups that the kernel plays side by side
_CHUNK_BYTES = 4_000_000  # about what a core's share of the processor's cache holds


@dataclass(frozen=True, eq=False)
class Batch:
    schedule: Schedule
    groups: int
    rounds: int
    seed: int
    parameters: Parameters
    start: Start
    first_group: int = 0  # its place in the whole request, which decides the random streams

    @classmethod
    def checked(
        cls, game: GameLike, groups: int, rounds: int, seed: int, parameters: Parameters, start: Start | None
    ) -> Batch:
        schedule = Schedule.parse(game)
        check_start(start)
        batch = cls(
            schedule,
            whole_number("groups", groups, 1),
            whole_number("rounds", rounds, 1),
            whole_number("seed", seed, 0),
            parameters,
            start or Start.of(schedule.game_at(1)),
        )
        if batch.decisions >= 2**56:
            raise InputError(f"No computer can make {batch.decisions:,} decisions. Ask for fewer.")
        batch.by_agent()
        batch.start.exceptions(batch.players)
        grid_of(schedule).largest(batch.rounds, batch.longest_memory)
        return batch

    @property
    def players(self) -> int:
        return self.schedule.players

    @property
    def decisions(self) -> int:
        return self.groups * self.rounds * self.players

    @property
    def longest_memory(self) -> int:
        return min(int(np.max(self.parameters.memory)), self.rounds)

    @property
    def chunk(self) -> int:
        """How many groups to play in one go."""
        return max(_CHUNK_BYTES // self._bytes_a_group // LANES, 1) * LANES

    @property
    def working_memory(self) -> int:
        """The bytes that one thread needs beside the result."""
        return self.chunk * self._bytes_a_group + 32 * self.rounds

    @property
    def _bytes_a_group(self) -> int:
        return self.players * (40 * self.players + 16 * self.longest_memory + self.rounds)

    def by_agent(self) -> list[NDArray[Any]]:
        """ν0, ν1, q, memory, the first choice and the usual response, each indexed [group, player]."""
        start = {"The first choice": self.start.choice, "The response": self.start.response}
        settings: dict[str, Any] = vars(self.parameters) | start
        return [by_agent(name, value, self.groups, self.players) for name, value in settings.items()]

    def part(self, first: int, most: int) -> Batch:
        """Up to `most` groups, from position `first` on."""

        def cut(value: Any) -> ArrayLike:
            by_group = np.ndim(value) == 2 and len(value) > 1
            return np.asarray(value[first : first + most] if by_group else value)

        return replace(
            self,
            groups=min(most, self.groups - first),
            parameters=Parameters(*map(cut, vars(self.parameters).values())),
            start=Start(cut(self.start.choice), response=cut(self.start.response), after=self.start.after),
            first_group=self.first_group + first,
        )

    def states(self) -> NDArray[np.uint32]:
        return seed_states(self.seed, self.first_group, self.groups, self.players)


def play_plainly(batch: Batch, out: NDArray[np.int8]) -> None:
    """The NumPy engine: the rule as `Learners` states it, round by round."""
    learners = Learners(batch.schedule, batch.groups, batch.parameters, batch.start)
    streams = Streams(batch.states())
    choices = learners.first_choices()
    for position in range(batch.rounds):
        out[:, position] = choices
        choices = learners.observe(choices).choose(streams.uniform())
        learners.adopt(choices)
