"""Route guidance, the paper's closing proposal: fair recommendations, and a cost-neutral charge."""

from dataclasses import dataclass
from fractions import Fraction

from analysis.games.game import Game
from analysis.support.errors import InputError


@dataclass(frozen=True)
class Guidance:
    """Advice that adds up to the optimum, and rotates so that all who follow it earn the same."""

    players: int
    better: int  # the better-paid choice at the optimum
    places: int  # how many the optimum puts on it
    toll: Fraction

    @classmethod
    def of(cls, game: Game, rate: Fraction) -> "Guidance":
        """The toll is `rate` times what the group loses when one more takes the better-paid side."""
        for n1 in game.optima:
            if better := game.better_choice(n1):
                crowded = n1 + 1 if better == 1 else n1 - 1
                places = n1 if better == 1 else game.players - n1
                return cls(game.players, better, places, rate * (game.total(n1) - game.total(crowded)))
        raise InputError(f"The optimum of {game} does not split the group into a better and a worse side.")

    def advice(self, round: int, seat: int) -> int:
        """Rounds count from 1 and seats from 0."""
        favoured = (seat + (round - 1) * self.places) % self.players < self.places
        return self.better if favoured else 3 - self.better

    def charge(self, advice: int, choice: int) -> Fraction:
        """Points charged for a choice; a reward is negative."""
        if choice == advice:
            return Fraction()
        return self.toll if choice == self.better else -self.toll
