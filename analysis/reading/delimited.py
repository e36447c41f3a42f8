"""CSV and its relatives: find the separator and the header, then parse the columns asked for."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.reading.cells import clean
from analysis.reading.names import likeness
from analysis.reading.notes import Notes, quoted
from analysis.reading.options import Options
from analysis.reading.table import Column, Table

HEADER_WITHIN = 50  # rows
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
        # One column more than the header has, to catch rows that spill over.
        wanted = [*positions, width]
        names = header.separator.join(map(str, range(width + 1))).encode() + b"\n"
        try:
            frame = pd.read_csv(
                io.BufferedReader(_Joined(names, memoryview(data)[header.end :])),
                sep=header.separator,
                usecols=wanted,
                index_col=False,
                dtype="category",
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
        except pd.errors.ParserError as error:
            unclosed = re.search(r"inside string starting at row (\d+)", str(error))
            if not unclosed:
                raise InputError(f"{name} is not a readable table ({error}). Save it again as CSV.") from None
            raise InputError(
                f"{name}, {row_name(int(unclosed[1]) - 1)}: a quotation mark opens here and never closes. "
                "Remove it or, if the file was cut off, copy or download it again."
            ) from None
        *columns, spill = (Column.of(frame.pop(str(position))) for position in wanted)
        if (spilt := np.flatnonzero(spill.where(bool))).size:
            raise InputError(
                f"{name}, {row_name(spilt[0])}: there are more cells than the header's {width}; the first "
                f"extra one is {quoted(spill.at(spilt[0]))}. Put quotation marks around cells that contain "
                f"{header.separator!r}, or save the file again from a spreadsheet."
            )
        return columns

    return Table(name, header.cells, parse, row_name, semicolons=header.separator == ";")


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
    """The row and separator that give the most known names; failing that, the most cells."""
    lines = [line.decode() for line in islice(_lines(data), HEADER_WITHIN)]
    declared = re.fullmatch(r'"?sep=(.)"?[,;\t]*\s*', lines[0], re.IGNORECASE) if lines else None
    best, best_score = None, (0, 0)
    for separator in declared[1] if declared and declared[1].isascii() else _SEPARATORS:
        # A title's words would pass for names.
        if separator == " " and best is not None and len(best.cells) > 1:
            break
        for first in range(bool(declared), len(lines)):
            cells, used = _record(lines[first:], separator)
            known = likeness(cells, options.columns.values())
            score = (known, 0) if known > 1 else (0, sum(map(bool, cells)))
            if score > best_score:
                end = len("".join(lines[: first + used]).encode())
                best, best_score = _Header(cells, separator, first + 1, end), score
            if known >= 4 and separator != " ":
                break
    if best is None:
        raise InputError(f"{name} is empty, or does not begin with a table. Export or download it again.")
    return best


def _lines(data: bytes, start: int = 0) -> Iterator[bytes]:
    stream = io.BytesIO(data)
    stream.seek(start)
    return iter(stream)


def _record(lines: list[str], separator: str) -> tuple[list[str], int]:
    """The first record's cells, and the number of lines that it takes."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        return [clean(cell) for cell in next(reader, [])], reader.line_num
    except csv.Error:
        return [], 1


def _is_in_one_cell(data: bytes, header: _Header) -> bool:
    """A spreadsheet that expects another separator puts each line into one cell, and saves it in quotes."""
    line = next(_lines(data, header.end), b"").decode()
    cells = list(filter(None, _record([line], header.separator)[0]))
    return line.startswith('"') and len(cells) == 1 and any(cells[0].count(each) >= 3 for each in ",;")


def _without_cut_row(data: bytes, name: str, header: _Header, options: Options, notes: Notes) -> bytes:
    start = data.rfind(b"\n") + 1
    last = data[start:].decode()
    cells = _record([last], header.separator)[0]
    width = max(k for k, cell in enumerate(header.cells, start=1) if cell)
    # An odd number of quotes after an odd number before them is the end of a cell with a line break.
    ends_long_cell = last.count('"') % 2 and data.count(b'"', header.end, start) % 2
    if start < header.end or not any(cells) or len(cells) >= width or ends_long_cell:
        return data
    row = data.count(b"\n") + 1
    problem = f"{name}, row {row}: the file is cut off after {len(cells)} of this row's {width} cells."
    if not options.skip_broken:
        raise InputError(f"{problem} Copy or download it again, or read what is whole with --skip-broken.")
    notes.left_out.add(f"1 row. {problem}")
    return data[:start]
