"""Files and tables to a `Dataset`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.play import Dataset, Play, Source
from analysis.schedule import GameLike, Schedule


def load(
    *sources: Source | Sequence[Source],
    game: GameLike | None = None,
    columns: Mapping[str, str] | str | None = None,
    choice_one: object = None,
) -> Dataset:
    """Read long tables with the columns group, round, player and choice."""
    items = [
        item for source in sources for item in (source if isinstance(source, list | tuple) else [source])
    ]
    table = pd.concat([item if isinstance(item, pd.DataFrame) else pd.read_csv(item) for item in items])
    if isinstance(columns, str):
        columns = dict(pair.split("=") for pair in columns.split(","))
    table = table.assign(**{role: table[name] for role, name in (columns or {}).items()})
    if game is None and "payoffs" not in table:
        raise InputError("Name the game with --game.")
    schedule = Schedule.parse(table["payoffs"].iloc[0] if game is None else game)
    table = table.sort_values(["group", "round", "player"])
    shape = (table["group"].nunique(), table["round"].nunique(), schedule.players)
    one = table["choice"].astype(str) == str(1 if choice_one is None else choice_one)
    play = Play(
        schedule=schedule,
        choices=np.where(one, 1, 2).astype(np.int8).reshape(shape),
        group_ids=table["group"].astype(str).to_numpy(object).reshape(shape)[:, 0, 0],
        player_ids=table["player"].astype(str).to_numpy(object).reshape(shape)[:, 0],
        simulated="simulated" in table and bool(table["simulated"].all()),
    )
    names = tuple("DataFrame" if isinstance(item, pd.DataFrame) else Path(item).name for item in items)
    return Dataset(plays=(play,), sources=names)
