"""What can be set in the learning model: its four parameters, and how the agents start."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.games.game import Game
from analysis.support.errors import InputError

LONGEST_MEMORY = 1_000_000


def by_agent(name: str, value: ArrayLike, groups: int, players: int) -> NDArray[Any]:
    """A read-only view of one value for each agent, indexed [group, player]."""
    try:
        return np.broadcast_to(value, (groups, players))
    except ValueError:
        raise InputError(
            f"{name} has the shape {np.shape(value)}. Give one number, one for each player ({players},), "
            f"one for each group ({groups}, 1) or one for each agent ({groups}, {players})."
        ) from None


def _checked(name: str, value: ArrayLike, low: int, high: int, *, whole: bool) -> Any:
    """A Python number, or a private read-only array."""
    wanted = f"{name} must be {'a whole number' if whole else 'a probability'} from {low} to {high:,}"
    try:
        numbers = np.array(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{wanted}, or an array of them, not {value!r:.60}.") from None
    fits = (numbers >= low) & (numbers <= high)
    if whole:
        fits &= numbers == np.floor(numbers)
    if not fits.all():
        raise InputError(f"{wanted}, not {numbers[~fits].flat[0]:g}.")
    kept = numbers.astype(np.int64) if whole else numbers
    kept.flags.writeable = False
    return kept if kept.ndim else kept.item()


@dataclass(frozen=True)
class Parameters:
    """The defaults are the paper's. Each is one number, or an array that broadcasts to [group, player]."""

    nu0: ArrayLike = 0.0  # the least chance of a random flip
    nu1: ArrayLike = 0.25  # that chance when the aspiration has sunk to the worst group average
    q: ArrayLike = 1.0  # the chance of flipping a response that fell short of the aspiration
    memory: ArrayLike = 2  # the rounds that the aspiration averages over

    def __post_init__(self) -> None:
        for name in ("nu0", "nu1", "q"):
            object.__setattr__(self, name, _checked(name, getattr(self, name), 0, 1, whole=False))
        object.__setattr__(self, "memory", _checked("memory", self.memory, 1, LONGEST_MEMORY, whole=True))


@dataclass(frozen=True)
class Start:
    """The choice in round 1, and the standing responses before anything is learnt.

    Every response is `response` (by default the first choice), except in the situations of `after`, which
    maps (own choice, N1) to a response. `choice` and `response` may be arrays by agent.
    """

    choice: ArrayLike
    response: ArrayLike | None = field(default=None, kw_only=True)
    after: Mapping[tuple[int, int], int] = field(default_factory=dict, kw_only=True)

    def __post_init__(self) -> None:
        response = self.choice if self.response is None else self.response
        object.__setattr__(self, "choice", _checked("The first choice", self.choice, 1, 2, whole=True))
        object.__setattr__(self, "response", _checked("A response", response, 1, 2, whole=True))
        if not isinstance(self.after, Mapping):
            raise InputError("after maps (own choice, N1) to a response, as in {(1, 1): 2}.")
        after = {key: _checked("A response", value, 1, 2, whole=True) for key, value in self.after.items()}
        object.__setattr__(self, "after", after)

    @classmethod
    def of(cls, game: Game) -> Start:
        """The paper's start: on route 1; in a Prisoner's Dilemma, defecting unless all just cooperated."""
        cooperate = game.cooperative_choice
        if cooperate is None:
            return cls(1)
        return cls(3 - cooperate, after={(cooperate, game.players if cooperate == 1 else 0): cooperate})

    @classmethod
    def tempted(cls, game: Game) -> Start | None:
        """The paper's start, with the tempting choice as its route 1, whatever that choice is called."""
        if game.cooperative_choice:
            return cls.of(game)
        choice = tempting_choice(game)
        return cls(choice) if choice else None

    def responses(self, groups: int, players: int) -> NDArray[np.int8]:
        """Indexed [group, player, situation]."""
        usual = by_agent("The response", np.asarray(self.response), groups, players).astype(np.int8)
        exceptions = self.exceptions(players)
        return np.where(exceptions, exceptions, usual[:, :, None])

    def exceptions(self, players: int) -> NDArray[np.int8]:
        """`after` as an array over the situations, with 0 where the usual response holds."""
        situations = [(1, players - k) for k in range(players)]
        situations += [(2, players - 1 - k) for k in range(players)]
        if unknown := [key for key in self.after if key not in situations]:
            raise InputError(
                f"The start names the situation {unknown[0]!r}, which no player of {players} can meet. "
                "A situation is (own choice, N1), and N1 counts the player too."
            )
        return np.array([self.after.get(key, 0) for key in situations], np.int8)


def tempting_choice(game: Game) -> int | None:
    """The choice that can pay most, as the freeway does; None if the two differ in their names alone."""
    # Each row from the chooser's view, by how many others chose differently, so that ties break by no name.
    one, two = (sorted(row, reverse=True) + list(row) for row in (game.rows[0], game.rows[1][::-1]))
    return None if one == two else 1 if one > two else 2


def check_start(start: object) -> None:
    if not isinstance(start, Start | None):
        raise InputError(f"start must be an analysis.Start, such as Start(2), not {start!r:.60}.")
