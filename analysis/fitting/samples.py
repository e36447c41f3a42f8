"""The parts of the data that get parameters of their own, and the independent units within each."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from analysis.fitting.record import Record
from analysis.models.rounds import Index

POOLED = "pooled"
FEWEST_UNITS = 5  # resampling fewer says next to nothing


@dataclass(frozen=True, eq=False)
class Samples:
    by: str
    labels: list[str]
    of_seat: Index  # -1 for a seat with no scored choice
    unit_of_seat: Index  # numbered from 0 within each sample
    record: Record

    @classmethod
    def of(cls, record: Record, by: str) -> Samples:
        seats = record.seats[record.scored > 0]
        key = {
            POOLED: pd.Series(POOLED, seats.index),
            "treatment": seats["condition"],
            "player": seats["person"],
        }
        sample, labels = pd.factorize(key[by])
        within = seats.groupby(sample)
        # Where regrouping has linked nearly everyone, the units that the data name are the best to be had.
        linked = (within["cluster"].transform("nunique") < FEWEST_UNITS) & (by != "player")
        unit = seats["unit_number"].where(linked, seats["cluster"]).groupby(sample).rank(method="dense") - 1
        of_seat, unit_of_seat = np.full((2, len(record.scored)), -1, np.intp)
        of_seat[seats.index], unit_of_seat[seats.index] = sample, unit
        names = _player_labels(seats.drop_duplicates("person")) if by == "player" else list(labels)
        return cls(by, names, of_seat, unit_of_seat, record)

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def weights(self) -> sparse.csr_array:
        """1 where a seat belongs to a sample, indexed [sample, seat]."""
        seats = np.flatnonzero(self.of_seat >= 0)
        return sparse.csr_array(
            (np.ones(len(seats)), (self.of_seat[seats], seats)), (len(self), len(self.of_seat))
        )

    @cached_property
    def like_seat(self) -> Index:
        """`of_seat`, in which a seat with no scored choice borrows the sample that is most like it."""
        seats, sample = self.record.seats, pd.Series(self.of_seat).where(self.of_seat >= 0)
        for key in ("person",) * (self.by == "player") + ("group_number", "condition"):
            sample = sample.fillna(sample.groupby(seats[key]).transform("first"))
        return sample.fillna(0).to_numpy(np.intp)

    @cached_property
    def units(self) -> Index:
        """How many independent units each sample has."""
        units = np.zeros(len(self), np.intp)
        np.maximum.at(units, self.of_seat, self.unit_of_seat + 1)
        return units

    def resamples(self, sample: int, count: int, seed: int) -> Iterator[sparse.csr_array]:
        """Weights that draw the sample's units with replacement, in batches. All models get the same."""
        seats, units = np.flatnonzero(self.of_seat == sample), self.units[sample]
        members = sparse.csr_array(
            (np.ones(len(seats)), (self.unit_of_seat[seats], seats)), (units, len(self.of_seat))
        )
        random, at_once = np.random.default_rng([seed, sample]), max(1, 10_000_000 // len(seats))
        for first in range(0, count, at_once):
            draws = random.multinomial(units, np.full(units, 1 / units), min(at_once, count - first))
            yield sparse.csr_array(draws) @ members


def _player_labels(people: pd.DataFrame) -> list[str]:
    """A player's id, with as much before it as tells the people apart."""
    label = people["player"].astype(str)
    for name in "group", "session", "condition":
        longer = (people[name].fillna("").astype(str) + "/" + label).str.removeprefix("/")
        label = longer if longer.nunique() > label.nunique() else label
    copy = label.groupby(label).cumcount()
    return list(label.where(copy == 0, label + " (" + (copy + 1).astype(str) + ")"))
