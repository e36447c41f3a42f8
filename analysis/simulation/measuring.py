"""Simulate and measure in chunks, keeping no decision: memory grows only with the number of groups."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.games.schedule import GameLike
from analysis.learning.parameters import Parameters, Start
from analysis.measures import stats
from analysis.measures.choice_arrays import rules_of
from analysis.measures.cooperation import DEFAULT_CRITERION, KINDS, Criterion, check_criterion
from analysis.measures.endings import ENDINGS
from analysis.measures.group_tables import Columns
from analysis.measures.summary import MOST_PLAYERS_IN_BITS, Measured, measure_bits, measure_plainly
from analysis.simulation.batch import Batch
from analysis.simulation.progress import progress_bar
from analysis.simulation.resources import cores, require_memory
from analysis.simulation.simulate import play
from analysis.support.errors import InputError

_OF_GROUPS = ("episodes", "expected_episodes", "efficiency", "fairness", "turn_taking")
_OF_PLAYERS = ("change_rate", "S", "Z", "mean_payoff", "early_payoff", "late_payoff")
_CATEGORIES = {"cooperation": pd.CategoricalDtype(list(KINDS)), "ending": pd.CategoricalDtype(list(ENDINGS))}
_BYTES_A_ROW = 350  # held twice while the chunks are joined
_BYTES_TO_MEASURE_A_DECISION = 100  # the measures take at least one whole group at a time


def simulate_measures(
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
    criterion: Criterion = DEFAULT_CRITERION,
    executor: Executor | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """A row of measures for each group that `simulate` would play, for batches too large to keep.

    The chunks run on `executor`, by default a thread for each core. The result does not depend on it.
    """
    batch = Batch.checked(game, groups, rounds, seed, Parameters(nu0, nu1, q, memory), start)
    (table,) = measure_batches([batch], criterion, executor, progress)
    return table


def measure_batches(
    batches: Sequence[Batch], criterion: Criterion, executor: Executor | None, progress: bool
) -> Iterator[pd.DataFrame]:
    """Each batch's table in turn. All their chunks share the executor."""
    check_criterion(criterion)
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, not a {type(executor).__name__}. "
            "With Dask, pass client.get_executor()."
        )
    for batch in batches:
        measuring = batch.rounds * batch.players * _BYTES_TO_MEASURE_A_DECISION
        require_memory(
            batch.groups * _BYTES_A_ROW + cores() * (2 * batch.working_memory + measuring),
            f"Measuring {batch.groups:,} groups over {batch.rounds:,} rounds",
            "Ask for fewer groups or rounds.",
        )
    chunks = [[batch.part(k, batch.chunk) for k in range(0, batch.groups, batch.chunk)] for batch in batches]
    tasks = [chunk for of_batch in chunks for chunk in of_batch]
    with ExitStack() as stack:
        if executor is None:
            executor = ThreadPoolExecutor(cores())
            stack.callback(executor.shutdown, cancel_futures=True)
        advance = stack.enter_context(progress_bar("Simulating", sum(b.groups for b in batches), progress))
        results = executor.map(measure_chunk, tasks, [criterion] * len(tasks))
        for of_batch in chunks:
            parts = []
            for chunk, columns in zip(of_batch, results, strict=False):
                parts.append(columns)
                advance(chunk.groups)
            yield as_table(parts)


def columns_of(measured: Measured) -> Columns:
    summary, endings, offers = measured
    return {
        "cooperation": summary.kind,
        "onset": summary.onset.astype(np.int32),
        **{name: getattr(summary, name) for name in _OF_GROUPS},
        **{name: summary.group_mean(name) for name in _OF_PLAYERS},
        "ending": endings.ending,
        "turn_length": endings.turn_length,
        "too_late": endings.too_late,
        "lapse": endings.lapse.astype(np.int32),
        "offers": offers.made,
        "offers_returned": offers.returned,
        "first_offer": offers.first_round.astype(np.int32),
        "first_mover": offers.first_mover.astype(np.int32),
    }


def as_table(parts: list[Columns]) -> pd.DataFrame:
    """Joins the chunks' columns, which it takes from them so that none is held twice for long."""
    table: dict[str, Any] = {}
    for name in list(parts[0]):
        values = np.concatenate([part.pop(name) for part in parts])
        if name in _CATEGORIES:
            table[name] = pd.Categorical.from_codes(values, dtype=_CATEGORIES[name])
        elif values.dtype == np.int32:  # rounds and seats, with 0 for none
            table[name] = pd.arrays.IntegerArray(values.astype(np.int64), values == 0)
        else:
            table[name] = values
    return pd.DataFrame({"group": np.arange(len(values)) + 1, **table}, copy=False)


def measure_chunk(batch: Batch, criterion: Criterion) -> Columns:
    if batch.players > MOST_PLAYERS_IN_BITS:
        return columns_of(measure_plainly(play(batch), criterion))
    from analysis.simulation.numba_engine import play_as_bits  # Numba is slow to import

    return columns_of(measure_bits(play_as_bits(batch), rules_of(batch.schedule, batch.rounds), criterion))


def estimates(table: pd.DataFrame, *, long_enough: bool = True) -> dict[str, stats.Estimate]:
    """What a table of groups says about the model, with 95% intervals.

    Games that are not `long_enough` to show persistent cooperation give no shares, rather than 0.
    """
    judged = len(table) * long_enough
    cooperating = table[table["cooperation"] != "none"]
    shares = {kind: stats.share(int((table["cooperation"] == kind).sum()), judged) for kind in KINDS[1:]}
    return shares | {
        "median_onset": stats.median(cooperating["onset"].to_numpy(np.float64)),
        "episode_ratio": stats.ratio_of_sums(cooperating["episodes"], cooperating["expected_episodes"]),
        **{
            name: stats.mean(table[name], within=(0, 1)) for name in ("efficiency", "fairness", "change_rate")
        },
        **{name: stats.mean(table[name]) for name in ("mean_payoff", "early_payoff", "late_payoff")},
    }
