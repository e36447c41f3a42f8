"""Artificial players. Each choice follows from the finished rounds and one seeded random number."""

import numpy as np

from analysis.learning.rule import Learners, Outlook, Parameters
from analysis.models.convention_player import ConventionPlayer
from turnlab.engine.group import Group


def choose(group: Group, seat: int, chance: float) -> int:
    match group.seats[seat].agent:
        case "always_1":
            return 1
        case "always_2":
            return 2
        case "turn_taker":
            return _take_turns(group, seat, chance)
        case "convention":
            return _follow_convention(group, seat, chance)
        case _:
            return _memory(group).choose(group, seat, chance)


def habit(group: Group, seat: int) -> int:
    """What a missed deadline chooses: the last choice again, or at first what the model starts with."""
    if group.history:
        return group.choices_in(group.round - 1)[seat]
    return _memory(group).choose(group, seat, 1.0)


class LearnerMemory:
    """The paper's learners, one for each seat, fed what was really played.

    So an agent that takes over knows its seat's past, and a restart loses nothing.
    """

    def __init__(self, group: Group) -> None:
        self._learners = Learners(group.schedule, 1, Parameters())
        self._outlook: Outlook | None = None
        self._seen = 0

    def choose(self, group: Group, seat: int, chance: float) -> int:
        for round in range(self._seen + 1, group.round):
            choices = np.array([group.choices_in(round)], np.int8)
            if self._outlook:
                self._learners.adopt(choices)
            self._outlook, self._seen = self._learners.observe(choices), round
        chosen = self._outlook.choose(chance) if self._outlook else self._learners.first_choices()
        return int(chosen[0, seat])


def _memory(group: Group) -> LearnerMemory:
    if "learner" not in group.memory:
        group.memory["learner"] = LearnerMemory(group)
    memory: LearnerMemory = group.memory["learner"]
    return memory


def _follow_convention(group: Group, seat: int, chance: float) -> int:
    """Each seat has a mind of its own, which is shown no more than a participant's screen shows."""
    players: dict[int, ConventionPlayer] = group.memory.setdefault("convention", {})
    if seat not in players:
        players[seat] = ConventionPlayer(group.schedule)
    for round in range(players[seat].rounds_seen + 1, group.round):
        choices = group.choices_in(round)
        players[seat].see(choices[seat], choices.count(1))
    return 1 if chance < players[seat].chance_of_one else 2


def _take_turns(group: Group, seat: int, chance: float) -> int:
    """Keep offering turns and never punish. Where the optimum is one choice for all, make it."""
    game, size = group.schedule.game_at(group.round), len(group.seats)
    n1 = game.optima[0]
    if n1 in (0, size):
        return 1 if n1 else 2
    better = game.better_choice(n1) or 1
    last = group.choices_in(group.round - 1)
    if not last or last.count(1) == n1:
        # The better side goes to those who have waited longest for it.
        recent = group.choices[-size * size :]
        queue = sorted(range(size), key=lambda other: recent[other::size].rfind(better))
        return better if queue.index(seat) < (n1 if better == 1 else size - n1) else 3 - better
    # Two who both keep changing could miss each other for ever, so sometimes hold for a round.
    before = group.choices_in(group.round - 2) if group.round > 2 else last
    others_changed = any(last[other] != before[other] for other in range(size) if other != seat)
    return last[seat] if others_changed and chance < 0.25 else 3 - last[seat]
