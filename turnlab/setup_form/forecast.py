"""How long a session will take and what it will cost, before anyone has played."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from analysis.data.play import Play
from analysis.games.schedule import Schedule
from analysis.learning.rule import Learners, Parameters
from turnlab.design import Design, Stage

# Assumptions, which the form states beside the figures.
ROUND_SECONDS = 3
INTRO_MINUTES = 6
CLOSING_MINUTES = 3
_GROUPS, _MOST_ROUNDS = 64, 300  # few enough to simulate between two keystrokes


class Forecast(NamedTuple):
    rounds: float
    minutes: float
    model_points: Fraction  # of one person, if all play as the paper's model does
    best_points: Fraction  # on average, if every round is at the optimum


def forecast(design: Design) -> Forecast:
    config = design.config
    games = [(stage, rounds) for stage in design.stages.values() for rounds in _lengths(design, stage)]
    rounds = sum(length for _, length in games)
    paid = 1 / config.matches if config.pay_matches == "random" else 1
    model = best = 0.0
    for stage, length in games:
        shown = min(round(length), _MOST_ROUNDS)
        schedule = stage.schedule(shown)
        model += paid * length * _model_average(schedule, shown)
        best += paid * length * sum(float(schedule.game_at(k + 1).best) for k in range(shown)) / shown
    seconds = (rounds + config.practice_rounds) * min(ROUND_SECONDS, config.round_seconds or ROUND_SECONDS)
    minutes = seconds / 60 + INTRO_MINUTES * config.intro + CLOSING_MINUTES
    start = config.starting_points
    return Forecast(rounds, minutes, Fraction(round(start + model)), Fraction(round(start + best)))


def _lengths(design: Design, stage: Stage) -> list[float]:
    """Of each match, on average where the end is random."""
    chance = design.config.continue_chance
    return list(design.match_lengths) or [stage.rounds + chance / (1 - chance)] * design.config.matches


@lru_cache(maxsize=64)
def _model_average(schedule: Schedule, rounds: int) -> float:
    learners, dice = Learners(schedule, _GROUPS, Parameters()), np.random.default_rng(0)
    played = [learners.first_choices()]
    for _ in range(rounds - 1):
        played.append(learners.observe(played[-1]).choose(dice.random(played[-1].shape)))
        learners.adopt(played[-1])
    return float(Play(schedule=schedule, choices=np.stack(played, axis=1)).payoffs().mean())
