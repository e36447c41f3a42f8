"""Files to tables of text.

A format is a function that gives a file's tables, or None if the file is not in its format. It goes by the
content, never by the file's name. To add one, write it in a file of its own and list it here.
"""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from analysis.reading.formats import limits
from analysis.reading.formats.decoding import as_utf8
from analysis.reading.formats.delimited import read_delimited
from analysis.reading.formats.frames import from_frame
from analysis.reading.formats.parquet import read_parquet
from analysis.reading.formats.r_data import read_r_data
from analysis.reading.formats.sources import read_bytes
from analysis.reading.formats.spss import read_spss
from analysis.reading.formats.stata import read_stata
from analysis.reading.formats.workbooks import read_workbook
from analysis.reading.formats.ztree import read_ztree
from analysis.reading.notes import Notes
from analysis.reading.options import Options
from analysis.reading.table import Table

Format = Callable[[bytes, str, Options, Notes], list[Table] | None]

_BINARY: tuple[Format, ...] = (read_workbook, read_stata, read_r_data, read_spss, read_parquet)
_TEXT: tuple[Format, ...] = (read_ztree,)  # these get UTF-8; any other text is taken for CSV


def open_tables(source: Path | pd.DataFrame, name: str, options: Options, notes: Notes) -> list[Table]:
    if isinstance(source, pd.DataFrame):
        return [from_frame(source, name, by_index=True)]
    data = read_bytes(source)
    for read in _BINARY:
        if tables := read(data, name, options, notes):
            return tables
    data = as_utf8(data, name, options.encoding, notes)
    if len(data) > limits.MAX_ROWS:
        limits.check_rows(data.count(b"\n") - 1, name)
    for read in _TEXT:
        if tables := read(data, name, options, notes):
            return tables
    return [read_delimited(data, name, options, notes)]
