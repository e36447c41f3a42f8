"""Recorded play, laid out so that a model can be stepped through all of it at once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.data.play import CHOSEN_BY, Play
from analysis.games.schedule import Schedule
from analysis.models.rounds import Floats, Index, Round, payoff_tables, situations
from analysis.support.errors import InputError

# Each of N agents remembers 2N situations, and fixed responses has a parameter for each.
MOST_PLAYERS = 100


@dataclass(frozen=True, eq=False)
class Block:
    """Groups with one schedule, side by side. Shorter games are padded with rounds that are not scored."""

    schedule: Schedule
    choices: NDArray[np.int8]  # [round, group, player]
    scored: NDArray[np.bool_]  # the same from round 2 on
    seats: Index  # [group, player]: the seats of all plays are numbered through
    plays: dict[int, slice]  # the groups of each play, by its position among all plays

    def rounds(self, groups: Index | None = None) -> Iterator[Round]:
        """All rounds but the last, which nothing follows. `groups` may name a group many times."""
        choices = self.choices[:-1] if groups is None else self.choices[:-1].take(groups, axis=1)
        tables, games = payoff_tables(self.schedule), self.schedule.games
        for t, game in enumerate(self.schedule.index(len(choices)).tolist()):
            met = self.situations[t].copy() if groups is None else self.situations[t].take(groups, axis=0)
            yield Round(t + 1, games[game], choices[t], met, tables[game][met])

    @cached_property
    def situations(self) -> Index:
        return situations(self.choices)


class Forecast(NamedTuple):
    """What a model expects of a block's rounds, each from the rounds before it, starting with round 2."""

    of_one: Floats  # each player's chance of choice 1, [round, group, player]
    # The log of the joint chance of a round's scored choices, [round, group]. None if they are independent.
    joint: Floats | None = None

    def log_chances(self, block: Block) -> Floats:
        """Each scored choice's part of the log-likelihood. A joint chance is shared out evenly."""
        if self.joint is not None:
            each = self.joint / np.maximum(block.scored.sum(axis=2), 1)
            return np.where(block.scored, each[:, :, None], 0)
        chances = np.where(block.choices[1:] == 1, self.of_one, 1 - self.of_one)
        with np.errstate(divide="ignore"):
            return np.where(block.scored, np.log(np.maximum(chances, 0)), 0)


def blocks_of(plays: Sequence[Play], *, include_automatic: bool) -> list[Block]:
    if not plays:
        raise InputError("The data hold no play.")
    check_size(max(play.players for play in plays))
    alike: dict[tuple[Schedule, int], list[int]] = defaultdict(list)
    for position, play in enumerate(plays):
        # Only games of similar length share a block, so padding at most doubles the work.
        alike[play.schedule, play.rounds.bit_length()].append(position)
    first_seats = np.cumsum([0, *(play.groups * play.players for play in plays)])
    return [
        _block({k: plays[k] for k in positions}, first_seats, include_automatic)
        for positions in alike.values()
    ]


def check_size(players: int) -> None:
    if players > MOST_PLAYERS:
        raise InputError(
            f"The models take groups of up to {MOST_PLAYERS} players, and here is a group of {players:,}. "
            "If these are really several groups, say which column names them: --columns group=NAME."
        )


def scored_choices(play: Play, include_automatic: bool) -> NDArray[np.bool_]:
    """Like `play.choices`. A seat that is known only through someone else's rows is never scored."""
    if play.chosen_by is None:
        return np.broadcast_to(True, play.choices.shape)
    if include_automatic:
        return np.asarray(play.chosen_by != CHOSEN_BY.index("other"))
    return np.asarray(play.chosen_by == CHOSEN_BY.index("person"))


def _block(plays: dict[int, Play], first_seats: Index, include_automatic: bool) -> Block:
    schedule = next(iter(plays.values())).schedule
    shape = max(p.rounds for p in plays.values()), sum(p.groups for p in plays.values()), schedule.players
    choices, scored = np.ones(shape, np.int8), np.zeros(shape, np.bool_)
    seats, places, first = np.empty(shape[1:], np.intp), {}, 0
    for position, play in plays.items():
        places[position] = place = slice(first, first + play.groups)
        first += play.groups
        choices[: play.rounds, place] = play.choices.swapaxes(0, 1)
        scored[: play.rounds, place] = scored_choices(play, include_automatic).swapaxes(0, 1)
        seats[place] = np.arange(*first_seats[position : position + 2]).reshape(-1, play.players)
    choices.flags.writeable = False  # models see these very arrays
    return Block(schedule, choices, scored[1:], seats, places)
