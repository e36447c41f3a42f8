"""Parquet files. Only the columns that are needed are unpacked."""

import io

from analysis.reading.cells import clean
from analysis.reading.formats import limits
from analysis.reading.formats.libraries import reading_as
from analysis.reading.notes import Notes
from analysis.reading.options import Options
from analysis.reading.table import Column, Table

_KIND = "a Parquet file"


def read_parquet(data: bytes, name: str, options: Options, notes: Notes) -> list[Table] | None:
    if not data.startswith(b"PAR1\x15"):
        return None
    with reading_as(_KIND, name):
        from pyarrow.parquet import ParquetFile, read_schema

        names = read_schema(io.BytesIO(data)).names
        # As a dictionary, a text that fills a million rows is held once.
        file = ParquetFile(io.BytesIO(data), read_dictionary=names)
        about = file.metadata
        limits.check_rows(about.num_rows, name)
        limits.check_unpacked(
            sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups)), name
        )

    def parse(position: int) -> Column:
        with reading_as(_KIND, name):
            cells = file.read([names[position]]).column(0)
            return Column.of(cells.to_pandas(integer_object_nulls=True))  # long ids keep every digit

    header = list(map(clean, names))
    return [Table(name, header, lambda positions: list(map(parse, positions)), lambda row: f"row {row + 1}")]
