"""The paper's empirical figures. Each function draws on the Matplotlib axis that it is given, and returns it.

`data` is the result of `analysis.measure`, or anything that `measure` takes.
"""

from analysis.figures.all_groups import overview
from analysis.figures.one_group import changing_probability, cumulative_payoff, decisions, n1, share_of_one
from analysis.figures.outcomes import (
    coefficients,
    episode_distribution,
    episodes_against_expected,
    payoff_distribution,
    player_coefficients,
)
from analysis.figures.over_time import learning_curve, time_to_cooperation
from analysis.figures.style import styled

__all__ = [
    "changing_probability",
    "coefficients",
    "cumulative_payoff",
    "decisions",
    "episode_distribution",
    "episodes_against_expected",
    "learning_curve",
    "n1",
    "overview",
    "payoff_distribution",
    "player_coefficients",
    "share_of_one",
    "styled",
    "time_to_cooperation",
]
