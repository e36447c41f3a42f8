"""Options that hold a list, such as `nu1=0.1,memory=3`."""

from analysis.errors import InputError


def items(texts: list[str] | None) -> list[str]:
    """An option may be given several times, and each time hold several items."""
    return [item.strip() for text in texts or () for item in text.split(",") if item.strip()]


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


def numbers(option: str, values: dict[str, str]) -> dict[str, float]:
    try:
        return {name: float(value) for name, value in values.items()}
    except ValueError as error:
        raise InputError(
            f"{option} takes numbers, as in nu1=0.1; found {str(error).partition(': ')[2][:40]}."
        ) from None
