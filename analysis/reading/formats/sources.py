"""Paths, patterns and DataFrames, as sources with names."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from glob import glob
from io import IOBase
from itertools import accumulate
from pathlib import Path

import pandas as pd

from analysis.reading.formats import limits
from analysis.support.errors import InputError


def gather(sources: Iterable[object]) -> dict[str, Path | pd.DataFrame]:
    """Each source under a name of its own. Sizes are checked before anything is read."""
    found = list(_flattened(sources))
    if not found:
        raise InputError("There is nothing to read. Give at least one file or DataFrame.")
    paths = [source for source in found if isinstance(source, Path)]
    for path, size in zip(paths, accumulate(path.stat().st_size for path in paths), strict=True):
        limits.check_bytes(size, path)
    named = {}
    seen: Counter[str] = Counter()
    for source in found:
        name = _printable(source.name) if isinstance(source, Path) else "DataFrame"
        seen[name] += 1
        named[name if seen[name] == 1 else f"{name} ({seen[name]})"] = source
    return named


def read_bytes(source: Path) -> bytes:
    try:
        with source.open("rb") as stream:
            data = stream.read(-1 if source.is_file() else limits.MAX_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(
            f"{source} cannot be read: {error.strerror}. Close it in other programs, and check its "
            "permissions."
        ) from None
    limits.check_bytes(len(data), source)
    return data


def _flattened(sources: Iterable[object]) -> Iterator[Path | pd.DataFrame]:
    for source in sources:
        if isinstance(source, pd.DataFrame):
            yield source
        elif isinstance(source, str | os.PathLike):
            yield from _files(Path(source).expanduser())
        elif isinstance(source, Sequence | Iterator | set) and not isinstance(source, bytes | IOBase):
            yield from _flattened(source)
        else:
            raise InputError(f"Data are read from paths and DataFrames, not from {type(source).__name__}.")


def _files(path: Path) -> list[Path]:
    try:
        # Neither notebooks nor Windows' shell expand patterns. Path.glob takes no absolute ones.
        paths = [path] if path.exists() else sorted(map(Path, glob(str(path))))  # noqa: PTH207
    except (OSError, ValueError):
        paths = []
    if not paths:
        raise InputError(f"There is no file {str(path)[:300]}. Check its name and folder.")
    if folder := next(filter(Path.is_dir, paths), None):
        raise InputError(f"{folder} is a folder. Name the files in it, as in {folder / '*.csv'}.")
    return paths


def _printable(name: str) -> str:
    return name.encode(errors="surrogateescape").decode(errors="replace")
