"""Tidy rows to plays: who is who, what is broken, which game each group played, and which are independent."""

import pandas as pd

from analysis.data.play import Play
from analysis.reading.plays.dropouts import reseat, without_dropouts, without_trials
from analysis.reading.plays.extents import Extents, note_lengths
from analysis.reading.plays.faults import check_ends, check_structure
from analysis.reading.plays.identity import identify, in_natural_order, stack, steady_groups
from analysis.reading.plays.labels import read_choices
from analysis.reading.plays.merging import count_once, keep_apart
from analysis.reading.plays.packing import pack
from analysis.reading.plays.payoffs import settle_games
from analysis.reading.plays.roles import align_roles
from analysis.reading.plays.rows import Reading
from analysis.reading.plays.schedules import check_sizes
from analysis.reading.plays.stages import name_matches, split_stages
from analysis.reading.plays.units import find_units
from analysis.support.errors import InputError
from analysis.support.phrases import listed


def build_plays(frames: list[pd.DataFrame], reading: Reading) -> tuple[Play, ...]:
    """Empties `frames`, so that large ones are not held twice."""
    rows = _some(stack(frames), reading)
    frames.clear()
    for step in without_trials, identify, name_matches, keep_apart, reseat, steady_groups:
        rows = _some(step(rows, reading), reading)
    rows, labellings = read_choices(count_once(in_natural_order(rows), reading), reading)
    for step in check_ends, split_stages, without_dropouts, check_structure, check_sizes:
        rows = _some(step(rows, reading), reading)
    extents = Extents.of(rows)
    note_lengths(rows, extents, reading)
    align_roles(rows, extents, labellings, reading)
    schedules = settle_games(rows, extents, labellings, reading)
    return pack(rows, extents, schedules, labellings, find_units(rows, extents, reading), reading)


def _some(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    if rows.empty or (rows["label"] == "").all():
        files = listed(dict.fromkeys(origin.table.name for origin in reading.origins), 3)
        raise InputError(
            f"{files}: no group finished a round that counts. "
            + "".join(f"Left out: {note} " for note in reading.notes.left_out.written())
            + "Export again once rounds are played, or name the right column: --columns choice=NAME. If "
            "people played alone against a computer, name its choices with --columns other=NAME."
        )
    return rows
