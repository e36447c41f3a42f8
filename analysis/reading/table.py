"""A table of text, whatever it came from. Columns are parsed only when they are needed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.reading.cells import clean

Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Mask: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Column:
    """The distinct texts, and each row's position among them: a million cells are a few texts to read."""

    codes: Ints
    texts: list[str]

    @classmethod
    def of(cls, values: pd.Series[Any]) -> Column:
        try:
            codes, distinct = pd.factorize(values)
        except TypeError:  # cells that hold lists
            codes, distinct = pd.factorize(values.astype(str))
        # A missing value has the code -1, and so the last text.
        return cls(codes, []).renamed([*map(clean, distinct.to_numpy()), ""])

    @classmethod
    def constant(cls, text: str, rows: int) -> Column:
        return cls(np.zeros(rows, np.int8), [text])

    @classmethod
    def joined(cls, parts: Sequence[Column]) -> Column:
        starts = np.cumsum([0, *(len(part.texts) for part in parts)], dtype=np.int32)
        codes = np.concatenate([part.codes + start for part, start in zip(parts, starts, strict=False)])
        return cls(codes, []).renamed([text for part in parts for text in part.texts])

    @classmethod
    def merged(cls, parts: Sequence[Column], text: Callable[[list[str]], str]) -> Column:
        """Columns side by side, with one text for each combination of theirs."""
        _, firsts, each = np.unique(
            combined(*(part.codes for part in parts)), return_index=True, return_inverse=True
        )
        return cls(each, []).renamed(text([part.at(row) for part in parts]) for row in firsts)

    def renamed(self, texts: Iterable[str]) -> Column:
        """With a new text for each old one. Equal texts merge."""
        merged, distinct = pd.factorize(np.array(list(texts), dtype=object))
        return Column(merged.astype(np.min_scalar_type(-len(distinct) - 1))[self.codes], list(distinct))

    def take(self, rows: Ints | Mask) -> Column:
        """Some rows, and only the texts that they use."""
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.texts)) > 0
        texts = [text for text, is_used in zip(self.texts, used, strict=True) if is_used]
        return Column((np.cumsum(used) - 1).astype(codes.dtype)[codes], texts)

    def where(self, test: Callable[[str], bool]) -> Mask:
        return np.array([test(text) for text in self.texts], dtype=bool)[self.codes]

    def at(self, row: int | np.integer[Any]) -> str:
        return self.texts[int(self.codes[row])]

    def categorical(self) -> pd.Categorical[str]:
        return pd.Categorical.from_codes(self.codes, pd.Index(self.texts, dtype=object))


@dataclass(eq=False)
class Table:
    name: str
    header: list[str]
    parse: Callable[[list[int]], list[Column]]  # the columns at these positions of the header
    row_name: Callable[[int], str]  # how its author finds a row: "row 17"
    semicolons: bool = False
    stage: str = ""  # the app, where several of one wide export are read
    # By column name, the number behind each value label, as Stata and SPSS keep them.
    values: dict[str, dict[str, str]] = field(default_factory=dict)
    # The roles whose column a format or layout knows, whatever the names say. No position: there is none.
    settled: dict[str, list[int]] = field(default_factory=dict)
    _parsed: dict[int, Column] = field(default_factory=dict, init=False)

    def columns(self, positions: Iterable[int]) -> list[Column]:
        """Ask for all at once: a file is scanned for each call that names a new one."""
        wanted = list(positions)
        if new := sorted(set(wanted) - set(self._parsed)):
            self._parsed.update(zip(new, self.parse(new), strict=True))
        return [self._parsed[position] for position in wanted]

    def column(self, position: int) -> Column:
        return self.columns([position])[0]

    def place(self, row: int | np.integer[Any]) -> str:
        return f"{self.name}, {self.row_name(int(row))}"

    def take(self, rows: Ints) -> Table:
        """Some rows, which keep their names."""
        return replace(
            self,
            parse=lambda positions: [column.take(rows) for column in self.columns(positions)],
            row_name=lambda row: self.row_name(int(rows[row])),
        )

    def settling(self, roles: Mapping[str, int | tuple[str, Column] | None]) -> Table:
        """With a column for each of these roles: one that it has, a new one with its name, or none."""
        header, settled, added = list(self.header), dict(self.settled), {}
        for role, given in roles.items():
            if isinstance(given, tuple):
                added[len(header)], settled[role] = given[1], [len(header)]
                header.append(given[0])
            else:
                settled[role] = [] if given is None else [given]

        def parse(positions: list[int]) -> list[Column]:
            self.columns(k for k in positions if k not in added)
            return [added[k] if k in added else self.column(k) for k in positions]

        return replace(self, header=header, parse=parse, settled=settled)


def combined(*codes: Ints) -> Ints:
    """Numbers the distinct combinations from 0, in sorted order. The codes must not be negative."""
    result = np.zeros(len(codes[0]), np.int64)
    for part in codes:
        if (size := int(part.max(initial=0)) + 1) > 1:
            if int(result.max()) * size > 2**62:
                result = _ranks(result)
            result = result * size + part
    return _ranks(result)


def _ranks(values: Ints) -> Ints:
    if values.max(initial=0) > 2 * len(values):
        return pd.factorize(values, sort=True)[0]
    return (np.cumsum(np.bincount(values) > 0) - 1)[values]  # several times faster than hashing


def kinds(keys: Ints, values: Ints) -> Ints:
    """For each row, how many distinct values occur with its key."""
    pairs = combined(keys, values)
    key_of_pair = np.zeros(int(pairs.max(initial=-1)) + 1, np.int64)
    key_of_pair[pairs] = keys
    return np.bincount(key_of_pair)[keys]
