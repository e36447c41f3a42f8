"""What the steps of one reading share, and how they point at a row or give up on a group."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Any, Literal, TypeAlias, cast

import numpy as np
import pandas as pd

from analysis.reading.layouts.tidy import Origin
from analysis.reading.notes import Notes
from analysis.reading.options import Options
from analysis.reading.table import Column, Ints, Mask, combined
from analysis.support.errors import InputError
from analysis.support.phrases import counted, listed, quoted

Row: TypeAlias = "pd.Series[Any]"
GROUP_KEY = ("practice", "session", "stage", "group")


def codes(rows: pd.DataFrame, name: str) -> Ints:
    values = rows[name].array
    return np.asarray(values.codes if isinstance(values, pd.Categorical) else values)


def keys(rows: pd.DataFrame, *names: str) -> Ints:
    """A number for each distinct combination of these columns, in sorted order."""
    return combined(*(codes(rows, name) for name in names))


def column(rows: pd.DataFrame, name: str) -> Column:
    values = cast("pd.Categorical[str]", rows[name].array)
    return Column(values.codes, values.categories.tolist())


def subset(rows: pd.DataFrame, kept: Mask) -> pd.DataFrame:
    return rows if kept.all() else rows[kept].reset_index(drop=True)


def spread(keys: Ints, values: Any, how: Literal["first", "max", "min", "sum"]) -> Any:
    """For each row, the `how` (such as max or sum) of the values with its key."""
    return pd.Series(values).groupby(keys, sort=False).transform(how).to_numpy()


@dataclass(frozen=True)
class Reading:
    origins: list[Origin]
    options: Options
    notes: Notes

    def origin(self, row: Row) -> Origin:
        return self.origins[int(row["file"])]

    def place(self, row: Row) -> str:
        return self.origin(row).table.place(row["at"])

    def whose(self, rows: pd.DataFrame, test: Callable[[Origin], bool]) -> Mask:
        """The rows from the tables that pass the test."""
        return np.array(list(map(test, self.origins)))[codes(rows, "file")]

    def free_columns(self, rows: pd.DataFrame) -> list[tuple[str, Column]]:
        """The columns that have no role, by the names that they have in all of these rows' tables."""
        files, at = codes(rows, "file"), codes(rows, "at")
        order = np.argsort(np.argsort(files, kind="stable"))
        parts = []
        for file in np.unique(files):
            origin = self.origins[file]
            free = [
                k for k, name in enumerate(origin.table.header) if name and k not in origin.roles.values()
            ]
            cells = (each.take(at[files == file]) for each in origin.table.columns(free))
            parts.append(dict(zip((origin.table.header[k] for k in free), cells, strict=True)))
        common = [name for name in parts[0] if all(name in part for part in parts)]
        return [(name, Column.joined([part[name] for part in parts]).take(order)) for name in common]

    def rest_advice(self, row: Row) -> str:
        """How to read the other stages or treatments, where this row's cannot be read."""
        for role, origin in product(("stage", "treatment"), self.origins):
            values = origin.table.column(origin.roles[role]).texts if role in origin.roles else []
            if others := [value for value in values if value not in ("", row[role])]:
                example = quoted(f"{origin.name_of(role)}={others[0]}")
                return f" To read another {role} alone, give --only {example}."
        return ""

    def group_name(self, row: Row) -> str:
        if self.origin(row).is_export:
            return str(row["group"])
        within = ", ".join(f"{role} {row[role]}" for role in ("session", "stage") if row[role])
        return f"{row['group']} ({within})" if within else str(row["group"])

    def group_names(self, rows: pd.DataFrame, detail: Callable[[Row], str] = lambda _: "") -> tuple[int, str]:
        """How many groups these rows are of, and the first of them by name."""
        firsts = rows.drop_duplicates(list(GROUP_KEY))
        names = [self.group_name(row) + detail(row) for _, row in firsts.head(21).iterrows()]
        return len(firsts), listed(names + [""] * (len(firsts) - len(names)))

    def reject(
        self, rows: pd.DataFrame, bad: Mask, explain: Callable[[Row], tuple[str, str]]
    ) -> pd.DataFrame:
        """Stop at the first bad row with its problem and remedy or, if so asked, leave out the bad groups."""
        if not bad.any():
            return rows
        first = rows.iloc[int(bad.argmax())]
        problem, remedy = explain(first)
        count, names = self.group_names(rows[bad])
        groups = keys(rows, *GROUP_KEY)
        kept = ~np.isin(groups, groups[bad])
        if not self.options.skip_broken or not kept.any():
            others = f" Broken too: {counted(count - 1, 'more group')}." * (count > 1)
            skip = f" To leave out {'these groups' if count > 1 else 'this group'}, give --skip-broken."
            raise InputError(f"{self.place(first)}: {problem}{others} {remedy}{skip * bool(kept.any())}")
        self.notes.left_out.add(
            f"{counted(count, 'broken group')}, with {counted(int((~kept).sum()), 'row')}: {names}. "
            f"{'For example, in' if count > 1 else 'In'} {self.place(first)}: {problem}"
        )
        return subset(rows, kept)
