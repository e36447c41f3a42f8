"""Files and DataFrames to a `Dataset`.

Each source becomes a table of text (sources, wide), whose columns get roles (roles) and values (rows). The
rows of all sources are then merged (identity, merging), checked (choices, stages, dropouts, structure),
given their games (schedules, inference, payoffs) and packed into arrays (plays).
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from analysis.errors import InputError
from analysis.play import Dataset, Source
from analysis.reading.cells import clean
from analysis.reading.choices import read_choices
from analysis.reading.context import Reading
from analysis.reading.dropouts import reseat, without_dropouts, without_trials
from analysis.reading.identity import identify, in_natural_order, stack, steady_groups
from analysis.reading.layout import Layout, note_lengths
from analysis.reading.merging import count_once, keep_apart
from analysis.reading.notes import Notes
from analysis.reading.options import Options, parse_columns, parse_encoding, parse_games
from analysis.reading.payoffs import settle_games
from analysis.reading.plays import build_plays
from analysis.reading.rows import read_rows
from analysis.reading.schedules import check_sizes
from analysis.reading.sources import check_rows, gather, open_tables
from analysis.reading.stages import split_stages
from analysis.reading.structure import check_ends, check_structure
from analysis.reading.wide import is_wide, lengthen
from analysis.schedule import GameLike
from analysis.wording import listed


def load(
    *sources: Source | Iterable[Source],
    game: GameLike | Mapping[str, GameLike] | None = None,
    columns: Mapping[str, str | None] | str | None = None,
    choice_one: str | float | None = None,
    part: str | None = None,
    encoding: str | None = None,
    skip_broken: bool = False,
) -> Dataset:
    """Read turnlab's or oTree's exports, or any table with a row for each player and round.

    Args:
        sources: Paths or patterns of CSV files and workbooks, DataFrames, or lists of these.
        game: A name, payoff table or schedule, or a mapping from stages to these. By default the game is
            the one that the file records, or is inferred from its payoffs.
        columns: The names of columns that are not recognised, by role: `{"group": "pair"}`. None as a
            name ignores the role's column.
        choice_one: The value that means choice 1.
        part: The sheet of a workbook or the app of oTree's wide export; commas separate several.
        encoding: The code page of files that are not Unicode.
        skip_broken: Leave out and name groups with missing or conflicting rows, instead of raising.

    Returns:
        The plays, with what was assumed, doubted and left out.

    Raises:
        InputError: With the file, the place and the remedy.
    """
    one_game, stage_games = parse_games(game)
    options = Options(
        game=one_game,
        stage_games=stage_games,
        columns=parse_columns(columns),
        choice_one=None if choice_one is None else clean(choice_one),
        part=None if part is None else str(part),
        encoding=parse_encoding(encoding),
        skip_broken=skip_broken,
    )
    named = gather(sources)
    reading = Reading([], options, Notes())
    rows = _read_all(named, reading)
    for step in without_trials, identify, keep_apart, reseat, steady_groups:
        rows = _some(step(rows, reading), reading)
    rows, labels = read_choices(count_once(in_natural_order(rows), reading), reading)
    for step in check_ends, split_stages, without_dropouts, check_structure, check_sizes:
        rows = _some(step(rows, reading), reading)
    layout = Layout.of(rows)
    note_lengths(rows, layout, reading)
    plays = build_plays(rows, layout, settle_games(rows, layout, labels, reading), reading)
    return Dataset(
        plays=plays,
        sources=tuple(named),
        assumptions=reading.notes.assumptions.written(),
        warnings=reading.notes.warnings.written(),
        left_out=reading.notes.left_out.written(),
    )


def _read_all(sources: dict[str, Path | pd.DataFrame], reading: Reading) -> pd.DataFrame:
    options, notes = reading.options, reading.notes
    frames: list[pd.DataFrame] = []
    for name, source in sources.items():
        for opened in open_tables(source, name, options, notes):
            for table in lengthen(opened, options, notes) if is_wide(opened) else [opened]:
                origin, frame = read_rows(table, len(frames), options, notes)
                reading.origins.append(origin)
                frames.append(frame)
                check_rows(sum(map(len, frames)), name)
    return _some(stack(frames), reading)


def _some(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    if rows.empty or (rows["label"] == "").all():
        files = listed(dict.fromkeys(origin.table.name for origin in reading.origins), 3)
        raise InputError(
            f"{files}: no group finished a round that counts. "
            + "".join(f"Left out: {note} " for note in reading.notes.left_out.written())
            + "Export again once rounds are played, or name the right column: --columns choice=NAME."
        )
    return rows
