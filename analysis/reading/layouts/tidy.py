"""A table's cells as the values of their roles, in a frame that is alike for every source.

The frame's columns are `file` and `at` (which table, and which of its rows), the texts in `_IDS` and
`_TEXTS`, `label` (the choice as written), and the numbers and flags of the other roles.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.reading import cells
from analysis.reading.layouts.columns import find_roles
from analysis.reading.layouts.required_columns import is_export, no_decisions
from analysis.reading.names import NAMES, is_otree
from analysis.reading.notes import Notes
from analysis.reading.options import EACH_FILE, Options
from analysis.reading.table import Column, Ints, Mask, Table
from analysis.support.errors import InputError
from analysis.support.phrases import counted, listed, quoted

_IDS = ("session", "stage", "treatment", "matching_group", "match", "group", "player", "partner")
_TEXTS = ("role", "game", "config", "status", "agent")
_DECIMAL_COMMA = re.compile(r"^(-?\d+),(\d+)$")
_FLAG = {"": 0, "0": 0, "1": 1}
_CHOOSERS = {
    **dict.fromkeys(["", "person", "human", "user", "participant", "player", "subject"], 0),
    **dict.fromkeys(["timeout", "timeup", "default"], 1),
    **dict.fromkeys(["agent", "bot", "robot", "computer", "auto", "automatic", "system"], 2),
    "other": 3,
}
# Each with its value where there is no such column.
_FLAGS = {
    **dict.fromkeys(["practice", "simulated", "demo", "experienced", "other_seat"], 0),
    **dict.fromkeys(["show_table", "show_others", "show_history", "visited"], 1),
}
_TOTALS = {"total", "totals", "grandtotal", "sum", "summe", "gesamt", "gesamtergebnis", "mean", "average"}


@dataclass(frozen=True)
class Origin:
    """Where rows came from."""

    table: Table
    roles: dict[str, int]

    @cached_property
    def is_otree(self) -> bool:
        return is_otree(self.table.header)

    @cached_property
    def is_export(self) -> bool:
        return is_export(self.table)

    @cached_property
    def is_own(self) -> bool:
        """Written by turnlab, so that its choices are 1 and 2 and its rounds count from 1."""
        return self.is_export or {"game", "simulated"} <= set(self.roles)

    def name_of(self, role: str) -> str:
        return self.table.header[self.roles[role]]


def read_rows(table: Table, file: int, options: Options, notes: Notes) -> tuple[Origin, pd.DataFrame]:
    origin = Origin(table, find_roles(table, options, notes))
    needed = [origin.roles[r] for r in ("group", "partner", "round", "player", "choice") if r in origin.roles]
    reader = _Reader(origin, data_rows(table, needed, notes), options, notes)
    rounds, labels = reader.whole("round"), reader.text("choice")
    if origin.is_otree and all(map(cells.is_missing, labels.texts)):
        raise no_decisions(table.name, [])
    texts = {role: reader.ids(role) for role in _IDS} | {role: reader.text(role) for role in _TEXTS}
    texts["label"] = labels.renamed("" if cells.is_missing(text) else text for text in labels.texts)
    flags = {role: reader.coded(role, _FLAG, default) == 1 for role, default in _FLAGS.items()}
    chosen_by = np.maximum(reader.coded("chosen_by", _CHOOSERS), reader.coded("timeout", _FLAG))
    bots = reader.coded("bot", _FLAG) == 1
    if bots.all():
        flags["simulated"] = bots
        notes.assumptions.add("Every player is a bot, so the data count as simulated.", table.name)
    else:
        chosen_by[bots] = _CHOOSERS["agent"]
    flags["other_seat"] |= chosen_by == _CHOOSERS["other"]
    chosen_by[flags["other_seat"]] = _CHOOSERS["other"]
    payoffs = reader.numbers("payoff")
    if origin.is_otree and not np.nan_to_num(payoffs).any():
        payoffs[:] = np.nan  # oTree exports the field even if the app never sets it
    values: dict[str, Any] = {
        "file": np.full(len(reader.rows), file, np.int32),
        "at": reader.rows.astype(np.int32),
        **{role: column.categorical() for role, column in texts.items()},
        **flags,
        "round": rounds,
        "rounds_played": reader.whole("rounds_played"),
        "payoff": payoffs,
        "chosen_by": chosen_by,
        "advice": reader.coded("advice", {"": 0, "0": 0, "1": 1, "2": 2}),
        "charge": np.nan_to_num(reader.numbers("charge")),
    }
    return origin, pd.DataFrame(values, copy=False)


def data_rows(table: Table, needed: list[int], notes: Notes) -> Ints:
    """All but empty rows, repeated headers and a closing row of totals, going by two or more columns."""
    kept: Mask = np.any([column.where(bool) for column in table.columns(needed)], axis=0)
    rows = np.flatnonzero(kept & ~(_repeats_name(table, needed[-1]) & _repeats_name(table, needed[-2])))
    if not rows.size:
        raise InputError(
            f"{table.name} has a header but no decisions. Export it again once rounds are played."
        )
    last = rows[-1]
    # Only a last row that stands out is worth another pass over the file.
    if any(np.count_nonzero(c.codes[rows] == c.codes[last]) == 1 for c in table.columns(needed)) and any(
        cells.key(column.at(last)) in _TOTALS for column in table.columns([0, *needed])
    ):
        notes.left_out.add(f"1 row of totals: {table.place(last)}.")
        return rows[:-1]
    return rows


def _repeats_name(table: Table, position: int) -> Mask:
    name = table.header[position].casefold()
    return table.column(position).where(lambda text: text.casefold() == name)


@dataclass(frozen=True)
class _Reader:
    origin: Origin
    rows: Ints
    options: Options
    notes: Notes

    def text(self, role: str) -> Column:
        table = self.origin.table
        if role in self.origin.roles:
            return table.column(self.origin.roles[role]).take(self.rows)
        if self.options.columns.get(role) == EACH_FILE:
            return Column.constant(table.name, len(self.rows))
        return Column.constant(table.stage if role == "stage" else "", len(self.rows))

    def plain(self, role: str) -> Column:
        """With the numbers in place of their value labels."""
        column = self.text(role)
        values = (
            self.origin.table.values.get(self.origin.name_of(role)) if role in self.origin.roles else None
        )
        return column.renamed(values.get(text, text) for text in column.texts) if values else column

    def ids(self, role: str) -> Column:
        column = self.text(role)
        column = column.renamed(cells.identifiers(column.texts))
        if role in ("match", "matching_group"):
            column = column.renamed("" if cells.is_missing(text) else text for text in column.texts)
        if role == "match":
            column = column.renamed(
                str(int(text)) if text.isdecimal() and len(text) < 9 else text for text in column.texts
            )
        if role in ("stage", "treatment"):
            column = column.renamed(_DECIMAL_COMMA.sub(r"\1.\2", text) for text in column.texts)
        if (rounded := column.where(cells.is_rounded)).any():
            problem = f"{self._cell(role, rounded)}, a long id whose last digits a spreadsheet has dropped."
            remedy = "Use the original file, or import that column into the spreadsheet as text."
            if role != "player":
                raise InputError(f"{problem} Different {role}s may now look the same. {remedy}")
            self.notes.warnings.add(f"{problem} {remedy}")
        return column

    def coded(self, role: str, meanings: Mapping[str, int], default: int = 0) -> NDArray[np.int8]:
        if role in self.origin.roles:
            column = self.plain(role) if meanings is _FLAG else self.text(role)
            values = np.array([meanings.get(cells.label(text), -1) for text in column.texts], np.int8)
            if values.min() >= 0:
                return values[column.codes]
            firsts = {value: text for text, value in reversed(list(meanings.items())) if text}
            known = listed((firsts[value] for value in sorted(firsts)), last="or")
            problem = f"{self._cell(role, values[column.codes] < 0)}, not {known}."
            # Someone else's column may only share the name, as a timeout in seconds does.
            is_meant = self.origin.is_own or role in self.options.columns
            if is_meant or values[[bool(text) for text in column.texts]].max() >= 0:
                remedy = f", or ignore the column with --columns {role}=" if role in NAMES else "."
                raise InputError(f"{problem} Correct it{remedy}")
            self.notes.warnings.add(f"{problem} The column was ignored.")
        return np.full(len(self.rows), default, np.int8)

    def numbers(self, role: str) -> NDArray[np.float64]:
        column = self.plain(role)
        values, doubtful = cells.numbers(column.texts, semicolons=self.origin.table.semicolons)
        if doubtful is not None:
            self.notes.assumptions.add(
                f"{self._cell(role, column.codes == doubtful)}, which was read as {values[doubtful]:g}. If "
                "that is wrong, save the column without thousands marks."
            )
        result = np.array(values)[column.codes]
        if (unread := np.isnan(result) & ~column.where(cells.is_missing)).any():
            self.notes.warnings.add(
                f"{self._cell(role, unread)}, not a number. {counted(int(unread.sum()), 'such cell')} "
                "counted as empty."
            )
        return result

    def whole(self, role: str) -> NDArray[np.int32]:
        column = self.plain(role)
        values = np.array(cells.numbers(column.texts, semicolons=self.origin.table.semicolons, whole=True)[0])
        if role != "round":
            values[[cells.is_missing(text) for text in column.texts]] = 0
        if (wrong := ~((values >= 0) & (values < 2**31 - 1) & (values == np.round(values)))).any():
            raise InputError(
                f"{self._cell(role, wrong[column.codes])}, not a round's number (1, 2, 3, …). Correct or "
                f"delete the row, or name the right column with --columns {role}=NAME."
            )
        return values.astype(np.int32)[column.codes]

    def _cell(self, role: str, among: Mask) -> str:
        row = self.rows[among.argmax()]
        text = self.origin.table.column(self.origin.roles[role]).at(row)
        name = quoted(self.origin.name_of(role))
        return f"{self.origin.table.place(row)}: {name} is {quoted(text) if text else 'empty'}"
