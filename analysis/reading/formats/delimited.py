"""CSV and its relatives: find the separator and the header, then parse the columns asked for."""

import csv
import io
import re
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from analysis.reading.cells import clean
from analysis.reading.names import likeness
from analysis.reading.notes import Notes
from analysis.reading.options import Options
from analysis.reading.table import Column, Table
from analysis.support.errors import InputError
from analysis.support.phrases import quoted

HEADER_WITHIN = 50  # rows
_LONGEST_START = 4_000_000  # bytes, enough for the header of a wide export of 10,000 rounds
_CELLS_AT_ONCE = 1_000_000
_SEPARATORS = ",;\t| "


@dataclass(frozen=True)
class _Header:
    cells: list[str]
    separator: str
    row: int  # from 1
    end: int  # the byte at which the rows below begin


def read_delimited(data: bytes, name: str, options: Options, notes: Notes) -> Table:
    """`data` is UTF-8."""
    header = _find_header(data, name, options)
    if _is_in_one_cell(data, header):
        data = re.sub(rb'(?m)^"(.*)"[;,]*\r?$', lambda line: line[1].replace(b'""', b'"'), data)
        header = _find_header(data, name, options)
    data = _without_cut_row(data, name, header, options, notes)
    width = len(header.cells)

    def row_name(row: int) -> str:
        return f"row {header.row + 1 + row}"

    def parse(positions: list[int]) -> list[Column]:
        try:
            # One column more than the header has, to catch rows that spill over.
            *columns, spill = _parse(data, header, [*positions, width])
        except pd.errors.ParserError as error:
            unclosed = re.search(r"inside string starting at row (\d+)", str(error))
            if not unclosed:
                raise InputError(f"{name} is not a readable table ({error}). Save it again as CSV.") from None
            raise InputError(
                f"{name}, {row_name(int(unclosed[1]) - 1)}: a quotation mark opens here and never closes. "
                "Remove it or, if the file was cut off, copy or download it again."
            ) from None
        if (spilt := np.flatnonzero(spill.where(bool))).size:
            raise InputError(
                f"{name}, {row_name(spilt[0])}: there are more cells than the header's {width}; the first "
                f"extra one is {quoted(spill.at(spilt[0]))}. Put quotation marks around cells that contain "
                f"{header.separator!r}, or save the file again from a spreadsheet."
            )
        return columns

    return Table(name, header.cells, parse, row_name, semicolons=header.separator == ";")


def _parse(data: bytes, header: _Header, positions: list[int]) -> list[Column]:
    names = header.separator.join(map(str, range(len(header.cells) + 1))).encode() + b"\n"
    parts: list[list[Column]] = [[] for _ in positions]
    # Not dtype="category": from pandas 3.1 that turns 007 into 7.
    with pd.read_csv(
        io.BufferedReader(_Joined(names, memoryview(data)[header.end :])),
        sep=header.separator,
        usecols=positions,
        index_col=False,
        dtype=object,
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        chunksize=max(_CELLS_AT_ONCE // len(header.cells), 2_000),
    ) as chunks:
        for chunk in chunks:
            for part, position in zip(parts, positions, strict=True):
                codes, texts = pd.factorize(chunk[str(position)].to_numpy())
                part.append(Column(codes.astype(np.min_scalar_type(-len(texts) - 1)), list(texts)))
    return [column.renamed(map(clean, column.texts)) for column in map(Column.joined, parts)]


class _Joined(io.RawIOBase):
    """Two buffers as one file, without copying the large one."""

    def __init__(self, first: bytes, second: memoryview) -> None:
        self._parts = [memoryview(first), second]

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        k = 0 if self._parts[0] else 1
        chunk, self._parts[k] = self._parts[k][: len(buffer)], self._parts[k][len(buffer) :]
        buffer[: len(chunk)] = chunk
        return len(chunk)


def _find_header(data: bytes, name: str, options: Options) -> _Header:
    """The row and separator that give the most known names; failing that, the most other names."""
    start = list(islice(io.BytesIO(data[:_LONGEST_START]), HEADER_WITHIN))
    if len(data) > _LONGEST_START and not start[-1].endswith(b"\n"):
        start.pop()
    lines = [line.decode() for line in start]
    declared = re.fullmatch(r'"?sep=(.)"?[,;\t]*\s*', lines[0], re.IGNORECASE) if lines else None
    best, best_score = None, (0, 0.0)
    for separator in declared[1] if declared and declared[1].isascii() else _SEPARATORS:
        # A title's words would pass for names.
        if separator == " " and best_score[0]:
            break
        for first in range(bool(declared), len(lines)):
            cells, used = _record(lines[first:], separator)
            known = likeness(cells, options.columns.values())
            score = (known, 0) if known > 1 else (0, _plain_names(cells))
            if separator == " " and known < 4 and best is not None:
                continue
            if score > best_score:
                end = sum(map(len, start[: first + used]))
                best, best_score = _Header(cells, separator, first + 1, end), score
            if known >= 4:
                break
    if best is None:
        raise InputError(f"{name} is empty, or does not begin with a table. Export or download it again.")
    return best


def _plain_names(cells: list[str]) -> float:
    """Cells that could be names. Numbers, and cells that hold another separator, only break ties."""
    names = sum(bool(re.search(r"[^\W\d]", cell)) and not re.search(r"[;\t|]", cell) for cell in cells)
    return names + sum(map(bool, cells)) / 10**6


def _record(lines: list[str], separator: str) -> tuple[list[str], int]:
    """The first record's cells, and the number of lines that it takes."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        return [clean(cell) for cell in next(reader, [])], reader.line_num
    except csv.Error:
        return [], 1


def _is_in_one_cell(data: bytes, header: _Header) -> bool:
    """A spreadsheet that expects another separator puts each line into one cell, and saves it in quotes."""
    line = data[header.end : header.end + _LONGEST_START].partition(b"\n")[0].decode(errors="replace")
    cells = list(filter(None, _record([line], header.separator)[0]))
    return line.startswith('"') and len(cells) == 1 and any(cells[0].count(each) >= 3 for each in ",;")


def _without_cut_row(data: bytes, name: str, header: _Header, options: Options, notes: Notes) -> bytes:
    """The last row is cut if it has fewer cells than both the header and the row before it."""
    tail = data[max(header.end, len(data) - _LONGEST_START) :].rstrip(b"\r\n")
    *earlier, last = (line.decode(errors="replace") for line in tail.rsplit(b"\n", 2)[-2:])
    cells = _record([last], header.separator)[0]
    width = max(k for k, cell in enumerate(header.cells, start=1) if cell)
    before = _record(earlier, header.separator)[0]
    if not any(cells) or len(cells) >= min(width, len(before) if any(before) else width):
        return data
    start = data.rfind(b"\n", 0, max(header.end, len(data) - _LONGEST_START) + len(tail)) + 1
    if data.count(b'"', header.end, start) % 2:  # this line ends a cell with a line break in it
        return data
    row = data.count(b"\n", 0, start) + 1
    problem = f"{name}, row {row}: the file is cut off after {len(cells)} of this row's {width} cells."
    if not options.skip_broken:
        raise InputError(
            f"{problem} Copy or download it again, or read what is whole with --skip-broken. If the row is "
            "only a remark, delete it."
        )
    notes.left_out.add(f"1 row. {problem}")
    return data[:start]
