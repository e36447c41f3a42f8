"""Numbers and lists as they are written in sentences and tables."""

from __future__ import annotations

from collections.abc import Sequence
from math import floor, isfinite, log10

MISSING = "–"


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(items: Sequence[object], most: int = 8) -> str:
    names = [str(item) for item in items[:most]]
    if len(items) > most:
        names.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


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
