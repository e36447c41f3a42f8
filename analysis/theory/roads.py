"""Route choice from two roads (the paper's section 2). Speed falls linearly with traffic (Greenshields)."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from analysis.games.game import Game, Number, exact
from analysis.support.errors import InputError, whole_number

_OPTIMAL_AVERAGE = 100


@dataclass(frozen=True, kw_only=True)
class Road:
    """In any units, the same for both roads. At `capacity` vehicles the traffic stands still."""

    length: Number
    speed_limit: Number
    capacity: Number

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if exact(value) <= 0:
                raise InputError(f"A road's {name.replace('_', ' ')} must be above 0, not {value}.")


@dataclass(frozen=True)
class Routes:
    """Some drivers and two roads. Success on route i is the inverse travel time, Ai - Bi·Ni."""

    drivers: int
    one: Road
    two: Road

    def __post_init__(self) -> None:
        whole_number("drivers", self.drivers, 2)
        for route, road in enumerate((self.one, self.two), 1):
            if not isinstance(road, Road):
                raise InputError(f"Route {route} must be a Road(length=, speed_limit=, capacity=).")
            if exact(road.capacity) < self.drivers:
                raise InputError(
                    f"Route {route} stands still at {road.capacity} vehicles, so it cannot take all "
                    f"{self.drivers} drivers. Raise its capacity, or have fewer drivers."
                )

    @property
    def equilibrium(self) -> float:
        """The continuous N1 with equal travel times; 0 or N if one route is quicker even when full."""
        return float(linear_split(self.drivers, *self._coefficients)[0])

    @property
    def optimum(self) -> float:
        """The continuous N1 with the largest sum of inverse travel times."""
        return float(linear_split(self.drivers, *self._coefficients)[1])

    @cached_property
    def game(self) -> Game:
        """Scaled as in the paper: 0 at the equilibrium, and an average of 100 at the best whole N1."""
        a1, b1, a2, b2 = self._coefficients
        n1 = linear_split(self.drivers, a1, b1, a2, b2)[0]
        level = a1 - b1 * n1 if n1 else a2 - b2 * self.drivers
        gain = Game.route_choice(self.drivers, a1, b1, a2, b2).best - level
        if gain <= 0:
            raise InputError(
                f"No whole number of drivers on route 1 beats the equilibrium (N1 = {float(n1):.4g}; "
                f"the optimum is {self.optimum:.4g}), so the payoffs cannot be scaled to 0 and 100. "
                "Choose roads whose equilibrium and optimum are about one driver apart."
            )
        scale = _OPTIMAL_AVERAGE / gain
        return Game.route_choice(
            self.drivers, scale * (a1 - level), scale * b1, scale * (a2 - level), scale * b2
        )

    @property
    def _coefficients(self) -> tuple[Fraction, Fraction, Fraction, Fraction]:
        a1, a2 = (exact(road.speed_limit) / exact(road.length) for road in (self.one, self.two))
        return a1, a1 / exact(self.one.capacity), a2, a2 / exact(self.two.capacity)


def linear_split(
    drivers: int, c1: Fraction, d1: Fraction, c2: Fraction, d2: Fraction
) -> tuple[Fraction, ...]:
    """The paper's closed forms for N1 at the user equilibrium and the system optimum, kept within 0 to N."""
    splits = ((d2 * drivers + (c1 - c2) / half) / (d1 + d2) for half in (1, 2))
    return tuple(min(max(n1, Fraction()), Fraction(drivers)) for n1 in splits)


def linear_coefficients(game: Game) -> tuple[Fraction, Fraction, Fraction, Fraction] | None:
    """C1, D1, C2 and D2, if each route pays Ci - Di·Ni with Di above 0."""
    one, two = game.rows
    d1, d2 = one[-1] - one[-2], two[0] - two[1]
    found = one[-1] + d1, d1, two[0] + d2, d2
    return found if min(d1, d2) > 0 and Game.route_choice(game.players, *found) == game else None
