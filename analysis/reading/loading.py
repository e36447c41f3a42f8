"""The ways in: `load` for decisions, `as_dataset` for anything that holds play, `read_table` for the rest."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.data.play import Data, Dataset, Play, Source
from analysis.games.schedule import GameLike
from analysis.reading.cells import clean
from analysis.reading.formats import open_tables
from analysis.reading.formats.limits import check_rows
from analysis.reading.formats.sources import gather
from analysis.reading.layouts import long_tables
from analysis.reading.layouts.tidy import read_rows
from analysis.reading.notes import Notes
from analysis.reading.options import Only, Options, parse_columns, parse_encoding, parse_games, parse_only
from analysis.reading.plays import build_plays
from analysis.reading.plays.rows import Reading
from analysis.support.errors import InputError

_AS_SESSIONS = "The items of the list use the same group ids, so each counts as a session of its own."


def load(
    *sources: Source | Iterable[Source],
    game: GameLike | Mapping[str, GameLike] | None = None,
    columns: Mapping[str, str | None] | str | None = None,
    choice_one: str | float | None = None,
    part: str | None = None,
    encoding: str | None = None,
    skip_broken: bool = False,
    only: Only | None = None,
) -> Dataset:
    """Read turnlab's or oTree's exports, or the table of any repeated game with two choices.

    Args:
        sources: Paths or patterns of files (CSV, Excel, z-Tree, Stata, R, SPSS, Parquet), DataFrames, or
            lists of these.
        game: A name, payoff table, routes or schedule, or a mapping from stages or treatments to these. By
            default the game is the one that the file records, or is inferred from its payoffs.
        columns: The names of columns that are not recognised, by role: `{"group": "pair"}`. None as a
            name ignores the role's column.
        choice_one: The value that means choice 1.
        part: The sheet, z-Tree table, R object or app of oTree's wide export; commas separate several.
        encoding: The code page of files that are not Unicode.
        skip_broken: Leave out and name groups with missing or conflicting rows, instead of raising.
        only: Keep just the rows with these values: `"treatment=control"`, `{"stage": [1, 2]}`, or a list.

    Returns:
        The plays, with what was assumed, doubted and left out.

    Raises:
        InputError: With the file, the place and the remedy.
    """
    one_game, games = parse_games(game)
    options = Options(
        game=one_game,
        games=games,
        only=parse_only(only),
        columns=parse_columns(columns),
        choice_one=None if choice_one is None else clean(choice_one),
        part=None if part is None else str(part),
        encoding=parse_encoding(encoding),
        skip_broken=skip_broken,
    )
    named = gather(sources)
    reading = Reading([], options, Notes())
    plays = build_plays(_tidy_rows(named, reading), reading)
    return Dataset(
        plays=plays,
        sources=tuple(named),
        assumptions=reading.notes.assumptions.written(),
        warnings=reading.notes.warnings.written(),
        left_out=reading.notes.left_out.written(),
    )


def read_table(source: Source) -> pd.DataFrame:
    """A file of any format as text, with "" in empty cells. The index says where a row is in the file."""
    name, found = next(iter(gather([source]).items()))
    table = open_tables(found, name, Options(), Notes())[0]
    named = [position for position, heading in enumerate(table.header) if heading]
    cells = {table.header[k]: each.categorical() for k, each in zip(named, table.columns(named), strict=True)}
    frame = pd.DataFrame(cells).astype(object)
    frame = frame[(frame != "").any(axis=1)]
    return frame.set_axis([table.place(row) for row in frame.index])


def _tidy_rows(sources: dict[str, Path | pd.DataFrame], reading: Reading) -> list[pd.DataFrame]:
    options, notes = reading.options, reading.notes
    frames: list[pd.DataFrame] = []
    for name, source in sources.items():
        for opened in open_tables(source, name, options, notes):
            for table in long_tables(opened, options, notes):
                origin, frame = read_rows(table, len(frames), options, notes)
                reading.origins.append(origin)
                frames.append(frame)
                check_rows(sum(map(len, frames)), name)
    if not frames:
        reasons = notes.warnings.written() or notes.left_out.written()
        raise InputError(f"--only leaves no rows. {' '.join(reasons[:3])}")
    return frames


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
        parts.append(load(sources))
    return parts[0] if len(parts) == 1 else _joined(parts)


def _joined(parts: list[Dataset]) -> Dataset:
    """Separate simulations all number their groups from 1, yet are neither the same groups nor people."""
    ids = [{key for play in part.plays for key in _group_keys(play)} for part in parts]
    clash = len(set().union(*ids)) < sum(map(len, ids))

    def apart(play: Play, number: int) -> Play:
        sessions = [f"{number} / {session}" if session else str(number) for session, *_ in _group_keys(play)]
        units = None if play.units is None else np.array([f"{number} / {u}" for u in play.units], object)
        return replace(play, sessions=np.array(sessions, object), units=units)

    return Dataset(
        plays=tuple(
            apart(play, k) if clash else play for k, part in enumerate(parts, 1) for play in part.plays
        ),
        sources=tuple(name for part in parts for name in part.sources),
        assumptions=tuple(text for part in parts for text in part.assumptions) + (_AS_SESSIONS,) * clash,
        warnings=tuple(text for part in parts for text in part.warnings),
        left_out=tuple(text for part in parts for text in part.left_out),
    )


def _group_keys(play: Play) -> list[tuple[str, str, str]]:
    sessions = [""] * play.groups if play.sessions is None else play.sessions
    return [(session, play.stage, group) for session, group in zip(sessions, play.group_names(), strict=True)]
