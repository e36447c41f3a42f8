"""Stepping any model through recorded play."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analysis.fitting.record import Block, Index, Record
from analysis.models.base import Floats, Model, checked_chances, checked_values, wrong_shape
from analysis.play import Data, as_dataset


class Score(NamedTuple):
    """By seat. Impossible choices are counted apart, since one of them makes any sum minus infinity."""

    possible: Floats  # the log-likelihood of the other choices
    impossible: Floats


def chances_of_one(
    model: type[Model], block: Block, values: Mapping[str, ArrayLike], groups: Index | None = None
) -> Floats:
    """The model's chance of choice 1 from round 2 on, indexed [round, group, player]."""
    agents = model(block.schedule, len(block.seats if groups is None else groups), values)
    chances = np.empty((len(block.scored), *agents.shape))
    for t, last in enumerate(block.rounds(groups)):
        chance = agents.respond(last)
        try:
            chances[t] = chance
        except (TypeError, ValueError):
            raise wrong_shape(model) from None
    checked_chances(model, chances, chances.shape)
    return chances


def predict(model: type[Model], record: Record, by_seat: Mapping[str, Floats]) -> list[Floats]:
    """`chances_of_one` for each block, with each seat's own parameters."""
    return [
        chances_of_one(model, block, {name: values[block.seats] for name, values in by_seat.items()})
        for block in record.blocks
    ]


def chances_of_choices(record: Record, of_one: list[Floats]) -> list[Floats]:
    return [np.where(b.choices[1:] == 1, p, 1 - p) for b, p in zip(record.blocks, of_one, strict=True)]


def score(model: type[Model], record: Record, by_seat: Mapping[str, Floats]) -> Score:
    chances = chances_of_choices(record, predict(model, record, by_seat))
    logs = [np.log(np.where(chance > 0, chance, 1)) for chance in chances]
    return Score(record.by_seat(logs), record.by_seat([chance <= 0 for chance in chances]))


def for_all(record: Record, values: Mapping[str, Any]) -> dict[str, Floats]:
    """The same parameters for every seat."""
    return {name: np.full(len(record.scored), value, np.float64) for name, value in values.items()}


def log_likelihood_at(
    model: type[Model], data: Data, values: Mapping[str, float], *, include_automatic: bool
) -> float:
    record = Record(as_dataset(data).plays, include_automatic=include_automatic)
    possible, impossible = score(model, record, for_all(record, checked_values(model, record.sizes, values)))
    return -np.inf if impossible.any() else float(possible.sum())
