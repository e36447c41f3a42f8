"""Recorded play, laid out so that a model can be stepped through all of it at once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from analysis.errors import InputError
from analysis.measures.conditions import people
from analysis.measures.cooperation import DEFAULT_CRITERION
from analysis.measures.frames import group_of_players, tabulate
from analysis.models.base import Floats, Round, payoff_tables, situations
from analysis.play import Play
from analysis.schedule import Schedule

Index = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Block:
    """Groups with one schedule, side by side. Shorter games are padded with rounds that are not scored."""

    schedule: Schedule
    choices: NDArray[np.int8]  # [round, group, player]
    scored: NDArray[np.bool_]  # the same from round 2 on
    seats: Index  # [group, player]: rows of `Record.seats`
    plays: dict[int, slice]  # the groups of each play, by its position in the record

    def rounds(self, groups: Index | None = None) -> Iterator[Round]:
        """All rounds but the last, which nothing follows. `groups` may name a group many times."""
        choices = self.choices[:-1] if groups is None else self.choices[:-1].take(groups, axis=1)
        tables, games = payoff_tables(self.schedule), self.schedule.games
        for t, game in enumerate(self.schedule.index(len(choices)).tolist()):
            met = self._situations[t].copy() if groups is None else self._situations[t].take(groups, axis=0)
            yield Round(t + 1, games[game], choices[t], met, tables[game][met])

    @cached_property
    def _situations(self) -> Index:
        return situations(self.choices)


class Record:
    """A seat is one player in one group; every sum over choices is first a sum by seat."""

    def __init__(self, plays: Sequence[Play], *, include_automatic: bool = False) -> None:
        if not plays:
            raise InputError("The data hold no play.")
        self.plays, self.include_automatic = tuple(plays), include_automatic
        self.sizes = sorted({play.players for play in plays})
        self.first_seats = np.cumsum([0, *(play.groups * play.players for play in plays)])
        alike: dict[tuple[Schedule, int], list[int]] = defaultdict(list)
        for position, play in enumerate(plays):
            # Only games of similar length share a block, so padding at most doubles the work.
            alike[play.schedule, play.rounds.bit_length()].append(position)
        self.blocks = [self._block(positions) for positions in alike.values()]
        self.scored = self.by_seat([block.scored for block in self.blocks])

    def by_seat(self, values: Sequence[NDArray[np.float64 | np.bool_]]) -> Floats:
        """Sums over the scored choices, from an array like `scored` for each block."""
        sums = np.zeros(self.first_seats[-1])
        for block, value in zip(self.blocks, values, strict=True):
            sums[block.seats] = np.where(block.scored, value, 0).sum(axis=0)
        return sums

    @cached_property
    def seats(self) -> pd.DataFrame:
        """The players' table of `measure`, with numbers for each seat's group, person and cluster."""
        groups, seats = tabulate(self.plays, DEFAULT_CRITERION, self.include_automatic)
        seats["group_number"] = group = group_of_players(groups)
        seats["played_by"] = groups["played_by"].to_numpy()[group]
        # Two seats of one stage are two people, even if they come from files that use the same ids.
        seats["person"] = people(seats)
        seats["namesake"] = seats.groupby(["person", "stage"]).cumcount()
        seats["person"] = seats.groupby(["person", "namesake"], sort=False).ngroup()
        # Groups that share a person, as in successive stages, are not independent of each other.
        membership = sparse.csr_array((np.ones(len(seats)), (group, seats["person"])))
        seats["cluster"] = connected_components(membership @ membership.T)[1][group]
        return seats

    def _block(self, positions: list[int]) -> Block:
        plays = [self.plays[position] for position in positions]
        shape = max(play.rounds for play in plays), sum(play.groups for play in plays), plays[0].players
        choices, scored = np.ones(shape, np.int8), np.zeros(shape, np.bool_)
        seats, places, first = np.empty(shape[1:], np.intp), {}, 0
        for position, play in zip(positions, plays, strict=True):
            places[position] = place = slice(first, first + play.groups)
            first += play.groups
            choices[: play.rounds, place] = play.choices.swapaxes(0, 1)
            flags = None if self.include_automatic else play.chosen_by
            scored[: play.rounds, place] = True if flags is None else flags.swapaxes(0, 1) == 0
            seats[place] = np.arange(*self.first_seats[position : position + 2]).reshape(-1, play.players)
        choices.flags.writeable = False  # models see these very arrays
        return Block(plays[0].schedule, choices, scored[1:], seats, places)
