"""Stata's `.dta` files, with their value labels."""

import io
import re

from pandas.io.stata import StataReader

from analysis.reading.formats import limits
from analysis.reading.formats.frames import from_frame
from analysis.reading.formats.libraries import reading_as
from analysis.reading.notes import Notes
from analysis.reading.options import Options
from analysis.reading.table import Table

# Before Stata 13, a file began with its format's number, its byte order and a 1.
_SIGNATURE = re.compile(rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01")


def read_stata(data: bytes, name: str, options: Options, notes: Notes) -> list[Table] | None:
    if not _SIGNATURE.match(data):
        return None
    with (
        reading_as("a Stata file", name),
        StataReader(io.BytesIO(data), convert_categoricals=False, convert_dates=False) as reader,
    ):
        columns = list(reader.variable_labels())
        # pandas has no public way to the number of rows, or to a column's labels unless it applies them. It
        # refuses to apply those that repeat a word, and drops the numbers.
        limits.check_rows(reader._nobs, name)  # type: ignore[attr-defined]
        frame, sets = reader.read(), reader.value_labels()  # type: ignore[attr-defined]
        used = zip(columns, reader._lbllist, strict=True)  # type: ignore[attr-defined]
        return [from_frame(frame, name, {column: sets[each] for column, each in used if each in sets})]
