"""What a model is given, and what a researcher's own model gives back, checked with a remedy."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analysis.models.rounds import Floats
from analysis.support.errors import InputError, whole_number

Ranges = Mapping[str, tuple[float, float]]

_MOST_DECISIONS = 2 * 10**9


def checked_shape(groups: int, rounds: int, players: int) -> tuple[int, int, int]:
    shape = whole_number("groups", groups, 1), whole_number("rounds", rounds, 1), players
    if shape[0] * shape[1] * shape[2] > _MOST_DECISIONS:
        raise InputError(f"That is over {_MOST_DECISIONS:,} decisions. Simulate fewer groups at a time.")
    return shape


def checked_values(model: str, ranges: Ranges, values: Mapping[str, Any]) -> dict[str, Floats]:
    """One value, within its range, for every parameter."""
    if set(values) != set(ranges):
        raise InputError(
            f"The model {model} needs a value for each of: {', '.join(ranges) or 'nothing'}. "
            f"Found: {', '.join(values) or 'none'}."
        )
    checked = {}
    for name, (low, high) in ranges.items():
        try:
            checked[name] = np.asarray(values[name], np.float64)
        except (TypeError, ValueError):
            checked[name] = np.array(np.nan)
        if not ((checked[name] >= low) & (checked[name] <= high)).all():
            raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {values[name]!r:.60}.")
    return checked


def checked_chances(model: str, chances: ArrayLike, shape: tuple[int, ...]) -> Floats:
    try:
        array = np.broadcast_to(np.asarray(chances, np.float64), shape)
    except (TypeError, ValueError):
        raise wrong_shape(model) from None
    # A sum of probabilities may round to just outside the range.
    if array.size and not (array.min() >= -1e-12 and array.max() <= 1 + 1e-12):
        raise InputError(
            f"The model {model} gave chances from {array.min():g} to {array.max():g}. Its respond() "
            "must return numbers from 0 to 1, for all values within its parameters' ranges."
        )
    return array


def wrong_shape(model: str) -> InputError:
    return InputError(f"respond() of the model {model} must return chances indexed [group, player].")
