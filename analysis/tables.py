"""Play as a tidy long table."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.play import CHOSEN_BY, Dataset, Play


def decisions(data: Play | Dataset) -> pd.DataFrame:
    """One row for each player and round. `analysis.load` reads the table back with no options.

    `session`, `stage`, `treatment`, `chosen_by`, `advice` and `charge` appear where the data have them.
    Text columns are categorical, which keeps millions of rows small.
    """
    plays = (data,) if isinstance(data, Play) else data.plays
    optional = {
        "session": any(play.sessions is not None for play in plays),
        "stage": any(play.stage != "1" for play in plays),
        "treatment": any(play.treatment for play in plays),
        "chosen_by": any(play.chosen_by is not None for play in plays),
        "advice": any(play.advice is not None for play in plays),
        "charge": any(play.charges is not None for play in plays),
    }
    parts = [_columns(play) for play in plays]
    names = [name for name in parts[0] if optional.get(name, True)]
    return pd.DataFrame({name: _joined([part[name] for part in parts]) for name in names}, copy=False)


Column = np.ndarray | pd.Categorical


def _columns(play: Play) -> dict[str, Column]:
    shape = play.choices.shape

    def spread(values: ArrayLike) -> np.ndarray:
        return np.broadcast_to(values, shape).ravel()

    def text(labels: ArrayLike, positions: np.ndarray | int = 0) -> pd.Categorical:
        codes, distinct = pd.factorize(np.asarray(labels).ravel().astype(str).astype(object))
        return pd.Categorical.from_codes(spread(codes.astype(np.int32)[positions]), pd.Index(distinct))

    by_group = np.arange(play.groups)[:, None, None]
    by_player = np.arange(play.groups * play.players).reshape(play.groups, 1, play.players)
    games, by_round = play.schedule.games, play.schedule.index(play.rounds)[:, None]
    n1 = play.n1()[:, :, None]
    optimal = np.array([[n in game.optima for n in range(play.players + 1)] for game in games])
    payoffs = play.payoffs().ravel()
    whole = all(cell.denominator == 1 and abs(cell) < 2**53 for g in games for row in g.rows for cell in row)
    return {
        "session": text([""]) if play.sessions is None else text(play.sessions, by_group),
        "stage": text([play.stage]),
        "treatment": text([play.treatment]),
        "group": text(play.group_names(), by_group),
        "round": spread(np.arange(1, play.rounds + 1)[:, None]),
        "player": text(play.player_names(), by_player),
        "choice": spread(play.choices).astype(np.int64),
        "payoff": payoffs.astype(np.int64) if whole else payoffs,
        "n1": spread(n1).astype(np.int64),
        "optimum": spread(optimal[by_round, n1]),
        "chosen_by": text(CHOSEN_BY, 0 if play.chosen_by is None else play.chosen_by),
        "advice": spread(np.nan if play.advice is None else np.where(play.advice > 0, play.advice, np.nan)),
        "charge": spread(0.0 if play.charges is None else play.charges),
        "game": text([game.name or "custom" for game in games], by_round),
        "payoffs": text([f"[{game}]" for game in games], by_round),
        "simulated": spread(play.simulated),
    }


def _joined(parts: Sequence[Column]) -> Column:
    texts = [part for part in parts if isinstance(part, pd.Categorical)]
    return pd.api.types.union_categoricals(texts) if texts else np.concatenate(parts)
