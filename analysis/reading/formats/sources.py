"""Paths and DataFrames to tables."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from glob import glob
from io import IOBase
from itertools import accumulate
from pathlib import Path

import pandas as pd

from analysis.errors import InputError
from analysis.reading.cells import clean
from analysis.reading.formats.decoding import as_utf8
from analysis.reading.formats.delimited import read_delimited
from analysis.reading.formats.workbooks import SIGNATURES, read_workbook
from analysis.reading.notes import Notes
from analysis.reading.options import Options
from analysis.reading.table import Column, Table

MAX_BYTES = 500_000_000
MAX_ROWS = 10_000_000
_TOO_LARGE = "Split the data by session or treatment, and read the parts one at a time."


def gather(sources: Iterable[object]) -> dict[str, Path | pd.DataFrame]:
    """Each source under a name of its own. Sizes are checked before anything is read."""
    found = list(_flattened(sources))
    if not found:
        raise InputError("There is nothing to read. Give at least one file or DataFrame.")
    paths = [source for source in found if isinstance(source, Path)]
    for path, size in zip(paths, accumulate(path.stat().st_size for path in paths), strict=True):
        _check_bytes(size, path)
    named = {}
    seen: Counter[str] = Counter()
    for source in found:
        name = _printable(source.name) if isinstance(source, Path) else "DataFrame"
        seen[name] += 1
        named[name if seen[name] == 1 else f"{name} ({seen[name]})"] = source
    return named


def open_tables(source: Path | pd.DataFrame, name: str, options: Options, notes: Notes) -> list[Table]:
    if isinstance(source, pd.DataFrame):
        check_rows(len(source), name)
        return [_from_frame(source, name)]
    try:
        with source.open("rb") as stream:
            data = stream.read(-1 if source.is_file() else MAX_BYTES + 1)  # a pipe has no size to check
    except OSError as error:
        raise InputError(
            f"{source} cannot be read: {error.strerror}. Close it in other programs, and check its "
            "permissions."
        ) from None
    _check_bytes(len(data), source)
    if data.startswith(SIGNATURES):
        return read_workbook(data, name, options, notes)
    data = as_utf8(data, name, options.encoding, notes)
    if len(data) > MAX_ROWS:
        check_rows(data.count(b"\n") - 1, name)
    return [read_delimited(data, name, options, notes)]


def check_rows(rows: int, name: str) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            f"{name} brings the input to {rows:,} rows, which is too large: the limit is {MAX_ROWS:,}. "
            f"{_TOO_LARGE}"
        )


def _check_bytes(size: int, path: Path) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{path} brings the input to {size / 10**6:,.0f} MB, which is too large: the limit is "
            f"{MAX_BYTES // 10**6} MB. {_TOO_LARGE}"
        )


def _flattened(sources: Iterable[object]) -> Iterator[Path | pd.DataFrame]:
    for source in sources:
        if isinstance(source, pd.DataFrame):
            yield source
        elif isinstance(source, str | os.PathLike):
            yield from _files(Path(source).expanduser())
        elif isinstance(source, Sequence | Iterator | set) and not isinstance(source, bytes | IOBase):
            yield from _flattened(source)
        else:
            raise InputError(f"Data are read from paths and DataFrames, not from {type(source).__name__}.")


def _files(path: Path) -> list[Path]:
    try:
        # Neither notebooks nor Windows' shell expand patterns. Path.glob takes no absolute ones.
        paths = [path] if path.exists() else sorted(map(Path, glob(str(path))))  # noqa: PTH207
    except (OSError, ValueError):
        paths = []
    if not paths:
        raise InputError(f"There is no file {str(path)[:300]}. Check its name and folder.")
    if folder := next(filter(Path.is_dir, paths), None):
        raise InputError(f"{folder} is a folder. Name the files in it, as in {folder / '*.csv'}.")
    return paths


def _printable(name: str) -> str:
    return name.encode(errors="surrogateescape").decode(errors="replace")


def _from_frame(frame: pd.DataFrame, name: str) -> Table:
    index = frame.index
    levels = [k for k, level in enumerate(index.names) if level is not None and level not in frame.columns]
    columns = [column for _, column in frame.items()] + [pd.Series(index.get_level_values(k)) for k in levels]
    return Table(
        name,
        [clean(column.name) for column in columns],
        lambda positions: [Column.of(columns[position]) for position in positions],
        lambda row: f"index {index[row : row + 1].tolist()[0]}",
    )
