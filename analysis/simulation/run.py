"""`analysis.simulate`."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from analysis.parameters import Parameters, Start
from analysis.play import Play
from analysis.schedule import GameLike
from analysis.simulation.batch import Batch, play_plainly


def simulate(
    game: GameLike,
    *,
    groups: int,
    rounds: int,
    seed: int,
    nu0: ArrayLike = 0.0,
    nu1: ArrayLike = 0.25,
    q: ArrayLike = 1.0,
    memory: ArrayLike = 2,
    start: Start | None = None,
) -> Play:
    """Let groups of learning agents play."""
    batch = Batch.checked(game, groups, rounds, seed, Parameters(nu0, nu1, q, memory), start)
    choices = np.empty((batch.groups, batch.rounds, batch.players), np.int8)
    for first in range(0, batch.groups, 4096):
        play_plainly(batch.part(first, 4096), choices[first : first + 4096])
    return Play(schedule=batch.schedule, choices=choices, simulated=True)
