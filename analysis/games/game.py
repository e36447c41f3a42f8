"""Symmetric two-choice games for N players. Choices are 1 and 2; N1 is the number who chose 1."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from difflib import get_close_matches
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from analysis.support.errors import InputError, whole_number

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Number = int | float | str | Fraction | Decimal

NAMED_GAMES = {
    "route_choice_2": "0,300/-100,-200",
    "route_choice_4": "-300,0,300,600/0,-100,-200,-300",
    "pd_simultaneous": "0,-300/100,-200",
    "pd_alternating": "0,-300/500,-200",
}
_NAMES = {table: name for name, table in NAMED_GAMES.items()}
_TABLE_HELP = "Write the payoffs of choice 1, a slash, then those of choice 2, as in 0,300/-100,-200."
_ROUTES_HELP = "Routes are written as C1=900 D1=300 C2=100 D2=100, where route i pays Ci - Di·Ni."
_TERM = re.compile(r"(\w+)\s*=\s*([^\s=]+?)(?:\s*,\s*(?=[a-z])|\s+|$)", re.IGNORECASE)
MAX_PLAYERS = 10_000  # in one group
_DECIMAL = re.compile(r"[+-]?(\d{1,30}\.?\d{0,60}|\.\d{1,60})([eE][+-]?\d{1,2})?")


def exact(value: Number) -> Fraction:
    """The number as it is written: 0.1 is one tenth, so ties and sums are exact."""
    if isinstance(value, Fraction):
        return value
    if type(value) is int and abs(value) < 10**30:
        return Fraction(value)
    text = str(value).strip().replace("−", "-")
    if not _DECIMAL.fullmatch(text):
        raise InputError(f"{text[:40]!r} is not a number.")
    return Fraction(text)


def format_number(value: Fraction) -> str:
    """Plain decimal digits, with no exponent and no trailing zeros."""
    if value.denominator == 1:
        return str(value.numerator)
    return format(Decimal(value.numerator) / Decimal(value.denominator), "f")


@dataclass(frozen=True, init=False)
class Game:
    """Two rows of payoffs, for choice 1 and for choice 2, indexed by how many others chose 2.

    For two players the rows are the paper's matrix: `Game([0, 300], [-100, -200])`.
    """

    rows: tuple[tuple[Fraction, ...], tuple[Fraction, ...]]
    name: str = field(compare=False)

    def __init__(self, one: Iterable[Number], two: Iterable[Number], name: str = "") -> None:
        if any(isinstance(row, str) or not isinstance(row, Iterable) for row in (one, two)):
            raise InputError(
                "Game takes two rows of payoffs, as in Game([0, 300], [-100, -200]). Game.parse reads text."
            )
        rows = tuple(map(exact, one)), tuple(map(exact, two))
        if len(rows[0]) != len(rows[1]) or len(rows[0]) < 2:
            raise InputError(
                "Each row of a payoff table needs one number for each player, and a game at least two "
                f"players; these rows have {len(rows[0])} and {len(rows[1])}."
            )
        object.__setattr__(self, "rows", rows)
        object.__setattr__(self, "name", name or _NAMES.get(str(self), ""))

    @classmethod
    def parse(cls, game: Game | str, players: int | None = None) -> Game:
        """A game from its name, a table such as `0,300/-100,-200` (square brackets allowed), or routes.

        Routes such as `C1=900 D1=300 C2=100 D2=100` are for `players`, unless they add their own `N=4`.
        """
        if isinstance(game, Game):
            return game
        if not isinstance(game, str):
            raise InputError(
                "A game is a name, a payoff table such as '0,300/-100,-200', or a Game such as "
                f"Game([0, 300], [-100, -200]), not {type(game).__name__}."
            )
        text = game.strip()
        if "=" in text:
            return cls._from_routes(text, players)
        rows = NAMED_GAMES.get(text.lower(), text).removeprefix("[").removesuffix("]").split("/")
        if len(rows) != 2:
            close = get_close_matches(text.lower(), NAMED_GAMES, n=1)
            names = f"Did you mean {close[0]}?" if close else f"The names are {', '.join(NAMED_GAMES)}."
            raise InputError(f"{text[:80]!r} is neither a game's name nor a table. {names} {_TABLE_HELP}")
        try:
            return cls(rows[0].split(","), rows[1].split(","))
        except InputError as error:
            raise InputError(f"The payoff table {text[:80]!r} is broken. {error} {_TABLE_HELP}") from None

    @classmethod
    def _from_routes(cls, text: str, players: int | None) -> Game:
        found = _TERM.findall(text)
        terms = {name.lower(): value for name, value in found}
        if _TERM.sub("", text) or len(terms) < len(found) or set(terms) - {"n"} != {"c1", "d1", "c2", "d2"}:
            raise InputError(f"{text[:80]!r} must give each of C1, D1, C2 and D2 once. {_ROUTES_HELP}")
        size = terms.pop("n", players)
        if size is None:
            raise InputError(f"The routes {text[:80]!r} fit any group size. Add the players, as in N=4.")
        try:
            size = whole_number("N", int(size) if str(size).isdecimal() else size, 2)
            if size > MAX_PLAYERS:
                raise InputError(f"A group may have {MAX_PLAYERS:,} players at most.")
            return cls.route_choice(size, **terms)
        except InputError as error:
            raise InputError(f"The routes {text[:80]!r} are broken. {error} {_ROUTES_HELP}") from None

    @classmethod
    def route_choice(cls, players: int, c1: Number, d1: Number, c2: Number, d2: Number) -> Game:
        """Route i pays Ci - Di·Ni, where Ni drivers take it."""
        players = whole_number("players", players, 2)
        return cls(
            [exact(c1) - exact(d1) * (players - others) for others in range(players)],
            [exact(c2) - exact(d2) * (others + 1) for others in range(players)],
        )

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(self.rows)  # kept, since fractions hash slowly

    def __str__(self) -> str:
        return "/".join(",".join(map(format_number, row)) for row in self.rows)

    def __repr__(self) -> str:
        return f"Game.parse({self.name if self.name in NAMED_GAMES else str(self)!r})"

    @property
    def players(self) -> int:
        return len(self.rows[0])

    def payoff(self, choice: int, n1: int) -> Fraction:
        """What `choice` pays when `n1` players, this one included, chose 1."""
        others_on_two = self.players - n1 - (choice == 2)
        if choice not in (1, 2) or not 0 <= others_on_two < self.players:
            raise InputError(f"No player of {self.players} has choice {choice} when N1 is {n1}.")
        return self.rows[choice - 1][others_on_two]

    def choices_at(self, n1: int) -> tuple[int, ...]:
        """The choices that somebody makes when `n1` players choose 1."""
        return (1,) * (n1 > 0) + (2,) * (n1 < self.players)

    def total(self, n1: int) -> Fraction:
        counts = {1: n1, 2: self.players - n1}
        return sum((counts[c] * self.payoff(c, n1) for c in self.choices_at(n1)), Fraction())

    def average(self, n1: int) -> Fraction:
        return self.total(n1) / self.players

    def better_choice(self, n1: int) -> int | None:
        """The better-paid side of a split group; None if it is not split, or both pay the same."""
        if len(self.choices_at(n1)) < 2 or self.payoff(1, n1) == self.payoff(2, n1):
            return None
        return 1 if self.payoff(1, n1) > self.payoff(2, n1) else 2

    @cached_property
    def best(self) -> Fraction:
        """The highest group average."""
        return max(map(self.average, range(self.players + 1)))

    @cached_property
    def worst(self) -> Fraction:
        """The lowest group average."""
        return min(map(self.average, range(self.players + 1)))

    @cached_property
    def optima(self) -> tuple[int, ...]:
        """Every N1 with the best total: the system optimum."""
        return tuple(n1 for n1 in range(self.players + 1) if self.average(n1) == self.best)

    @cached_property
    def equilibria(self) -> tuple[int, ...]:
        """Every N1 at which nobody gains by changing alone: the one-shot game's pure equilibria."""
        return tuple(
            n1
            for n1 in range(self.players + 1)
            if all(
                self.payoff(choice, n1) >= self.payoff(3 - choice, n1 + (1 if choice == 2 else -1))
                for choice in self.choices_at(n1)
            )
        )

    @cached_property
    def zero(self) -> Fraction:
        """The payoff that counts as neither gain nor loss: the equilibrium's if all get the same, else 0."""
        paid = {self.payoff(choice, n1) for n1 in self.equilibria for choice in self.choices_at(n1)}
        return paid.pop() if len(paid) == 1 else Fraction()

    @cached_property
    def cooperative_choice(self) -> int | None:
        """In a Prisoner's Dilemma, the choice that is dominated yet better for all; else None."""
        one, two = self.rows
        if all(a < b for a, b in zip(one, two, strict=True)) and one[0] > two[-1]:
            return 1
        if all(a > b for a, b in zip(one, two, strict=True)) and one[0] < two[-1]:
            return 2
        return None

    def table(self) -> NDArray[np.float64]:
        """Payoffs as floats, indexed [choice - 1, N1]. The two cells that cannot occur hold 0."""
        import numpy as np

        one, two = self.rows
        return np.array([[0, *reversed(one)], [*reversed(two), 0]], dtype=np.float64)
