"""The one error that users are meant to see, and the commonest check that raises it."""

from numbers import Integral


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy, and is shown without a traceback."""


def whole_number(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r:.60}.")
    return int(value)
