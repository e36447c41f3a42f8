"""The data of a fit: their blocks, and who sat in each seat."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from analysis.data.play import Play
from analysis.measures.conditions import people
from analysis.measures.cooperation import DEFAULT_CRITERION
from analysis.measures.group_tables import group_of_players, tabulate
from analysis.models.blocks import MOST_PLAYERS, blocks_of
from analysis.models.rounds import Floats, Index

__all__ = ["MOST_PLAYERS", "Record"]


class Record:
    """A seat is one player in one group; every sum over choices is first a sum by seat."""

    def __init__(self, plays: Sequence[Play], *, include_automatic: bool = False) -> None:
        self.plays, self.include_automatic = tuple(plays), include_automatic
        self.blocks = blocks_of(plays, include_automatic=include_automatic)
        self.sizes = sorted({play.players for play in plays})
        self.scored = self.by_seat([block.scored for block in self.blocks])

    def by_seat(self, values: Sequence[NDArray[np.float64 | np.bool_]]) -> Floats:
        """Sums over the scored choices, from an array like `scored` for each block."""
        sums = np.zeros(sum(block.seats.size for block in self.blocks))
        for block, value in zip(self.blocks, values, strict=True):
            sums[block.seats] = np.where(block.scored, value, 0).sum(axis=0)
        return sums

    @cached_property
    def seats(self) -> pd.DataFrame:
        """The players' table of `measure`, with numbers for each seat's group, person, unit and cluster."""
        groups, seats = tabulate(self.plays, DEFAULT_CRITERION, self.include_automatic)
        seats["group_number"] = group = group_of_players(groups)
        seats["played_by"] = groups["played_by"].to_numpy()[group]
        # Two seats of one match are two people, even if they come from files that use the same ids.
        seats["person"] = people(seats)
        matches = [np.zeros(p.groups) if p.matches is None else p.matches for p in self.plays]
        seats["namesake"] = seats.groupby(["person", "stage", np.concatenate(matches)[group]]).cumcount()
        seats["person"] = seats.groupby(["person", "namesake"], sort=False).ngroup()
        seats["unit_number"] = unit = self._units()[group]
        # Units that share a person, as in successive stages, are not independent of each other.
        membership = sparse.csr_array((np.ones(len(seats)), (unit, seats["person"])))
        seats["cluster"] = connected_components(membership @ membership.T)[1][unit]
        return seats

    def _units(self) -> Index:
        """By group: a number for the unit that the data name, or else one of its own."""
        labels = [np.full(play.groups, None) if play.units is None else play.units for play in self.plays]
        named = pd.factorize(np.concatenate(labels))[0]
        return np.asarray(pd.factorize(np.where(named < 0, -1 - np.arange(len(named)), named))[0], np.intp)
