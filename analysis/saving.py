"""Results on disk: their folder, CSV that is safe to open in a spreadsheet, and valid JSON."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from analysis.errors import InputError

# Text that a spreadsheet would run. A plain signed number is harmless.
_FORMULA = re.compile(r"(?![+-]?[\d.]+(e[+-]?\d+)?\Z)(\s*[=+\-@]|[\t\r])", re.IGNORECASE)


def make_folder(out: str | os.PathLike[str]) -> Path:
    """Call this before the work, so that a wrong path costs no waiting."""
    if not isinstance(out, str | os.PathLike):
        raise InputError(f"out must be the path of a folder, not {out!r:.60}.")
    folder = Path(out)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else str(error.strerror).lower()
        raise InputError(f"{folder} cannot be a folder for the results: {cause}. Name another.") from None
    return folder


def write_csv(frame: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """UTF-8, 1 and 0 for yes and no, empty cells for missing values, and an apostrophe before formulas."""
    safe = pd.DataFrame({k: _defused(column) for k, (_, column) in enumerate(frame.items())}, copy=False)
    header = [str(_defused_value(name)) for name in frame.columns]
    # With CRLF, the csv module quotes a lone carriage return too, which would otherwise start a new row.
    safe.to_csv(Path(path), header=header, index=False, encoding="utf-8", lineterminator="\r\n")


def strict(value: Any) -> Any:
    """Plain Python values, with null for whatever is missing or infinite."""
    if isinstance(value, Mapping):
        return {str(key): strict(item) for key, item in value.items()}
    if isinstance(value, np.generic | np.ndarray):
        return strict(value.tolist())
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [strict(item) for item in value]
    return None if value is pd.NA or (isinstance(value, float) and not isfinite(value)) else value


def _defused(column: pd.Series) -> pd.Series:
    if pd.api.types.is_bool_dtype(column):
        return column.astype("Int8")
    if pd.api.types.is_numeric_dtype(column):
        return column
    codes, distinct = pd.factorize(column)
    values = np.array([*map(_defused_value, distinct), None], dtype=object)
    return pd.Series(values[codes], index=column.index, dtype=object)


def _defused_value(value: object) -> object:
    if isinstance(value, bool | np.bool_):
        return int(value)
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
