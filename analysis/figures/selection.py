"""What a figure is drawn from: one group, or the groups of some conditions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data.play import Data, Play, some_groups
from analysis.figures import style
from analysis.measures.choice_arrays import Board
from analysis.measures.cooperation import judge
from analysis.measures.measure import Measures, measure
from analysis.measures.treatments import averaged, by_condition
from analysis.support.errors import InputError
from analysis.support.phrases import listed

Measured: TypeAlias = "Measures | Data"
Conditions: TypeAlias = str | Sequence[str] | None


def measured(data: Measured) -> Measures:
    return data if isinstance(data, Measures) else measure(data)


def plays_of(
    measures: Measures, rows: Sequence[int] | NDArray[np.intp]
) -> list[tuple[Play, NDArray[np.intp]]]:
    """These rows of the groups' table as plays, each with the rows that it holds."""
    wanted = np.asarray(rows, np.intp)
    firsts = np.cumsum([0] + [play.groups for play in measures.data.plays])
    owner = np.searchsorted(firsts, wanted, "right") - 1
    return [
        (some_groups(measures.data.plays[k], wanted[owner == k] - firsts[k]), wanted[owner == k])
        for k in np.unique(owner)
    ]


@dataclass(frozen=True)
class Run:
    """One group's play. `onset` is 0 without cooperation."""

    play: Play
    board: Board
    onset: int


def run_of(data: Measured, group: int | str) -> Run:
    """`group` is an id, or a row of the groups' table."""
    measures = measured(data)
    total = sum(play.groups for play in measures.data.plays)
    if isinstance(group, str):
        ids = np.concatenate([play.group_names() for play in measures.data.plays])
        rows = np.flatnonzero(ids == group).tolist()
        if not rows:
            raise InputError(f"No group has the id {group!r}. The ids are {listed(ids.tolist())}.")
        if len(rows) > 1:
            raise InputError(f"Rows {listed(rows)} of the groups' table have the id {group!r}. Give the row.")
        group = rows[0]
    elif not isinstance(group, int | np.integer) or not 0 <= group < total:
        raise InputError(f"group is an id as text, or a row from 0 to {total - 1}; found {group!r}.")
    ((play, _),) = plays_of(measures, [group])
    board = Board(play, include_automatic=measures.include_automatic)
    return Run(play, board, int(judge(board, measures.criterion).onset[0]))


@dataclass(frozen=True)
class Sample:
    """The groups behind a condition's statistics, and their look. Drawn alone, it has no label."""

    label: str
    groups: pd.DataFrame
    colour: str
    line: str
    marker: str

    @property
    def rows(self) -> NDArray[np.intp]:
        return self.groups.index.to_numpy(np.intp)


def chosen(measures: Measures, conditions: Conditions) -> dict[str, pd.DataFrame]:
    """The groups of each of these conditions, or of all."""
    members = by_condition(measures.groups)
    known = list(members)
    names = known if conditions is None else [conditions] if isinstance(conditions, str) else list(conditions)
    if not names or not set(names) <= set(known):
        options = listed([repr(name) for name in known])
        raise InputError(f"conditions must be among {options}; found {conditions!r}.")
    return {name: members[name] for name in names}


def samples_of(measures: Measures, conditions: Conditions) -> list[Sample]:
    members = chosen(measures, conditions)
    looks = zip(cycle(style.SERIES), cycle(style.LINES), cycle("os^Dv"))
    return [
        Sample(style.plain(name) if len(members) > 1 else "", averaged(groups, measures.criterion), *look)
        for (name, groups), look in zip(members.items(), looks, strict=False)
    ]


def all_play(samples: Sequence[Sample], game: str) -> bool:
    return all((sample.groups["game"] == game).all() for sample in samples)


def spread(items: NDArray[np.intp], most: int) -> NDArray[np.intp]:
    """At most `most` of the items, evenly spaced."""
    return (
        items if len(items) <= most else items[((np.arange(most) + 0.5) * len(items) / most).astype(np.intp)]
    )
