"""DataFrames: the caller's own, and those that libraries make of other programs' files."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from analysis.reading.cells import clean
from analysis.reading.formats.limits import check_rows
from analysis.reading.table import Column, Table


def from_frame(
    frame: pd.DataFrame,
    name: str,
    labels: Mapping[str, Mapping[Any, str]] | None = None,
    by_index: bool = False,
) -> Table:
    """`labels` are the value labels of some columns. They replace the values that have one."""
    check_rows(len(frame), name)
    index = frame.index
    levels = [k for k, level in enumerate(index.names) if level is not None and level not in frame.columns]
    columns = [column for _, column in frame.items()] + [pd.Series(index.get_level_values(k)) for k in levels]
    header = [clean(column.name) for column in columns]
    words = {clean(column): _distinct(own) for column, own in (labels or {}).items()}

    def parse(position: int) -> Column:
        column, own = Column.of(columns[position]), words.get(header[position])
        return column.renamed(own.get(text, text) for text in column.texts) if own else column

    return Table(
        name,
        header,
        lambda positions: list(map(parse, positions)),
        lambda row: f"index {index[row : row + 1].tolist()[0]}" if by_index else f"row {row + 1}",
        values={column: {word: value for value, word in own.items()} for column, own in words.items()},
    )


def _distinct(labels: Mapping[Any, str]) -> dict[str, str]:
    """Values that share a label keep their numbers, so that they stay apart."""
    words = pd.Series({clean(value): clean(word) for value, word in labels.items()}, dtype=object)
    return {str(value): word for value, word in words.drop_duplicates(keep=False).items() if word}
