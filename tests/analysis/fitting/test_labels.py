"""Neither the names of the choices nor the order of the seats may change a result."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import analysis
from analysis import Game, Model, Schedule, Start
from analysis.models.convention_rule import TYPICAL

KNOWN = ["route_choice_2", "route_choice_4", "pd_simultaneous", "-1,1/0,0", "3,1/2,2", "1,0/0,1", "0,1/1,0"]
KNOWN += ["30,30,30/80,80,0", "1: 0,3/-1,-2; 9: 3,0/4,1; 15: 1,0/0,1"]
VALUES = {
    "helbing": {"nu0": 0.05, "nu1": 0.4, "q": 0.6, "memory": 3},
    "win_stay_lose_shift": {"noise": 0.15},
    "q_learning": {"learning_rate": 0.4, "discount": 0.6, "precision": 5},
    "convention": TYPICAL | {"enter_hold": 0.1, "enter_long": 0.1},
}
# Small whole payoffs make ties, which is where a rule is tempted to fall back on a name.
tables = st.integers(2, 4).flatmap(lambda n: st.lists(st.integers(-1, 2), min_size=2 * n, max_size=2 * n))
games = st.sampled_from(KNOWN) | tables.map(lambda t: Game(t[: len(t) // 2], t[len(t) // 2 :]))


def relabelled(play):
    phases = tuple(
        (first, Game(game.rows[1][::-1], game.rows[0][::-1])) for first, game in play.schedule.phases
    )
    return replace(play, schedule=Schedule(phases), choices=3 - play.choices)


def reseated(play):
    order = np.random.default_rng(0).random((play.groups, play.players)).argsort(axis=1)
    return replace(
        play,
        choices=np.take_along_axis(play.choices, order[:, None], axis=2),
        player_ids=np.take_along_axis(play.player_names(), order, axis=1),
    )


def simulated(game, seed, groups=8):
    return Model.named("convention").simulate(
        game, groups=groups, rounds=30, seed=seed, slip=0.03, enter_hold=0.1
    )


@settings(max_examples=40, deadline=None, derandomize=True)
@given(games, st.integers(0, 99))
def test_no_likelihood_changes(game, seed):
    play = simulated(game, seed, groups=3)
    for name, values in VALUES.items():
        plays = play, relabelled(play), reseated(play)
        first, *others = (Model.named(name).log_likelihood(each, **values) for each in plays)
        assert others == pytest.approx([first] * 2), name


@pytest.mark.parametrize(
    "game", ["-1,1/0,0", *(pytest.param(g, marks=pytest.mark.slow) for g in ("30,30,30/80,80,0", "1,0/0,1"))]
)
def test_no_fit_changes(game):
    play = simulated(game, 1, groups=12)
    first, *others = (
        analysis.fit(p, max_memory=2, resamples=0) for p in (play, relabelled(play), reseated(play))
    )
    for other in others:
        pd.testing.assert_frame_equal(other.comparison, first.comparison, atol=0.05)
        for name in VALUES:
            assert other.values(name) == pytest.approx(first.values(name), abs=0.01)


def without_labels(measures):
    """What should not depend on a name or a seat, in an order that does not."""
    named = ["condition", "game", "share_one", "share_one_low", "share_one_high"]
    players = measures.players.sort_values(["group", "player"], ignore_index=True)
    tables = measures.groups, players, measures.treatments, measures.sensitivity
    return [table.drop(columns=named, errors="ignore") for table in tables]


@settings(max_examples=4, deadline=None, derandomize=True)
@given(games, st.integers(0, 99))
@example("0,1/1,0", 1)
@example("route_choice_4", 1)
def test_no_measure_changes(game, seed):
    play = simulated(game, seed)
    first, *others = (without_labels(analysis.measure(p)) for p in (play, relabelled(play), reseated(play)))
    for other in others:
        for found, expected in zip(other, first, strict=True):
            pd.testing.assert_frame_equal(found, expected)


@pytest.mark.parametrize("game", ["route_choice_2", "route_choice_4", "pd_simultaneous", "pd_alternating"])
def test_the_papers_games_start_as_in_the_paper(game):
    assert Start.tempted(Game.parse(game)) == Start.of(Game.parse(game))


def test_simulations_start_on_1_but_a_fitted_model_starts_as_it_was_fitted():
    game, helbing = "0,0/1,-1", Model.named("helbing")  # choice 2 tempts
    assert (helbing.simulate(game, groups=2, rounds=1, seed=0).choices == 1).all()
    assert (helbing.starting(None).simulate(game, groups=2, rounds=1, seed=0).choices == 2).all()
    standing = analysis.replay(simulated(game, 0)).decisions.query("round == 2")["standing"]
    assert set(standing) == {2}
