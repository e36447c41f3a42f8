"""What the text of a cell means, however a person or a spreadsheet wrote it."""

import math
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

_YES = "true wahr vrai verdadero verdadeiro vero waar sant sann sand tosi prawda pravda igaz doğru истина yes"
_NO = "false falsch faux falso onwaar falskt usann falsk epätosi fałsz nepravda hamis yanliş yanlış ложь no"
_FLAGS = {
    **dict.fromkeys([*_YES.split(), "ja", "oui", "sí", "si", "y", "t"], "1"),
    **dict.fromkeys([*_NO.split(), "nein", "non", "n", "f"], "0"),
}
_MISSING = {"", "na", "n/a", "#n/a", "#nv", "<na>", "nan", "none", "null", "."}
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\ufeff]")
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'([=+\-@].*)""")
_WHOLE = re.compile(r"(-?\d+)(?:[.,]0+)?")
_EXPONENT = re.compile(r"\d(?:[.,](\d+))?E\+(\d\d)", re.IGNORECASE)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")
_SPACED_OUT = re.compile(r"[1-9]\d{0,2}(([, ]\d{3}){3,}|(\.\d{3}){4,})")  # too long for an IP address
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")
_DECORATION = re.compile(r"[\s'’€$£¥]|points?$")


def clean(value: object) -> str:
    """Any cell as text, without stray spaces, invisible marks or a spreadsheet's guard against formulas."""
    if isinstance(value, bool | np.bool_):
        return str(int(value))
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    text = str(value)
    if text.isascii() and text.isalnum():
        return text
    text = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())
    guarded = _KEPT_AS_TEXT.fullmatch(text)
    return (guarded[1] or guarded[2] or "").strip() if guarded else text


def folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().replace("−", "-")


def key(name: str) -> str:
    """A name without case, spaces or punctuation: `Player ID` is `player_id`."""
    return "".join(filter(str.isalnum, folded(name)))


def is_missing(text: str) -> bool:
    return folded(text) in _MISSING


def label(text: str) -> str:
    """One spelling for a choice or a flag: 1.0, TRUE and WAHR are all 1. A missing value is empty."""
    plain = folded(text)
    if plain in _MISSING:
        return ""
    if _NUMBER.fullmatch(pointed := plain.replace(",", ".")):
        return f"{float(pointed) + 0:.15g}"
    return _FLAGS.get(plain, plain)


def identifiers(texts: Sequence[str]) -> list[str]:
    """Ids as written, except whole numbers that some program wrote as 7.0, 1.25E+02 or 1,234,567,890."""
    if all(text.isdecimal() or not text for text in texts):
        return list(texts)
    plain = [_written_out(text) for text in texts]
    wholes = [_WHOLE.fullmatch(text) for text in plain]
    is_thousand = any(map(_THOUSANDS.fullmatch, plain)) and any(map(str.isdecimal, plain))
    if is_thousand or not all(whole or is_missing(text) for whole, text in zip(wholes, plain, strict=True)):
        return plain
    return [whole[1] if whole else text for whole, text in zip(wholes, plain, strict=True)]


def is_rounded(text: str) -> bool:
    """Whether this is a long id of which a spreadsheet kept only the first digits: 4.05186E+14."""
    found = _EXPONENT.fullmatch(text)
    return found is not None and int(found[2]) > max(10, len(found[1] or ""))


def numbers(texts: Sequence[str], *, semicolons: bool, whole: bool = False) -> tuple[list[float], int | None]:
    """A column's values, NaN where there is none, and the position of one like 1,200 that has two readings.

    The column's other cells settle which mark is the decimal one; failing that, the file's separator does.
    """
    plain = [_signed(_DECORATION.sub("", folded(text))) for text in texts]
    marked = [k for k, text in enumerate(plain) if ("," in text or "." in text) and text[-1].isdigit()]
    clear = {max(".,", key=plain[k].rfind) for k in marked if not _THOUSANDS.fullmatch(plain[k])}
    doubtful = None
    if clear or not marked:
        decimal = "," if clear == {","} else "."
    elif whole:
        mark = "," if "," in plain[marked[0]] else "."
        decimal = ".,".replace(mark, "") if any(map(str.isdecimal, plain)) else mark
    else:
        has_comma = any("," in plain[k] for k in marked)
        decimal = "," if semicolons and has_comma else "."
        doubtful = marked[0] if semicolons or has_comma else None
    return [_number(text, decimal) for text in plain], doubtful


def natural_order(text: str) -> tuple[str, str]:
    """Sorts g2 before g10, and 0.25 before 0.5."""
    return re.sub(r"(?<![\d.])\d+", lambda digits: digits[0].zfill(24), text.casefold()), text


def _written_out(text: str) -> str:
    if _SPACED_OUT.fullmatch(text):
        return re.sub(r"\D", "", text)
    if not _EXPONENT.fullmatch(text) or is_rounded(text):
        return text
    return format(Decimal(text.replace(",", ".")), "f")


def _signed(text: str) -> str:
    """Accountants write -100 as (100) or 100-."""
    if text.startswith("(") and text.endswith(")"):
        return f"-{text[1:-1]}"
    return f"-{text[:-1]}" if text.endswith("-") else text


def _number(text: str, decimal: str) -> float:
    front, point, back = text.partition(decimal)
    if _THOUSANDS.fullmatch(front):
        front = front.replace(",", "").replace(".", "")
    plain = f"{front}.{back}" if point else front.replace(",", ".")
    value = float(plain) if _NUMBER.fullmatch(plain) else math.nan
    return value if abs(value) < 1e30 else math.nan
