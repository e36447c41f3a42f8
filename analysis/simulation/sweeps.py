"""`analysis.sweep`: the model's outcomes over a grid of games and parameters."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from itertools import product
from math import prod
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.games.schedule import GameLike, Schedule
from analysis.learning.parameters import Parameters, Start
from analysis.measures.cooperation import DEFAULT_CRITERION, Criterion
from analysis.measures.stats import as_columns
from analysis.simulation.batch import Batch
from analysis.simulation.measuring import estimates, measure_batches
from analysis.simulation.resources import require_memory
from analysis.support.errors import InputError

_BYTES_A_POINT = 10_000


def sweep(
    games: GameLike | Iterable[GameLike],
    *,
    groups: int,
    rounds: int,
    seed: int,
    nu0: ArrayLike = 0.0,
    nu1: ArrayLike = 0.25,
    q: ArrayLike = 1.0,
    memory: ArrayLike = 2,
    start: Start | None = None,
    criterion: Criterion = DEFAULT_CRITERION,
    executor: Executor | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """A row of estimates with 95% intervals for every combination of the games and parameters.

    `games` and each parameter are one value, or a list of those to try; an item of a parameter's list may
    itself be an array by agent. Every combination plays `groups` groups from the same seed, so a row can be
    looked into with `simulate`. The work runs on `executor` (default: a thread for each core), which may be
    a process pool or a Dask client's `get_executor()`; the result does not depend on it.
    """
    axes = {"games": games, "nu0": nu0, "nu1": nu1, "q": q, "memory": memory}
    values = [_listed(name, given) for name, given in axes.items()]
    points = prod(map(len, values))
    require_memory(points * _BYTES_A_POINT, f"A sweep of {points:,} combinations", "Try fewer values.")
    values[0] = list(map(Schedule.parse, values[0]))
    batches = [
        Batch.checked(game, groups, rounds, seed, Parameters(*parameters), start)
        for game, *parameters in product(*values)
    ]
    tables = measure_batches(batches, criterion, executor, progress)
    return pd.DataFrame([_row(batch, table, criterion) for batch, table in zip(batches, tables, strict=True)])


def _listed(name: str, given: Any) -> list[Any]:
    one = isinstance(given, str) or not np.iterable(given)
    if not (values := [given] if one else list(given)):
        raise InputError(f"{name} is an empty list. Give at least one value to try.")
    return values


def _row(batch: Batch, table: pd.DataFrame, criterion: Criterion) -> dict[str, Any]:
    schedule = batch.schedule
    return {
        "game": (schedule.is_fixed and schedule.games[0].name) or str(schedule),
        "players": batch.players,
        **vars(batch.parameters),
        "groups": batch.groups,
        "rounds": batch.rounds,
        **as_columns(estimates(table, long_enough=batch.rounds >= criterion.min_rounds)),
    }
