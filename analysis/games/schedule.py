"""Payoffs that may change from round to round. A fixed game is a schedule with one phase."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

from analysis.games.game import Game
from analysis.support.errors import InputError, whole_number

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


@dataclass(frozen=True)
class Schedule:
    """Phases of (first round, game). The last phase lasts to the end."""

    phases: tuple[tuple[int, Game], ...]

    def __post_init__(self) -> None:
        if isinstance(self.phases, str | Game):
            raise InputError(
                "Schedule takes (first round, Game) pairs. For a game or text, use Schedule.parse."
            )
        starts = [first for first, _ in self.phases]
        if starts[:1] != [1] or any(a >= b for a, b in pairwise(starts)):
            raise InputError(f"A schedule starts in round 1 and its rounds must rise; found {starts[:10]}.")
        if len({game.players for _, game in self.phases}) > 1:
            raise InputError("All games of a schedule must be for the same number of players.")

    @classmethod
    def parse(cls, game: GameLike, players: int | None = None) -> Schedule:
        """From a game, one game for each round, or text such as `1: route_choice_2; 51: 0,100/0,-200`.

        `players` is the group size for games that are given as routes.
        """
        if isinstance(game, Schedule):
            return game
        if isinstance(game, str) and ":" in game:
            return cls(tuple(_phase(part, players) for part in game.split(";") if part.strip()))
        if isinstance(game, str) or not isinstance(game, Sequence):
            return cls(((1, Game.parse(game, players)),))
        return cls._merged(enumerate((Game.parse(each, players) for each in game), start=1))

    @classmethod
    def cycle(cls, games: Sequence[Game | str], every: int, rounds: int) -> Schedule:
        """The games in turn, each for `every` rounds, up to round `rounds`."""
        if isinstance(games, str) or not isinstance(games, Sequence) or not games:
            raise InputError("A cycle needs a list of at least one game.")
        parsed = [Game.parse(game) for game in games]
        starts = range(1, whole_number("rounds", rounds, 1) + 1, whole_number("every", every, 1))
        return cls._merged((first, parsed[k % len(parsed)]) for k, first in enumerate(starts))

    @classmethod
    def _merged(cls, phases: Iterable[tuple[int, Game]]) -> Schedule:
        kept: list[tuple[int, Game]] = []
        for first, game in phases:
            if not kept or kept[-1][1] != game:
                kept.append((first, game))
        return cls(tuple(kept))

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(self.phases)  # kept, since there may be a phase for every round

    def __str__(self) -> str:
        if len(self.phases) == 1:
            return str(self.games[0])
        return "; ".join(f"{first}: {game}" for first, game in self.phases)

    @property
    def players(self) -> int:
        return self.phases[0][1].players

    @cached_property
    def games(self) -> tuple[Game, ...]:
        """The distinct games, in order of first use."""
        return tuple(dict.fromkeys(game for _, game in self.phases))

    @property
    def is_fixed(self) -> bool:
        return len(self.games) == 1

    def game_at(self, round: int) -> Game:
        return self.phases[bisect_right(self.phases, round, key=lambda phase: phase[0]) - 1][1]

    def index(self, rounds: int) -> NDArray[np.intp]:
        """For each of the first `rounds` rounds, its game's position in `games`."""
        import numpy as np

        position = {game: k for k, game in enumerate(self.games)}
        phase = np.searchsorted([first for first, _ in self.phases], np.arange(1, rounds + 1), "right") - 1
        return np.array([position[game] for _, game in self.phases], dtype=np.intp)[phase]


GameLike = Schedule | Game | str | Sequence[Game | str]


def _phase(text: str, players: int | None) -> tuple[int, Game]:
    first, _, game = text.partition(":")
    if not first.strip().isdecimal():
        raise InputError(f"{text.strip()[:80]!r} must be a round, a colon and a game: '51: route_choice_2'.")
    return int(first), Game.parse(game, players)
