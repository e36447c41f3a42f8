"""Options that hold a list, such as `0.1,0.3` or `nu1=0.1,memory=3`."""

import re

from analysis.support.errors import InputError


def items(texts: list[str] | None) -> list[str]:
    """An option may be given several times, and each time hold several items."""
    return [item.strip() for text in texts or () for item in text.split(",") if item.strip()]


def numbers(option: str, text: str) -> list[float]:
    if re.search(r"(^|,)\s*-?\d+,0\d", text):  # 0,01 would otherwise be two values, 0 and 1
        raise InputError(
            f"{option} takes a decimal point, as in 0.01; a comma separates values. Found {text!r:.40}."
        )
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(
            f"{option} takes a number, or several with commas between, not {text!r:.60}."
        ) from None


def settings(option: str, texts: list[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for item in items(texts):
        name, _, value = (part.strip() for part in item.partition("="))
        if not name or not value:
            raise InputError(f"{option} takes NAME=VALUE pairs, as in nu1=0.1,memory=2; found {item[:40]!r}.")
        if name in found:
            raise InputError(f"{option} sets {name[:40]} twice. Give it once.")
        found[name] = value
    return found


def as_numbers(option: str, values: dict[str, str]) -> dict[str, float]:
    try:
        return {name: float(value) for name, value in values.items()}
    except ValueError as error:
        raise InputError(
            f"{option} takes numbers, as in nu1=0.1; found {str(error).partition(': ')[2][:40]}."
        ) from None
