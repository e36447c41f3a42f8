"""Recorded or simulated play: what readers and the simulator make, and measures and replay take."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from analysis.data.long_table import Cells, Column, long_table
from analysis.games.schedule import Schedule
from analysis.support.errors import InputError
from analysis.support.phrases import counted, for_notebook

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
Data: TypeAlias = "Play | Dataset | Source | Sequence[Play | Dataset | Source]"

# "other" is a seat that is known only by its choices, from the rows of the person who faced it.
CHOSEN_BY = ("person", "timeout", "agent", "other")


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Play:
    """Groups that played the same schedule for the same number of rounds, in one stage and treatment.

    `choices` holds 1s and 2s, indexed [group, round, player]; the optional arrays share its axes.
    """

    schedule: Schedule
    choices: NDArray[np.int8]
    group_ids: NDArray[np.object_] | None = None  # [group], text; None numbers them from 1
    player_ids: NDArray[np.object_] | None = None  # [group, player], text; None numbers them from 1
    sessions: NDArray[np.object_] | None = None  # [group], text
    # [group], text: groups with the same unit share people or histories, so statistics count them as one.
    units: NDArray[np.object_] | None = None
    matches: NDArray[np.int32] | None = None  # [group], from 1: which of its players' games in a row this is
    chosen_by: NDArray[np.int8] | None = None  # positions in CHOSEN_BY; None means no choice is flagged
    advice: NDArray[np.int8] | None = None  # the recommended choice, under guidance
    charges: NDArray[np.float64] | None = None  # points charged (a reward is negative), under guidance
    labels: tuple[str, str] | None = None  # what the file calls choices 1 and 2, if not that
    stage: str = "1"
    treatment: str = ""
    simulated: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.schedule, Schedule):
            raise InputError("A Play's schedule must be a Schedule, as in Schedule.parse('route_choice_2').")
        shape = getattr(self.choices, "shape", ())
        if shape[2:] != (self.schedule.players,):
            raise InputError(
                f"choices must be an array [group, round, player] with this game's {self.schedule.players} "
                f"players; found {f'the shape {shape}' if shape else f'a {type(self.choices).__name__}'}."
            )

    @property
    def groups(self) -> int:
        return int(self.choices.shape[0])

    @property
    def rounds(self) -> int:
        return int(self.choices.shape[1])

    @property
    def players(self) -> int:
        return int(self.choices.shape[2])

    @cached_property
    def decisions(self) -> pd.DataFrame:
        """One row for each player and round."""
        return _decisions([self])

    def __repr__(self) -> str:
        return f"<Play: {_describe(self)}>"

    def group_names(self) -> NDArray[np.object_]:
        """`group_ids`, or the groups' numbers as text."""
        return _numbers(self.groups) if self.group_ids is None else self.group_ids

    def player_names(self) -> NDArray[np.object_]:
        """`player_ids`, or the seats' numbers as text, indexed [group, player]."""
        if self.player_ids is not None:
            return self.player_ids
        return np.broadcast_to(_numbers(self.players), (self.groups, self.players))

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


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Dataset:
    """Everything read from some files, with what the reader assumed and what it left out."""

    plays: tuple[Play, ...]
    sources: tuple[str, ...] = ()  # file names, without folders
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # doubts about the data, such as payoffs that contradict the game
    left_out: tuple[str, ...] = ()  # each sentence counts and names what was not used

    @cached_property
    def decisions(self) -> pd.DataFrame:
        """One row for each player and round."""
        return _decisions(self.plays)

    def __repr__(self) -> str:
        title, sections = self._outline()
        return "\n".join([title, *(f"{name}:\n  " + "\n  ".join(lines) for name, lines in sections.items())])

    def _repr_html_(self) -> str:
        title, sections = self._outline()
        lists = (
            f"<b>{name}</b><ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>"
            for name, lines in sections.items()
        )
        return for_notebook(f"<p>{escape(title)}</p>{''.join(lists)}")

    def _outline(self) -> tuple[str, dict[str, list[str]]]:
        groups = sum(play.groups for play in self.plays)
        choices = sum(play.choices.size for play in self.plays)
        flags = (play.chosen_by for play in self.plays if play.chosen_by is not None)
        choices -= sum(int((each == CHOSEN_BY.index("other")).sum()) for each in flags)
        alike: dict[object, list[Play]] = {}
        for play in self.plays:
            alike.setdefault((play.schedule, play.stage, play.treatment, play.simulated), []).append(play)
        title = f"Dataset of {counted(groups, 'group')} and {choices:,} decisions"
        sections = {
            "Read from": _first(self.sources),
            "Plays": _first([_describe(*plays) for plays in alike.values()]),
            "Assumed": _first(self.assumptions),
            "Warnings": _first(self.warnings),
            "Left out": _first(self.left_out),
        }
        return title, {name: lines for name, lines in sections.items() if lines}


def some_groups(play: Play, groups: NDArray[np.intp], rounds: int | None = None) -> Play:
    """These groups of a play, under the ids that they had, up to round `rounds`."""
    arrays = {name: value[groups] for name, value in vars(play).items() if isinstance(value, np.ndarray)}
    arrays.setdefault("group_ids", (groups + 1).astype(str).astype(object))
    cut: dict[str, Any] = {name: a[:, :rounds] if a.ndim == 3 else a for name, a in arrays.items()}
    return replace(play, **cut)


def _decisions(plays: Sequence[Play]) -> pd.DataFrame:
    """`analysis.load` reads this table back with no options. Optional columns appear where data have them."""
    optional = {
        "session": any(play.sessions is not None for play in plays),
        "stage": any(play.stage != "1" for play in plays),
        "treatment": any(play.treatment for play in plays),
        "matching_group": any(play.units is not None for play in plays),
        "match": any(play.matches is not None for play in plays),
        "chosen_by": any(play.chosen_by is not None for play in plays),
        "advice": any(play.advice is not None for play in plays),
        "charge": any(play.charges is not None for play in plays),
    }
    return long_table([_columns(play) for play in plays], [name for name in optional if not optional[name]])


def _columns(play: Play) -> dict[str, Column]:
    cells = Cells(play.choices.shape)
    by_group = np.arange(play.groups)[:, None, None]
    by_player = np.arange(play.groups * play.players).reshape(play.groups, 1, play.players)
    games, by_round = play.schedule.games, play.schedule.index(play.rounds)[:, None]
    n1 = play.n1()[:, :, None]
    optimal = np.array([np.isin(np.arange(play.players + 1), game.optima) for game in games])
    payoffs = play.payoffs().ravel()
    whole = all(cell.denominator == 1 and abs(cell) < 2**53 for g in games for row in g.rows for cell in row)
    advice = np.nan if play.advice is None else np.where(play.advice > 0, play.advice, np.nan)
    return {
        "session": cells.text([""]) if play.sessions is None else cells.text(play.sessions, by_group),
        "stage": cells.text([play.stage]),
        "treatment": cells.text([play.treatment]),
        "matching_group": cells.text([""]) if play.units is None else cells.text(play.units, by_group),
        "match": cells.of(1 if play.matches is None else play.matches.astype(np.int64)[by_group]),
        "group": cells.text(play.group_names(), by_group),
        "round": cells.of(np.arange(1, play.rounds + 1)[:, None]),
        "player": cells.text(play.player_names(), by_player),
        "choice": cells.of(play.choices).astype(np.int64),
        "payoff": payoffs.astype(np.int64) if whole else payoffs,
        "n1": cells.of(n1).astype(np.int64),
        "optimum": cells.of(optimal[by_round, n1]),
        "chosen_by": cells.text(CHOSEN_BY, 0 if play.chosen_by is None else play.chosen_by),
        "advice": cells.of(advice),
        "charge": cells.of(0.0 if play.charges is None else play.charges),
        "game": cells.text([game.name or "custom" for game in games], by_round),
        "payoffs": cells.text([f"[{game}]" for game in games], by_round),
        "simulated": cells.of(play.simulated),
    }


def _numbers(count: int) -> NDArray[np.object_]:
    return np.array([str(number) for number in range(1, count + 1)], dtype=object)


def _first(lines: Sequence[str], most: int = 12) -> list[str]:
    return [*lines[:most], f"and {len(lines) - most:,} more"] if len(lines) > most + 1 else list(lines)


def _describe(*plays: Play) -> str:
    """Plays that differ only in their length."""
    play, lengths = plays[0], sorted({each.rounds for each in plays})
    games, groups = play.schedule.games, sum(each.groups for each in plays)
    facts = [
        f"{counted(groups, 'simulated ' * play.simulated + 'group')} of {play.players}",
        f"{lengths[0]:,} to " * (len(lengths) > 1) + counted(lengths[-1], "round"),
        f"game {games[0].name or games[0]}" if len(games) == 1 else f"{len(games)} payoff tables",
        f"stage {play.stage}" * (play.stage != "1"),
        f"treatment {play.treatment}" * bool(play.treatment),
    ]
    return ", ".join(filter(None, facts))
