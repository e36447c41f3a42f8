"""Play laid out for counting: arrays whose last axis is the round, a block of groups at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.data.play import CHOSEN_BY, Play
from analysis.games.game import Game
from analysis.games.schedule import Schedule

Mask = NDArray[np.bool_]
Counts = NDArray[np.int64]
Floats = NDArray[np.float64]

# Small enough for a block's arrays to stay in the processor's cache.
_BLOCK_DECISIONS = 1 << 18


def count(mask: Mask) -> Counts:
    """True values along the last axis. Counting packed bits is several times quicker than `sum`."""
    return np.asarray(np.bitwise_count(np.packbits(mask, axis=-1)).sum(axis=-1, dtype=np.int64))


def ratio(part: ArrayLike, whole: ArrayLike) -> Floats:
    """`part / whole`, missing (NaN) where there are no cases."""
    whole = np.asarray(whole, np.float64)
    return np.asarray(np.asarray(part) / np.where(whole == 0, np.nan, whole))


def mean_of_known(values: Floats, axis: int) -> Floats:
    return ratio(np.nansum(values, axis=axis), (~np.isnan(values)).sum(axis=axis))


def own_choices(chosen_by: NDArray[np.int8], include_automatic: bool) -> Mask:
    """Which choices enter a player's statistics. Those of a seat known only by its choices never do."""
    return np.asarray(chosen_by != CHOSEN_BY.index("other") if include_automatic else chosen_by == 0)


@dataclass(frozen=True)
class Facts:
    """Facts about a game, decided in exact arithmetic. Indexed [choice - 1, N1], or by N1 alone."""

    payoff: Floats
    sign: NDArray[np.int8]
    favoured: Mask
    optimal: Mask
    single_winner: bool


@lru_cache(maxsize=1024)
def facts_of(game: Game) -> Facts:
    size = game.players + 1
    sign, favoured = np.zeros((2, size), np.int8), np.zeros((2, size), np.bool_)
    for n1 in range(size):
        for choice in game.choices_at(n1):
            payoff = game.payoff(choice, n1)
            sign[choice - 1, n1] = (payoff > game.zero) - (payoff < game.zero)
            favoured[choice - 1, n1] = n1 in game.optima and game.better_choice(n1) == choice
    winners = {n1 if side == 0 else game.players - n1 for side, n1 in np.argwhere(favoured)}
    return Facts(game.table(), sign, favoured, np.isin(np.arange(size), game.optima), winners == {1})


class Rules:
    """The games of a schedule's first `rounds`, and what holds of all of them."""

    def __init__(self, schedule: Schedule, rounds: int) -> None:
        self.players, self.rounds, self.index = schedule.players, rounds, schedule.index(rounds)
        # Games are numbered by first use, so these are the ones that were reached.
        self.games = schedule.games[: int(self.index.max(initial=0)) + 1]
        self.facts = [facts_of(game) for game in self.games]
        half, odd = divmod(self.players, 2)
        self.splits_in_half = not odd and all(facts.optimal[half] for facts in self.facts)
        self.has_better_side = any(facts.favoured.any() for facts in self.facts)
        # The optimum always has one player alone on the better-paid side.
        self.has_single_winner = all(facts.single_winner for facts in self.facts)


rules_of = lru_cache(maxsize=32)(Rules)


class Board:
    """Some groups of a play. Players' arrays are [player, group, round], the group's [group, round]."""

    def __init__(self, play: Play, groups: slice = slice(None), *, include_automatic: bool = False) -> None:
        self.play, self.groups = play, groups
        self.players, self.rounds = play.players, play.rounds
        self.one: Mask = self.arranged(play.choices) == 1
        self._include_automatic = include_automatic
        self.rules = rules_of(play.schedule, play.rounds)
        self.games, self._tables = self.rules.games, self.rules.facts
        self._game_offset = self.rules.index * (self.players + 1)

    def arranged(self, values: NDArray[np.generic]) -> NDArray[Any]:
        """These groups' part of an array shaped like `Play.choices`."""
        return np.ascontiguousarray(values[self.groups].transpose(2, 0, 1))

    def beginning(self, group: int, rounds: int) -> Board:
        """One of these groups, as if its game had ended after so many rounds."""
        choices = self.play.choices[self.groups][group : group + 1, :rounds]
        return Board(Play(schedule=self.play.schedule, choices=choices))

    @cached_property
    def n1(self) -> NDArray[np.int16]:
        return np.asarray(self.one.sum(axis=0, dtype=np.int16))

    @cached_property
    def changed(self) -> Mask:
        """For each step t → t+1, whether the player changed."""
        return np.asarray(self.one[..., 1:] != self.one[..., :-1])

    @cached_property
    def counted(self) -> Mask:
        """The choices that enter a player's statistics."""
        if self.play.chosen_by is None:
            return np.ones_like(self.one)
        return own_choices(self.arranged(self.play.chosen_by), self._include_automatic)

    @cached_property
    def counted_steps(self) -> Mask:
        return self.counted[..., 1:] & self.counted[..., :-1]

    @cached_property
    def optimal(self) -> Mask:
        return np.concatenate([tables.optimal for tables in self._tables]).take(self._state)

    @cached_property
    def payoff(self) -> Floats:
        return np.asarray(self._look_up([tables.payoff for tables in self._tables]), np.float64)

    @cached_property
    def sign(self) -> NDArray[np.int8]:
        """Whether the payoff was below (-1), at (0) or above (1) the game's zero."""
        return np.asarray(self._look_up([tables.sign for tables in self._tables]), np.int8)

    @cached_property
    def favoured(self) -> Mask:
        """On the better-paid side in an optimal round."""
        return np.asarray(self._look_up([tables.favoured for tables in self._tables]), np.bool_)

    @cached_property
    def _state(self) -> NDArray[np.intp]:
        return self.n1 + self._game_offset

    @cached_property
    def _cell(self) -> NDArray[np.intp]:
        return 2 * self._state + ~self.one

    def _look_up(self, tables: list[NDArray[np.generic]]) -> NDArray[np.generic]:
        return np.concatenate([table.T.ravel() for table in tables]).take(self._cell)


def boards(play: Play, *, include_automatic: bool = False) -> Iterator[Board]:
    size = max(1, _BLOCK_DECISIONS // max(1, play.rounds * play.players))
    for first in range(0, max(1, play.groups), size):
        yield Board(play, slice(first, first + size), include_automatic=include_automatic)
