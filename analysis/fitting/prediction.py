"""What any model makes of a record, with each seat's own parameters."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from analysis.fitting.record import Record
from analysis.models.base import Floats, Model
from analysis.models.blocks import Forecast


class Score(NamedTuple):
    """By seat. Impossible choices are counted apart, since one of them makes any sum minus infinity."""

    possible: Floats  # the log-likelihood of the other choices
    impossible: Floats


def forecasts(model: type[Model], record: Record, by_seat: Mapping[str, Floats]) -> list[Forecast]:
    found = []
    for block in record.blocks:
        seats = block.seats
        if model.group_states:  # a seat with no scored choice is in no sample, and has its group's values
            scored = (record.scored[seats] > 0).argmax(axis=1)
            seats = np.take_along_axis(seats, scored[:, None], axis=1)
        found.append(model._forecast_block(block, {name: own[seats] for name, own in by_seat.items()}))
    return found


def predict(model: type[Model], record: Record, by_seat: Mapping[str, Floats]) -> list[Floats]:
    """For each block, the chance of choice 1 from round 2 on, indexed [round, group, player]."""
    return [forecast.of_one for forecast in forecasts(model, record, by_seat)]


def chances_of_choices(record: Record, of_one: list[Floats]) -> list[Floats]:
    return [np.where(b.choices[1:] == 1, p, 1 - p) for b, p in zip(record.blocks, of_one, strict=True)]


def score(model: type[Model], record: Record, by_seat: Mapping[str, Floats]) -> Score:
    logs = [f.log_chances(b) for f, b in zip(forecasts(model, record, by_seat), record.blocks, strict=True)]
    possible = [np.where(np.isfinite(own), own, 0) for own in logs]
    return Score(record.by_seat(possible), record.by_seat([~np.isfinite(own) for own in logs]))


def for_all(record: Record, values: Mapping[str, Any]) -> dict[str, Floats]:
    """The same parameters for every seat."""
    return {name: np.full(len(record.scored), value, np.float64) for name, value in values.items()}
