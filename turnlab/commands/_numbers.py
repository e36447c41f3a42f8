"""Options that take numbers separated by commas."""

from analysis.errors import InputError


def numbers(option: str, text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(
            f"{option} takes a number, or several with commas between, not {text!r:.60}."
        ) from None
