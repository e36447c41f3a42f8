"""`analysis.simulate`: every decision of a batch of groups."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.data.play import Play
from analysis.games.schedule import GameLike
from analysis.learning.parameters import Parameters, Start
from analysis.simulation.batch import Batch, play_plainly
from analysis.simulation.resources import cores, require_memory
from analysis.support.errors import InputError, whole_number

Engine = Literal["numba", "numpy"]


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
    engine: Engine = "numba",
    threads: int | None = None,
) -> Play:
    """Let groups of learning agents play. The result's `choices` holds 1s and 2s, [group, round, player].

    `game` is a name, a payoff table, a `Game`, or a `Schedule` of payoffs that change by round. `nu0`, `nu1`,
    `q` and `memory` default to the paper's values; each is one number or an array that broadcasts to
    [group, player]. The seed alone decides the choices: `engine` and `threads` (default: one for each core)
    change only the speed, and more groups or more rounds leave the earlier ones as they were.
    """
    batch = Batch.checked(game, groups, rounds, seed, Parameters(nu0, nu1, q, memory), start)
    return play(batch, engine, cores() if threads is None else whole_number("threads", threads, 1))


def play(batch: Batch, engine: Engine = "numba", threads: int = 1) -> Play:
    if engine not in ("numba", "numpy"):
        raise InputError(f"engine must be 'numba' or 'numpy', not {engine!r}.")
    size = batch.chunk
    firsts = range(0, batch.groups, size)
    threads = min(threads, len(firsts))
    require_memory(
        batch.decisions + threads * batch.working_memory,
        f"Keeping all {batch.decisions:,} decisions",
        "Ask for fewer, or use analysis.simulate_measures, which keeps only each group's measures.",
    )
    if engine == "numba":
        from analysis.simulation.numba_engine import play_in_lanes
    fill = play_in_lanes if engine == "numba" else play_plainly
    choices: NDArray[np.int8] = np.empty((batch.groups, batch.rounds, batch.players), np.int8)

    def work(first: int) -> None:
        fill(batch.part(first, size), choices[first : first + size])

    if threads == 1:
        for first in firsts:
            work(first)
    else:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(work, firsts))
    return Play(schedule=batch.schedule, choices=choices, simulated=True)
