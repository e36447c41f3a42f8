"""Rows that are no part of the experiment: trial sessions, unused seats, and rounds after a drop-out."""

import numpy as np
import pandas as pd

from analysis.reading.plays.rows import GROUP_KEY, Reading, codes, column, keys, spread, subset
from analysis.reading.table import Column, combined, kinds
from analysis.support.phrases import counted, listed


def without_trials(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """A study's export also holds its rehearsals and demos. They count only where there is nothing else."""
    exported = reading.whose(rows, lambda origin: origin.is_export)
    trials = rows["demo"].to_numpy() | (exported & rows["simulated"].to_numpy())
    real = (
        ~trials
        & ~rows["simulated"].to_numpy()
        & ~rows["practice"].to_numpy()
        & (rows["label"] != "").to_numpy()
    )
    if not trials.any() or not real.any():
        if rows["demo"].any():
            reading.notes.warnings.add("These are demo sessions, read because there are no real ones.")
        return rows
    sessions = rows.loc[trials, "session"].unique()
    reading.notes.left_out.add(
        f"{counted(len(sessions), 'rehearsal or demo session')} beside the real ones, with "
        f"{counted(int(trials.sum()), 'row')}: {listed(sessions)}. "
        + (
            "To read one, export it alone with `turnlab export --session CODE`."
            if exported[trials].all()
            else "To read demo sessions too, give --columns demo=."
        )
    )
    return subset(rows, ~trials)


def reseat(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """oTree's groups for rounds not yet played are provisional: put players where they did play."""
    blank = (rows["label"] == "").to_numpy()
    moved = blank & reading.whose(rows, lambda origin: origin.is_otree and "session" in origin.roles)
    if moved.any():
        players = keys(rows, "practice", "session", "stage", "match", "player")
        order = np.lexsort((codes(rows, "round"), blank, players))
        groups = column(rows, "group")
        home = groups.codes[order[np.searchsorted(players[order], players)]]
        rows["group"] = Column(np.where(moved, home, groups.codes), groups.texts).categorical()
    return rows


def without_dropouts(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Empty choices remain only in the middle of a group's play. Adds `stopped`: the group lost rounds."""
    rows["stopped"] = False
    if not (rows["label"] == "").any():
        return rows
    rows = _without_unused_seats(rows, reading)
    chosen, groups, rounds = (rows["label"] != "").to_numpy(), keys(rows, *GROUP_KEY), codes(rows, "round")
    members = kinds(groups, codes(rows, "player"))
    finished = spread(combined(groups, rounds), chosen, "sum") == members
    last = spread(groups, np.where(finished, rounds, -1), "max")
    after = rounds > last
    next_round = spread(groups, np.where(after, rounds, np.iinfo(np.int32).max), "min")
    # Rows that are absent rather than empty are a damaged file, not a drop-out.
    stopped = after & spread(groups, ~chosen & (rounds == next_round), "max")
    if (never := stopped & (last < 0)).any():
        count, names = reading.group_names(rows[never])
        reading.notes.left_out.add(
            f"{counted(count, 'group')} that never finished a round (unused seats or drop-outs), with "
            f"{counted(int((never & chosen).sum()), 'choice')}: {names}."
        )
    if (early := stopped & (last >= 0)).any():
        count, names = reading.group_names(rows[early], lambda row: f" from round {row['round']}")
        reading.notes.left_out.add(
            f"The unfinished rounds of {counted(count, 'group')} in which somebody dropped out or stopped "
            f"choosing, with {counted(int((early & chosen).sum()), 'choice')}: {names}."
        )
    rows["stopped"] = spread(groups, stopped, "max")
    return subset(rows, ~stopped)


def _without_unused_seats(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """oTree lists spare seats in the group of those who played on without them."""
    chosen, groups = (rows["label"] != "").to_numpy(), keys(rows, *GROUP_KEY)
    seats = combined(groups, codes(rows, "player"))
    choices = spread(seats, chosen, "sum")
    went_on = spread(groups, (choices > 1) & ~pd.Series(seats).duplicated().to_numpy(), "sum")
    unused = (choices == 0) & (went_on > 1) & ~rows["visited"].to_numpy()
    if unused.any():
        names = rows.loc[unused, "player"].unique()
        reading.notes.left_out.add(f"{counted(len(names), 'unused seat')}: {listed(names)}.")
    return subset(rows, ~unused)
