"""The model's known figures, as tests that hold for any seed. Set TURNLAB_TEST_SEED to try another.

Each allows five standard errors, and the rounding and sampling error of the reference value.
"""

import os

import numpy as np
import pytest

from analysis import measure, simulate, simulate_measures
from analysis.measures.logistic import fit_logistic

SEED = int(os.environ.get("TURNLAB_TEST_SEED", "1"))


def groups_of(game, groups=4000, rounds=300, **parameters):
    return simulate_measures(game, groups=groups, rounds=rounds, seed=SEED, **parameters)


def assert_mean(values, expected, slack):
    assert abs(values.mean() - expected) < slack + 5 * values.std() / np.sqrt(len(values))


@pytest.fixture(scope="module")
def pairs():
    return measure(simulate("route_choice_2", groups=20_000, rounds=300, seed=SEED))


def test_two_thirds_of_pairs_take_turns_from_about_round_128(pairs):
    assert_mean(pairs.groups["cooperation"] == "alternating", 0.66, 0.01)
    assert_mean(pairs.groups["onset"].dropna() <= 128, 0.5, 0.01)


def test_episodes_come_as_often_as_chance_predicts_and_follow_the_logistic(pairs):
    cooperating = pairs.groups.dropna(subset="onset")
    episodes, expected = cooperating["episodes"].astype(float), cooperating["expected_episodes"]
    assert_mean((episodes - 1.03 * expected) / expected.mean(), 0, 0.01)
    c, d = fit_logistic(episodes)
    # At this size their standard errors are about 0.16 and 0.005.
    assert c == pytest.approx(7.3, abs=0.9)
    assert d == pytest.approx(0.51, abs=0.03)


@pytest.mark.parametrize(("period", "mean", "peak"), [("early_payoff", 34, 0), ("late_payoff", 76, 100)])
def test_payoffs_move_from_the_equilibrium_to_the_optimum(pairs, period, mean, peak):
    assert_mean(pairs.groups[period], mean, 1)
    # The early distribution is flat from -10 to 30, so which of those bins is fullest depends on the seed.
    bins = ((pairs.players[period] + 5) // 10 * 10).value_counts()
    assert bins[peak] >= 0.8 * bins.max()


@pytest.mark.parametrize(
    ("game", "options", "kind", "share", "slack"),
    [
        pytest.param("route_choice_4", {}, "alternating", 0.07, 0.01, marks=pytest.mark.slow),
        pytest.param(
            "route_choice_4",
            {"rounds": 5000, "groups": 1000},
            "alternating",
            0.73,
            0.02,
            marks=pytest.mark.slow,
        ),
        ("pd_simultaneous", {}, "simultaneous", 1, 0.005),
        ("pd_alternating", {}, "alternating", 0.71, 0.01),
        ("route_choice_2", {"nu0": 0.01}, "alternating", 0.16, 0.01),
        ("route_choice_2", {"memory": 1}, "alternating", 0, 0.01),
        ("route_choice_2", {"memory": 3}, "alternating", 0, 0.01),
    ],
)
def test_the_share_that_cooperates(game, options, kind, share, slack):
    assert_mean(groups_of(game, **options)["cooperation"] == kind, share, slack)


def test_without_exploration_nobody_leaves_route_1():
    assert (simulate("route_choice_2", groups=500, rounds=300, seed=SEED, nu1=0).choices == 1).all()
