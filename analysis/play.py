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

from analysis.errors import InputError
from analysis.schedule import Schedule
from analysis.wording import counted, for_notebook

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
        return for_notebook(f"<p>{escape(title)}</p>{''.join(lists)}")

    def _outline(self) -> tuple[str, dict[str, list[str]]]:
        groups = sum(play.groups for play in self.plays)
        choices = sum(play.choices.size for play in self.plays)
        title = f"Dataset of {counted(groups, 'group')} and {choices:,} decisions"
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
    items = list(data) if isinstance(data, Sequence) and not isinstance(data, str) else [data]
    if any(isinstance(getattr(item, "data", None), Dataset) for item in items):
        raise InputError("This takes data, not a result. Give the result's data, as in measures.data.")
    parts = [
        Dataset(plays=(item,)) if isinstance(item, Play) else item
        for item in items
        if isinstance(item, Play | Dataset)
    ]
    # Checked here, not in `Play`, where it would slow the simulator.
    for play in (play for part in parts for play in part.plays):
        if (
            play.choices.dtype.kind != "i"
            or play.choices.min(initial=1) < 1
            or play.choices.max(initial=2) > 2
        ):
            raise InputError(
                "A Play's choices must be the integers 1 and 2. Recode them, or give analysis.load a table."
            )
    sources = [item for item in items if not isinstance(item, Play | Dataset)]
    if sources or not parts:
        from analysis.reading import load

        parts.append(load(sources))
    return parts[0] if len(parts) == 1 else _joined(parts)


def _joined(parts: list[Dataset]) -> Dataset:
    """Separate simulations all number their groups from 1, yet are neither the same groups nor people."""
    ids = [{key for play in part.plays for key in _group_keys(play)} for part in parts]
    clash = len(set().union(*ids)) < sum(map(len, ids))
    note = "The items of the list use the same group ids, so each counts as a session of its own."

    def apart(play: Play, number: int) -> Play:
        sessions = [f"{number} / {session}" if session else str(number) for session, *_ in _group_keys(play)]
        return replace(play, sessions=np.array(sessions, object))

    return Dataset(
        plays=tuple(
            apart(play, k) if clash else play for k, part in enumerate(parts, 1) for play in part.plays
        ),
        sources=tuple(name for part in parts for name in part.sources),
        assumptions=tuple(text for part in parts for text in part.assumptions) + (note,) * clash,
        warnings=tuple(text for part in parts for text in part.warnings),
        left_out=tuple(text for part in parts for text in part.left_out),
    )


def _group_keys(play: Play) -> list[tuple[str, str, str]]:
    sessions = [""] * play.groups if play.sessions is None else play.sessions
    return [(session, play.stage, group) for session, group in zip(sessions, play.group_names(), strict=True)]


def some_groups(play: Play, groups: NDArray[np.intp], rounds: int | None = None) -> Play:
    """These groups of a play, under the ids that they had, up to round `rounds`."""
    arrays = {name: value[groups] for name, value in vars(play).items() if isinstance(value, np.ndarray)}
    arrays.setdefault("group_ids", (groups + 1).astype(str).astype(object))
    cut: dict[str, Any] = {name: a[:, :rounds] if a.ndim == 3 else a for name, a in arrays.items()}
    return replace(play, **cut)


def _numbers(count: int) -> NDArray[np.object_]:
    return np.array([str(number) for number in range(1, count + 1)], dtype=object)


def _first(lines: Sequence[str], most: int = 12) -> list[str]:
    return [*lines[:most], f"and {len(lines) - most:,} more"] if len(lines) > most + 1 else list(lines)


def _describe(play: Play) -> str:
    games = play.schedule.games
    facts = [
        f"{counted(play.groups, 'simulated ' * play.simulated + 'group')} of {play.players}",
        counted(play.rounds, "round"),
        f"game {games[0].name or games[0]}" if len(games) == 1 else f"{len(games)} payoff tables",
        f"stage {play.stage}" * (play.stage != "1"),
        f"treatment {play.treatment}" * bool(play.treatment),
    ]
    return ", ".join(filter(None, facts))
