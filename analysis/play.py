"""Recorded or simulated play: what readers and the simulator make, and measures and replay take."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.schedule import Schedule

CHOSEN_BY = ("person", "timeout", "agent")


@dataclass(frozen=True, eq=False, kw_only=True)
class Play:
    """Groups that played the same schedule for the same number of rounds, in one stage and treatment.

    `choices` holds 1s and 2s, indexed [group, round, player]; the optional arrays share its axes.
    """

    schedule: Schedule
    choices: NDArray[np.int8]
    group_ids: NDArray[np.object_] | None = None  # [group], text; None numbers them from 1
    player_ids: NDArray[np.object_] | None = None  # [group, player], text; None numbers them from 1
    sessions: NDArray[np.object_] | None = None  # [group], text
    chosen_by: NDArray[np.int8] | None = None  # positions in CHOSEN_BY; None means no choice is flagged
    advice: NDArray[np.int8] | None = None  # the recommended choice, under guidance
    charges: NDArray[np.float64] | None = None  # points charged (a reward is negative), under guidance
    stage: str = "1"
    treatment: str = ""
    simulated: bool = False

    @property
    def groups(self) -> int:
        return int(self.choices.shape[0])

    @property
    def rounds(self) -> int:
        return int(self.choices.shape[1])

    @property
    def players(self) -> int:
        return int(self.choices.shape[2])

    def n1(self) -> NDArray[np.int16]:
        """How many chose 1, indexed [group, round]."""
        # Summing over a short last axis is slow in NumPy; adding its slices is not.
        count = np.zeros(self.choices.shape[:2], np.int16)
        for player in range(self.players):
            count += self.choices[:, :, player] == 1
        return count

    def payoffs(self) -> NDArray[np.float64]:
        """The game's payoff for each choice, before any charge."""
        tables = np.stack([game.table() for game in self.schedule.games])
        return tables[self.schedule.index(self.rounds)[:, None], self.choices - 1, self.n1()[:, :, None]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset:
    """Everything read from some files, with what the reader assumed and what it left out."""

    plays: tuple[Play, ...]
    sources: tuple[str, ...] = ()  # file names, without folders
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # doubts about the data, such as payoffs that contradict the game
    left_out: tuple[str, ...] = ()  # each sentence counts and names what was not used
