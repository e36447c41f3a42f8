"""The paper's higher-order games, whose strategies are sequences of n choices, and replicator dynamics."""

from __future__ import annotations

from itertools import product
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import solve_ivp
from scipy.special import softmax

from analysis.games.game import Game
from analysis.support.errors import InputError, whole_number

_MOST_STAGES = 10


def stage_game(game: Game | str, stages: int) -> pd.DataFrame:
    """What each sequence of choices (rows) earns in all against each other one (columns)."""
    parsed = Game.parse(game)
    if parsed.players != 2:
        raise InputError(f"Games of several stages are for two players; this game has {parsed.players}.")
    if whole_number("stages", stages, 1) > _MOST_STAGES:
        raise InputError(
            f"{stages} stages make 2^{stages} strategies. Ask for at most {_MOST_STAGES} stages."
        )
    payoffs = np.array(parsed.rows, np.float64)
    sequences = np.array(list(product((0, 1), repeat=stages)))
    names = ["".join(map(str, sequence + 1)) for sequence in sequences]
    return pd.DataFrame(
        payoffs[sequences[:, None], sequences[None]].sum(axis=2),
        index=pd.Index(names, name="own"),
        columns=pd.Index(names, name="other"),
    )


def replicator_dynamics(
    game: Game | str, stages: int = 1, *, shares: ArrayLike | None = None, duration: float = 100.0
) -> pd.DataFrame:
    """Each strategy's share of a population over time: dx/dt = x·(its payoff - the mean payoff).

    `shares` is the start, in the order of `stage_game`; by default all are equal. Payoffs are divided by the
    range of the one-stage payoffs, so that time does not depend on their scale.
    """
    matrix = stage_game(game, stages)
    first = _first_shares(shares, len(matrix))
    if not isinstance(duration, Real) or not 0 < float(duration) <= 1e4:
        raise InputError(f"duration must be above 0 and at most 10,000, not {duration!r}.")
    present = first > 0
    payoffs = matrix.to_numpy()[np.ix_(present, present)] / (np.ptp(matrix.to_numpy()) / stages or 1)
    times = np.linspace(0, duration, 501)
    # In logarithms, shares stay positive and sum to 1 however small they get.
    solution = solve_ivp(
        lambda _, logs: payoffs @ softmax(logs),
        (0, duration),
        np.log(first[present]),
        t_eval=times,
        rtol=1e-10,
        atol=1e-10,
    )
    path = np.zeros((len(times), len(first)))
    path[:, present] = softmax(solution.y, axis=0).T
    return pd.DataFrame(path, index=pd.Index(times, name="time"), columns=matrix.index.rename("strategy"))


def _first_shares(shares: ArrayLike | None, strategies: int) -> NDArray[np.float64]:
    try:
        first = np.full(strategies, 1 / strategies) if shares is None else np.asarray(shares, np.float64)
    except (TypeError, ValueError):
        first = np.empty(0)
    if first.shape != (strategies,) or not (first >= 0).all() or not np.isclose(first.sum(), 1):
        raise InputError(
            f"shares must be {strategies} numbers, one for each strategy, from 0 to 1 with sum 1."
        )
    return first
