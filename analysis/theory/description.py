"""`analysis.describe_game`: what theory says about one game."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np
from scipy.interpolate import BPoly
from scipy.optimize import brentq

from analysis.games.game import Game
from analysis.theory.ordinal import OrdinalGame, classify, conjecture
from analysis.theory.roads import linear_coefficients, linear_split


@dataclass(frozen=True, kw_only=True, repr=False)
class GameDescription:
    game: Game
    equilibria: tuple[int, ...]  # each N1 at which nobody gains by changing alone
    mixed_equilibria: tuple[float, ...]  # each common chance of choice 1 that leaves all indifferent
    optima: tuple[int, ...]  # each N1 with the best total
    best: float  # the highest group average
    worst: float  # the lowest
    efficiency_loss: float  # `best` less the group average in the worst pure equilibrium
    classes: tuple[OrdinalGame, ...]  # one; several on a boundary; none for more than two players
    conjecture: str  # alternating, simultaneous or boundary
    continuous_equilibrium: float | None  # N1, where each route pays Ci - Di·Ni
    continuous_optimum: float | None

    def __repr__(self) -> str:
        game = self.game
        lines = [f"{game.name or 'A game'} for {game.players} players: {short_table(game)}", ""]
        lines += [*self._outcomes(), ""]
        lines += [f"{label + ':':<21}{text}" for label, text in self._facts().items() if text]
        return "\n".join(lines)

    def _outcomes(self) -> list[str]:
        game, rows = self.game, [["N1", "1 pays", "2 pays", "average"]]
        marks = [""]
        for n1 in range(game.players + 1):
            paid = [_short(game.payoff(c, n1)) if c in game.choices_at(n1) else "-" for c in (1, 2)]
            rows.append([str(n1), *paid, _short(game.average(n1))])
            marks.append(
                ", ".join(["equilibrium"] * (n1 in self.equilibria) + ["optimum"] * (n1 in self.optima))
            )
        widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)]
        table = ["".join(map(str.rjust, row, widths)) for row in rows]
        return [f"{row}  {mark}".rstrip() for row, mark in zip(table, marks, strict=True)]

    def _facts(self) -> dict[str, str]:
        loss = f"{self.efficiency_loss:.6g} points a player and round"
        if self.efficiency_loss:
            loss += f", {self.efficiency_loss / (self.best - self.worst):.0%} of the way from best to worst"
        facts = {
            "User equilibrium": "N1 = " + " or ".join(map(str, self.equilibria)),
            "Mixed equilibrium": " or ".join(f"choice 1 with chance {p:.4g}" for p in self.mixed_equilibria),
            "System optimum": f"N1 = {' or '.join(map(str, self.optima))}, average {self.best:.6g}",
            "Efficiency loss": loss,
        }
        if linear := linear_coefficients(self.game):
            facts["Linear payoffs"] = "C1 = {}, D1 = {}, C2 = {}, D2 = {}".format(*map(_short, linear))
            facts["Continuous N1"] = (
                f"equilibrium {self.continuous_equilibrium:.6g}, optimum {self.continuous_optimum:.6g}"
            )
        tied = "tied payoffs put it on the boundary of " * (len(self.classes) > 1)
        return facts | {"Class": tied + ", ".join(map(str, self.classes)), "Conjecture": self._conjecture()}

    def _conjecture(self) -> str:
        sign, outcome, reason = {
            "alternating": (">", "turn-taking (alternating cooperation)", "the optimum splits the group"),
            "simultaneous": ("<", "simultaneous cooperation", "the optimum is one choice for all"),
            "boundary": ("=", "on the boundary", "taking turns pays as much as one choice for all"),
        }[self.conjecture]
        if self.game.players == 2:
            (p11, p12), (p21, p22) = self.game.rows
            better = "P11" if p11 >= p22 else "P22"
            reason = f"P12 + P21 = {_short(p12 + p21)} {sign} 2*{better} = {_short(2 * max(p11, p22))}"
        return f"{outcome}, as {reason}"


def describe_game(game: Game | str) -> GameDescription:
    """Equilibria, optimum, efficiency loss, class, and the cooperation that the paper conjectures."""
    parsed = Game.parse(game)
    linear = linear_coefficients(parsed)
    continuous = [float(n1) for n1 in linear_split(parsed.players, *linear)] if linear else [None, None]
    return GameDescription(
        game=parsed,
        equilibria=parsed.equilibria,
        mixed_equilibria=_mixed_equilibria(parsed),
        optima=parsed.optima,
        best=float(parsed.best),
        worst=float(parsed.worst),
        efficiency_loss=float(parsed.best - min(map(parsed.average, parsed.equilibria))),
        classes=classify(parsed),
        conjecture=conjecture(parsed),
        continuous_equilibrium=continuous[0],
        continuous_optimum=continuous[1],
    )


def short_table(game: Game) -> str:
    return "/".join(",".join(map(_short, row)) for row in game.rows)


def _short(value: Fraction) -> str:
    return f"{float(value):.10g}"


def _mixed_equilibria(game: Game) -> tuple[float, ...]:
    """Where choice 1's advantage changes sign. In the others' chance of 1, it is a Bernstein polynomial."""
    gaps = [float(one - two) for one, two in zip(*game.rows, strict=True)]
    advantage = BPoly(np.array(gaps[::-1])[:, None], [0, 1])
    chances = np.linspace(0, 1, 2001)
    signs = [(p, gap > 0) for p, gap in zip(chances, advantage(chances), strict=True) if gap]
    return tuple(float(brentq(advantage, a, b)) for (a, up), (b, then) in pairwise(signs) if up != then)
