"""Results on disk: CSV that is safe to open in a spreadsheet, and valid JSON."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from analysis.output.files import as_text
from analysis.output.files import make_folder as make_folder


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
    return as_text(value)
