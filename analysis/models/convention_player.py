"""One player of the convention model who is not told the group's state: the lab's agent."""

from __future__ import annotations

import numpy as np

from analysis.games.schedule import Schedule
from analysis.models.convention_cues import CONVENTIONS, blank_past, count_misses, goals_of, observe
from analysis.models.convention_rule import STATES, TYPICAL, begin, expected_chance, first_chance, move, weigh


class ConventionPlayer:
    """Sees what a participant sees, which is their own choice and how many chose 1, and infers the state.

    In a pair that is everything. In a larger group it supposes that choice 1 was made by those of the others
    from whom it most expected it.
    """

    def __init__(self, schedule: Schedule) -> None:
        players = schedule.players
        self._schedule, self._goals, self._past = schedule, goals_of(schedule), blank_past(players)
        self._position = {game: position for position, game in enumerate(schedule.games)}
        self._values, self._belief = np.array(list(TYPICAL.values())), np.empty(len(STATES))
        self._misses, self._everyone = np.empty((CONVENTIONS, players + 1)), np.ones(players, np.bool_)
        self._chances = [float(first_chance(self._goals, self._values))] * players  # the player's own first
        self._game, self.rounds_seen = 0, 0
        begin(self._belief, self._values)

    @property
    def chance_of_one(self) -> float:
        """In the coming round."""
        return self._chances[0]

    def see(self, choice: int, n1: int) -> None:
        goals, belief, values, cues = self._goals, self._belief, self._values, self._past.cues
        choices = np.full(len(cues), 2)
        others = sorted(range(1, len(cues)), key=lambda other: -self._chances[other])
        choices[0], choices[others[: n1 - (choice == 1)]] = choice, 1
        if self.rounds_seen:
            count_misses(cues, choices, self._everyone, self._misses)
            weigh(belief, cues, self._misses, choices, self._everyone, goals.side[self._game], values)
        self.rounds_seen += 1
        game, self._game = self._game, self._position[self._schedule.game_at(self.rounds_seen + 1)]
        move(belief, observe(self._past, choices, goals, game, self._game), values)
        side = goals.side[self._game]
        self._chances = [expected_chance(belief, cues, player, side, values) for player in range(len(cues))]
