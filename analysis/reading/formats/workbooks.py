"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
import zlib
from typing import Any

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook, PasswordError

from analysis.reading.cells import clean
from analysis.reading.formats.delimited import HEADER_WITHIN, read_delimited
from analysis.reading.formats.limits import check_unpacked
from analysis.reading.formats.parts import choose
from analysis.reading.formats.ztree import from_lines, is_ztree
from analysis.reading.names import likeness
from analysis.reading.notes import Notes
from analysis.reading.options import Options
from analysis.reading.table import Column, Table
from analysis.support.errors import InputError

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MAX_CELLS = 20_000_000


def read_workbook(data: bytes, name: str, options: Options, notes: Notes) -> list[Table] | None:
    """The sheets that `part` names, or else the one that holds decisions."""
    if not data.startswith(_SIGNATURES):
        return None
    sheets = _sheets(data, name)
    if len(sheets) == 1 and is_ztree(list(map(clean, (rows := next(iter(sheets.values())))[0]))):
        return from_lines((list(map(clean, row)) for row in rows), name, options, notes)
    tables = {
        sheet: _table(rows, f"{name}, sheet {sheet}" if len(sheets) > 1 else name, options, notes)
        for sheet, rows in sheets.items()
    }
    if not tables:
        raise InputError(f"{name} is empty. Export or download it again.")
    return choose(tables, "sheet", name, options, notes)


def _sheets(data: bytes, name: str) -> dict[str, list[list[Any]]]:
    try:
        if data.startswith(b"PK"):
            _check_archive(data, name)
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            sheets = map(book.get_sheet_by_name, book.sheet_names)
            return {sheet.name: sheet.to_python(skip_empty_area=False) for sheet in sheets if sheet.height}
    except InputError:
        raise
    except PasswordError:
        raise InputError(f"{name} is locked with a password. Save a copy without one.") from None
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OSError):
        raise InputError(
            f"{name} is cut off, damaged or not a workbook. Copy it again, or save the decisions as CSV."
        ) from None


def _check_archive(data: bytes, name: str) -> None:
    """A sheet takes room in memory up to its furthest cell."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if not {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
            raise InputError(f"{name} is a zip archive. Unpack it, and give the files inside.")
        check_unpacked(sum(member.file_size for member in archive.infolist()), name)
        for member in archive.namelist():
            with archive.open(member) as stream:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', stream.read(4096))
            letters, rows = corner.groups() if corner else (b"", b"0")
            width = sum((letter - 64) * 26**k for k, letter in enumerate(reversed(letters)))
            if width * int(rows) > MAX_CELLS:
                raise InputError(
                    f"{name} has a sheet that reaches to cell {(letters + rows).decode()}, past the limit of "
                    f"{MAX_CELLS:,} cells. Delete its unused rows and columns, or save it as CSV."
                )


def _table(rows: list[list[Any]], name: str, options: Options, notes: Notes) -> Table:
    top = [[clean(cell) for cell in row] for row in rows[:HEADER_WITHIN]]
    if len(top[0]) == 1 and any(
        likeness(re.split("[,;]", row[0]), options.columns.values()) > 3 for row in top
    ):
        # A CSV file that was opened with the wrong separator has each line in one cell.
        return read_delimited("".join(f"{row[0]}\n" for row in rows).encode(), name, options, notes)

    def score(k: int) -> tuple[int, int]:
        known = likeness(top[k], options.columns.values())
        return (known, 0) if known > 1 else (0, sum(map(bool, top[k])))

    first = max(range(len(top)), key=score)
    body = rows[first + 1 :]
    return Table(
        name,
        top[first],
        lambda positions: [Column.of(pd.Series([row[k] for row in body], dtype=object)) for k in positions],
        lambda row: f"row {first + 2 + row}",
    )
