"""The lab's people export, as far as the funnel needs it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

import pandas as pd

from analysis.data.play import Source
from analysis.reading import read_table
from analysis.support.errors import InputError
from analysis.support.phrases import listed, quoted

People: TypeAlias = "Source | Sequence[Source]"

STEPS = ("arrived", "consented", "passed_quiz", "matched", "completed")
_COLUMNS = ["session", "player", "treatment", "outcome", "reached"]
_REMEDY = "Give the file that `turnlab export --people` writes."


def read_people(people: People) -> pd.DataFrame:
    """A row for each person who arrived, with `_COLUMNS` as text. A repeated row counts once."""
    sources = list(people) if isinstance(people, Sequence) and not isinstance(people, str) else [people]
    if not sources:
        raise InputError(f"The list of people's files is empty. {_REMEDY}")
    table = pd.concat(map(_read, sources)).drop_duplicates()
    if len(twice := table[table.duplicated(["session", "player"], keep=False)]):
        raise InputError(
            f"The person {quoted(twice['player'].iloc[0])} has rows that disagree, as at {twice.index[0]}. "
            "Keep only the latest export of each session's people."
        )
    if not len(arrived := table[table["reached"] != ""]):
        raise InputError(f"Nobody in the people's file has a step under 'reached'. {_REMEDY}")
    return arrived


def _read(source: Source) -> pd.DataFrame:
    table = read_table(source).rename(columns=lambda name: str(name).strip().lower())
    if wrong := [name for name in _COLUMNS if list(table.columns).count(name) != 1]:
        where = "The people's table" if isinstance(source, pd.DataFrame) else str(source)
        raise InputError(f"{where} needs exactly one column for {listed(map(repr, wrong))}. {_REMEDY}")
    table = table[_COLUMNS].assign(
        **{name: table[name].str.strip().str.lower().str.replace(" ", "_") for name in ("outcome", "reached")}
    )
    if len(unknown := table["reached"][~table["reached"].isin(["", *STEPS])]):
        raise InputError(
            f"{unknown.index[0]} has {quoted(unknown.iloc[0])} under 'reached', which must be "
            f"{listed(STEPS, last='or')}."
        )
    if len(nameless := table[(table["player"] == "") & (table["reached"] != "")]):
        raise InputError(f"{nameless.index[0]} names no player. {_REMEDY}")
    return table
