"""Numbers and lists as they are written in sentences and tables."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterable
from math import floor, isfinite, log10

MISSING = "–"


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(names: Iterable[object], most: int = 20, last: str = "and") -> str:
    texts = list(map(str, names))
    if len(texts) > most + 1:
        texts[most:] = [f"{len(texts) - most:,} more"]
    return f" {last} ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def quoted(text: object) -> str:
    """A user's text, short enough for a message."""
    whole = str(text)
    return repr(whole if len(whole) <= 60 else whole[:59] + "…")


def for_shell(value: str) -> str:
    """An option's value, whole, as it can be pasted into a command."""
    return value if re.fullmatch(r"[\w.,=/@+-]+", value) else shlex.quote(value)


def decimal(value: float, places: int = 2, *, signed: bool = False) -> str:
    if not isfinite(value):
        return MISSING
    return f"{value:{'+' * signed}z,.{places}f}".replace("-", "−")


def places_for(scale: float) -> int:
    """Decimal places that show about three digits of numbers as large as `scale`."""
    return max(0, 2 - floor(log10(scale))) if isfinite(scale) and scale > 0 else 0


def percent(share: float) -> str:
    """Whole per cent, but never 0% for some, nor 100% for nearly all."""
    if not isfinite(share):
        return MISSING
    if 0 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 else f"{share:z.0%}".replace("-", "−")


def p_value(p: float) -> str:
    if not isfinite(p):
        return MISSING
    return "<0.001" if p < 0.001 else f"{p:.3f}" if p < 0.1 else f"{p:.2f}"


def p_clause(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p_value(p)}"


def for_notebook(html: str) -> str:
    """These classes keep notebooks from typesetting text between dollar signs."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'
