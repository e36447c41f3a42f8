"""CSV that a spreadsheet can open and save again without turning text into numbers, dates or formulas."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import count
from pathlib import Path
from typing import Any, TextIO

from analysis.output.files import as_text, writing_csv
from turnlab.engine.group import Group

EXPORT_VERSION = 1
Row = Sequence[Any]
_MONTHS = "jan|feb|mar|mrz|apr|may|mai|jun|jul|aug|sep|oct|okt|nov|dec|dez"
_NUMBER_OR_DATE = re.compile(rf"\d+(e\d+)?|\d*({_MONTHS})[a-z]*\d*")


def write(rows: Iterable[Row], file: TextIO) -> None:
    csv.writer(file).writerows(map(as_text, row) for row in rows)


def save(rows: Iterable[Row], path: Path) -> int:
    """An older file is replaced only once the new one is whole. Returns the rows below the header."""
    counter = count()
    with writing_csv(path) as file:
        write((row for row, _ in zip(rows, counter, strict=False)), file)
    return next(counter) - 1


def as_csv(rows: Iterable[Row]) -> str:
    text = io.StringIO(newline="")
    write(rows, text)
    return text.getvalue()


def session_id(code: str) -> str:
    return f"session-{code}" if _NUMBER_OR_DATE.fullmatch(code) else code


def player_id(code: str, number: int) -> str:
    return f"{code}-p{number}"


def group_id(code: str, group: Group) -> str:
    return f"{code}-s{group.stage}-g{group.number}"
