"""What the paper told its participants about the payoffs, as far as it is true of a game."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from analysis.games.game import Game
from turnlab.design import Stage
from turnlab.wording import Wording


class Fact(NamedTuple):
    name: str  # of its sentence in the instructions
    values: dict[str, Any]


def facts(stage: Stage, words: Wording) -> list[Fact]:
    """There are none if the payoffs change, or if the app has no words for them."""
    if len(stage.games) > 1 or "instructions.equilibrium" not in words.texts:
        return []
    return [*_equilibria(stage.games[0], words), *_optima(stage.games[0], words)]


def _equilibria(game: Game, words: Wording) -> Iterator[Fact]:
    for n1 in game.equilibria:
        paid = {game.payoff(choice, n1) for choice in game.choices_at(n1)}
        values = {"count": n1, "players": game.players, "points": min(paid)}
        if n1 in (0, game.players):
            yield Fact("equilibrium_all", values | {"choice": words.choice(1 if n1 else 2)})
        elif len(paid) == 1 and n1 > 1:
            yield Fact("equilibrium", values)


def _optima(game: Game, words: Wording) -> Iterator[Fact]:
    for n1 in game.optima:
        if better := game.better_choice(n1):
            values = {"count": n1, "players": game.players, "points": round(game.best, 2)}
            sides = {"better": words.choice(better), "worse": words.choice(3 - better)}
            yield Fact("optimum_pair" if game.players == 2 else "optimum", values | sides)
