"""The 12 ordinal symmetric 2x2 games, and the paper's condition for taking turns."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from analysis.games.game import Game


class OrdinalGame(NamedTuple):
    """With the choices named so that R = P11 is above P = P22; S = P12 and T = P21."""

    name: str
    order: str

    def __str__(self) -> str:
        return f"{self.name} ({self.order})"

    @property
    def conjecture(self) -> str:
        """The cooperation that the paper expects: S + T > 2R holds always, never, or for some payoffs."""
        above = sum(self.order.index(letter) < self.order.index("R") for letter in "ST")
        return ("simultaneous", "either", "alternating")[above]


ORDINAL_GAMES = (
    OrdinalGame("Prisoner's Dilemma", "T>R>P>S"),
    OrdinalGame("Chicken", "T>R>S>P"),
    OrdinalGame("Leader", "T>S>R>P"),
    OrdinalGame("Battle of the Sexes", "S>T>R>P"),
    OrdinalGame("Route Choice", "S>R>T>P"),
    OrdinalGame("Deadlock", "S>R>P>T"),
    OrdinalGame("Stag Hunt", "R>T>P>S"),
    OrdinalGame("Harmony", "R>T>S>P"),
    OrdinalGame("Harmony", "R>S>T>P"),
    OrdinalGame("Harmony", "R>S>P>T"),
    OrdinalGame("Pure Coordination", "R>P>T>S"),
    OrdinalGame("Pure Coordination", "R>P>S>T"),
)


def classify(game: Game) -> tuple[OrdinalGame, ...]:
    """A two-player game's class; with tied payoffs, all those on whose boundary it lies."""
    if game.players != 2:
        return ()
    cells = [*game.rows[0], *game.rows[1]]
    namings = [dict(zip("RSTP", named, strict=True)) for named in (cells, cells[::-1])]
    return tuple(
        ordinal
        for ordinal in ORDINAL_GAMES
        if any(all(paid[a] >= paid[b] for a, b in pairwise(ordinal.order.split(">"))) for paid in namings)
    )


def conjecture(game: Game) -> str:
    """`alternating` if the optimum splits the group, which for two players is P12 + P21 > 2·max(P11, P22).

    `simultaneous` if it is one choice for all, and `boundary` if optima of both kinds tie.
    """
    splits = {0 < n1 < game.players for n1 in game.optima}
    return "boundary" if len(splits) == 2 else "alternating" if splits.pop() else "simultaneous"
