"""Stages, matches and practice. Rounds may start again in each, or count on through all of them."""

import numpy as np
import pandas as pd

from analysis.reading.plays.rows import GROUP_KEY, Reading, codes, column, keys, spread, subset
from analysis.reading.table import Column, combined, kinds
from analysis.support.errors import InputError
from analysis.support.phrases import counted, quoted


def name_matches(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Where group ids come again in every match, the match becomes part of them: `m3-1`."""
    matches = column(rows, "match")
    _check_numbers(rows, matches, reading)
    if len(matches.texts) > 1 and kinds(keys(rows, *GROUP_KEY), matches.codes).max() > 1:
        exported = reading.whose(rows, lambda origin: origin.is_export)
        matches = Column(np.where(exported, -1, matches.codes), []).renamed([*matches.texts, ""])
        rows["group"] = Column.merged(
            [matches, column(rows, "group")], lambda ids: f"m{ids[0]}-{ids[1]}" if ids[0] else ids[1]
        ).categorical()
    return rows


def _check_numbers(rows: pd.DataFrame, matches: Column, reading: Reading) -> None:
    """A slip among the matches' numbers would pass for a match of one round, and cut another in two."""
    numbered = matches.where(str.isdecimal)
    if numbered.any() and not numbered.all():
        alone = kinds(matches.codes, keys(rows, *GROUP_KEY, "round")) == 1
        if (slips := ~numbered & alone & (rows["label"] != "").to_numpy()).any():
            row = rows.iloc[int(slips.argmax())]
            found = quoted(row["match"]) if row["match"] else "empty"
            raise InputError(
                f"{reading.place(row)}: the match is {found}, where other rows have a number. Correct it."
            )


def split_stages(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Without practice, and with `stage_value` (as written) and `follows` (the round continues a stage)."""
    rows["stage_value"] = rows["stage"]
    rows["follows"] = False
    foreign = ~reading.whose(rows, lambda origin: origin.is_export)
    if foreign.any() and keys(rows, "practice", "stage", "match").max() > 0:
        rows = _number_returns(rows)
        rows["follows"] = foreign & _follows(rows)
    if (practice := rows["practice"].to_numpy()).any():
        count, names = reading.group_names(rows[practice])
        reading.notes.left_out.add(
            f"{counted(int(practice.sum()), 'choice')} in the practice rounds of {counted(count, 'group')}: "
            f"{names}."
        )
    return subset(rows, ~practice)


def _number_returns(rows: pd.DataFrame) -> pd.DataFrame:
    """When a group returns to a stage's value after another, that is a new stage: `low (2)`."""
    groups, stages = keys(rows, "practice", "session", "group"), codes(rows, "stage")
    moments = combined(groups, codes(rows, "round"))
    counts_on = spread(groups, kinds(moments, stages), "max") == 1
    firsts = np.unique(moments, return_index=True)[1]
    block = combined(groups, stages)[firsts]
    begins = np.append(True, block[1:] != block[:-1])
    visit = np.where(counts_on, pd.Series(begins).groupby(block).cumsum().to_numpy()[moments], 1)
    if visit.max() == 1:
        return rows
    values = column(rows, "stage")
    _, firsts, each = np.unique(combined(stages, visit), return_index=True, return_inverse=True)
    names = (values.at(row) + f" ({visit[row]})" * int(visit[row] > 1) for row in firsts)
    rows["stage"] = Column(each, []).renamed(names).categorical()
    return rows.take(np.argsort(keys(rows, *GROUP_KEY), kind="stable")).reset_index(drop=True)


def _follows(rows: pd.DataFrame) -> np.ndarray:
    """Whether the round before this one was the last of a stage, or of practice, for the same player."""
    rounds = codes(rows, "round").astype(np.int64)
    moments = keys(rows, "session", "player") * 2**32 + rounds
    ends = rounds == spread(keys(rows, *GROUP_KEY), rounds, "max")
    return np.isin(moments - 1, moments[ends])
