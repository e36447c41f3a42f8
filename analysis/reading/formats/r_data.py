"""R's `.rda`, `.RData` and `.rds` files."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from analysis.reading.formats import limits
from analysis.reading.formats.frames import from_frame
from analysis.reading.formats.libraries import reading_as
from analysis.reading.formats.parts import choose
from analysis.reading.notes import Notes
from analysis.reading.options import Options
from analysis.reading.table import Table
from analysis.support.errors import InputError

_SIGNATURE = re.compile(rb"RD[XAB][23]\r?\n|[XB]\n[\0\2\3]\0\0[\0\2\3]|A\r?\n[23]\r?\n\d{6}\r?\n")
_PACKED: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_CHUNK = 1 << 20


def read_r_data(data: bytes, name: str, options: Options, notes: Notes) -> list[Table] | None:
    opener = next((opener for mark, opener in _PACKED.items() if data.startswith(mark)), None)
    start = data[:32]
    if opener:
        with suppress(OSError, EOFError, zlib.error, lzma.LZMAError), opener(io.BytesIO(data)) as stream:
            start = stream.read(32)
    if not _SIGNATURE.match(start):
        return None
    with reading_as("an R file", name):
        frames = dict(_frames(_objects(_unpacked(opener, data, name) if opener else data, name, options), ""))
    if not frames:
        raise InputError(f"{name} holds no data frame. Save the decisions as one, or as CSV.")
    tables = {
        part: from_frame(
            frame, f"{name}, table {part}" if len(frames) > 1 else name, frame.attrs.pop("labels", {})
        )
        for part, frame in frames.items()
    }
    return list(tables.values()) if "" in tables else choose(tables, "table", name, options, notes)


def _unpacked(opener: Callable[[io.BytesIO], Any], data: bytes, name: str) -> bytes:
    whole = io.BytesIO()
    with opener(io.BytesIO(data)) as stream:
        while whole.write(stream.read(_CHUNK)):
            limits.check_unpacked(whole.tell(), name)
    return whole.getvalue()


def _objects(data: bytes, name: str, options: Options) -> object:
    from rdata import conversion, parser

    expanded = 0

    def sequence(kind: bytes) -> Callable[[Any], Any]:
        """R stores 1:n as three numbers, however large n is."""

        def expand(state: Any) -> Any:
            nonlocal expanded
            limits.check_rows(length := int(state.value[0]), name)
            limits.check_unpacked(expanded := expanded + 8 * length, name)
            return parser.DEFAULT_ALTREP_MAP[kind](state)

        return expand

    sequences = {kind: sequence(kind) for kind in (b"compact_intseq", b"compact_realseq")}
    parsed = parser.parse_data(data, altrep_constructor_dict={**parser.DEFAULT_ALTREP_MAP, **sequences})
    classes = {**conversion.DEFAULT_CLASS_MAP, "data.frame": _data_frame, "haven_labelled": _labelled}
    return conversion.convert(
        parsed, classes, default_encoding=options.encoding or parsed.extra.encoding or "utf-8"
    )


def _labelled(values: Any, attributes: Mapping[str, Any]) -> "pd.Series[Any]":
    """A column that came from Stata or SPSS keeps its value labels, as a vector with names."""
    column, labels = pd.Series(values), attributes.get("labels")
    if labels is not None and hasattr(labels, "to_series"):
        column.attrs["labels"] = {value: word for word, value in labels.to_series().items()}
    return column


def _data_frame(columns: Mapping[str, Any] | list[Any], attributes: Mapping[str, Any]) -> pd.DataFrame:
    from rdata.conversion import DEFAULT_CLASS_MAP

    if isinstance(columns, list):  # a frame without names
        return pd.DataFrame()
    # Lists and matrices hold no role, and a DataFrame cannot take them.
    flat = {str(name): each for name, each in columns.items() if getattr(each, "ndim", 0) == 1}
    plain = {name: np.asarray(each) if hasattr(each, "attrs") else each for name, each in flat.items()}
    frame: pd.DataFrame = DEFAULT_CLASS_MAP["data.frame"](plain, attributes)
    frame.attrs["labels"] = {
        name: getattr(each, "attrs", {}).get("labels", {}) for name, each in flat.items()
    }
    return frame


def _frames(found: object, path: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """Data frames, also inside lists, under the names that R would use."""
    if isinstance(found, pd.DataFrame):
        yield path, found
    elif isinstance(found, dict | list):
        for key, each in found.items() if isinstance(found, dict) else enumerate(found, start=1):
            yield from _frames(each, f"{path}${key}" if path else str(key))
