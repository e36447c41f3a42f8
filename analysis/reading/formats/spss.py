"""SPSS's `.sav` and `.zsav` files, with their value labels. Values that it marks as missing are empty."""

import io

from analysis.reading.formats import limits
from analysis.reading.formats.frames import from_frame
from analysis.reading.formats.libraries import reading_as
from analysis.reading.notes import Notes
from analysis.reading.options import Options
from analysis.reading.table import Table


def read_spss(data: bytes, name: str, options: Options, notes: Notes) -> list[Table] | None:
    if not data.startswith((b"$FL2", b"$FL3")):
        return None
    with reading_as("an SPSS file", name):
        from pyreadstat import read_sav

        _, about = read_sav(io.BytesIO(data), metadataonly=True, encoding=options.encoding)
        width = max(sum(about.variable_storage_width.values()), 1)
        limits.check_rows(about.number_rows or 0, name)
        limits.check_unpacked((about.number_rows or 0) * width, name)
        # Some programs do not write the number of rows.
        most = min(limits.MAX_ROWS, limits.MAX_BYTES // width) + 1
        frame, about = read_sav(
            io.BytesIO(data), encoding=options.encoding, row_limit=0 if about.number_rows else most
        )
        limits.check_unpacked(len(frame) * width, name)
        return [from_frame(frame, name, about.variable_value_labels)]
