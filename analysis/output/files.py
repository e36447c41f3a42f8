"""Where results may be written, and text that a spreadsheet will not run."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from analysis.support.errors import InputError

# A negative number is harmless. One with a plus, such as a phone number, would lose it.
_FORMULA = re.compile(r"(?!-[\d.]+(e[+-]?\d+)?\Z)(\s*[=+\-@]|[\t\r])", re.IGNORECASE)
# A study's own files, which a slip would destroy, and workbooks, which would not open.
_NOT_CSV = (".sqlite3", ".json", ".py", ".toml", ".xlsx", ".xls")


def as_text(value: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running the text as a formula."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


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


def csv_target(out: str | os.PathLike[str]) -> Path:
    """Check that a CSV file can go there, and make its folder. Call this before the work."""
    path = Path(out)
    if path.is_dir() or path.suffix.lower().removesuffix("-wal").removesuffix("-shm") in _NOT_CSV:
        raise InputError(
            f"The result is a CSV file, so {path} cannot take it. "
            "Give a file name that ends in .csv, such as data.csv."
        )
    if not any(os.access(place, os.W_OK) for place in (make_folder(path.parent), path)):
        raise InputError(f"{path} cannot be written. Choose another place.")
    return path


@contextmanager
def writing_csv(out: str | os.PathLike[str]) -> Iterator[TextIO]:
    """An open file that replaces an older one only once it is whole."""
    path = csv_target(out)
    special = path.is_symlink() or (path.exists() and not path.is_file())  # such as /dev/stdout
    if special or not os.access(path.parent, os.W_OK):
        with path.open("w", encoding="utf-8", newline="") as file:
            yield file
        return
    unfinished = path.with_name(f"{path.name}.unfinished")
    try:
        with unfinished.open("w", encoding="utf-8", newline="") as file:
            yield file
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
