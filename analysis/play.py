"""Recorded or simulated play: what readers and the simulator make, and measures and replay take."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from analysis.schedule import Schedule

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
Data: TypeAlias = "Play | Dataset | Source | Sequence[Play | Dataset | Source]"

CHOSEN_BY = ("person", "timeout", "agent")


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

    @cached_property
    def decisions(self) -> pd.DataFrame:
        """One row for each player and round."""
        from analysis.tables import decisions

        return decisions(self)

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
        from analysis.tables import decisions

        return decisions(self)

    def __repr__(self) -> str:
        title, sections = self._outline()
        return "\n".join([title, *(f"{name}:\n  " + "\n  ".join(lines) for name, lines in sections.items())])

    def _repr_html_(self) -> str:
        title, sections = self._outline()
        lists = (
            f"<b>{name}</b><ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>"
            for name, lines in sections.items()
        )
        # These classes keep notebooks from typesetting text between dollar signs.
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(title)}</p>{"".join(lists)}</div>'

    def _outline(self) -> tuple[str, dict[str, list[str]]]:
        groups = sum(play.groups for play in self.plays)
        choices = sum(play.choices.size for play in self.plays)
        title = f"Dataset of {groups:,} group{'s' * (groups != 1)} and {choices:,} decisions"
        sections = {
            "Read from": _first(self.sources),
            "Plays": _first([_describe(play) for play in self.plays]),
            "Assumed": _first(self.assumptions),
            "Warnings": _first(self.warnings),
            "Left out": _first(self.left_out),
        }
        return title, {name: lines for name, lines in sections.items() if lines}


def as_dataset(data: Data) -> Dataset:
    """Whatever a caller may hand over as data: play, a dataset, a table, a path, or a list of these."""
    if isinstance(data, Dataset):
        return data
    items = list(data) if isinstance(data, Sequence) and not isinstance(data, str) else [data]
    parts = [Dataset(plays=(item,)) for item in items if isinstance(item, Play)]
    parts += [item for item in items if isinstance(item, Dataset)]
    sources = [item for item in items if not isinstance(item, Play | Dataset)]
    if sources or not parts:
        from analysis.reading import load

        parts.append(load(sources))
    return Dataset(
        plays=tuple(play for part in parts for play in part.plays),
        sources=tuple(name for part in parts for name in part.sources),
        assumptions=tuple(note for part in parts for note in part.assumptions),
        warnings=tuple(note for part in parts for note in part.warnings),
        left_out=tuple(note for part in parts for note in part.left_out),
    )


def _numbers(count: int) -> NDArray[np.object_]:
    return np.array([str(number) for number in range(1, count + 1)], dtype=object)


def _first(lines: Sequence[str], most: int = 12) -> list[str]:
    return [*lines[:most], f"and {len(lines) - most:,} more"] if len(lines) > most + 1 else list(lines)


def _describe(play: Play) -> str:
    games = play.schedule.games
    facts = [
        f"{play.groups:,} {'simulated ' * play.simulated}group{'s' * (play.groups != 1)} of {play.players}",
        f"{play.rounds:,} round{'s' * (play.rounds != 1)}",
        f"game {games[0].name or games[0]}" if len(games) == 1 else f"{len(games)} payoff tables",
        f"stage {play.stage}" * (play.stage != "1"),
        f"treatment {play.treatment}" * bool(play.treatment),
    ]
    return ", ".join(filter(None, facts))
