from dataclasses import replace
from math import log

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analysis
from analysis import InputError, Play, Schedule
from analysis.learning.rule import Learners, Parameters

GAMES = ["route_choice_2", "route_choice_4", "pd_alternating", "0.1,0.3/0.2,-0.7", "1: 0,3/-1,-2; 9: 3,0/4,1"]


def pair(first, second, **fields):
    choices = np.array([[list(map(int, first)), list(map(int, second))]], np.int8).swapaxes(1, 2)
    return Play(schedule=Schedule.parse("route_choice_2"), choices=choices, **fields)


def test_a_history_worked_by_hand():
    # Payoffs 0, 300, 0 and 0, -100, 0; the best group average is 100 and the worst -200.
    result = analysis.replay(pair("1111", "1211"), nu0=0.01, nu1=0.3, q=0.8)
    second = result.decisions[result.decisions["player"] == "2"]
    assert second["aspiration"].tolist()[1:] == [0, -50, -50]
    assert second["standing"].tolist()[1:] == [1, 1, 2]
    assert second["dissatisfied"].tolist()[1:] == [False, False, False]
    assert second["probability"].tolist()[1:] == pytest.approx([0.1, 0.85, 0.15])
    assert result.log_likelihood == pytest.approx(log(0.9 * 0.99 * 0.99 * 0.1 * 0.85 * 0.15))
    assert result.decisions["scored"].tolist() == [False] * 2 + [True] * 6


def test_a_dissatisfied_player_flips_with_the_chance_q():
    # Since round 1 the first player has averaged 100, but the last two rounds make the aspiration 150.
    last = analysis.replay(pair("11111", "12211")).decisions.iloc[-2]
    assert (last["aspiration"], last["dissatisfied"]) == (150, False)
    last = analysis.replay(pair("12111", "11211"), nu0=0.1, q=0.7).decisions.iloc[-2]
    assert (last["aspiration"], last["dissatisfied"]) == (150, True)
    assert last["flip_probability"] == pytest.approx(0.7 * 0.9 + 0.3 * 0.1)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.sampled_from(GAMES), st.integers(0, 2**32))
def test_replay_recovers_a_simulations_inner_state_exactly(game, seed):
    schedule, random = Schedule.parse(game), np.random.default_rng(seed)
    shape = 3, schedule.players
    values = {
        "nu0": 0.05,
        "nu1": random.random(shape),
        "q": random.random(),
        "memory": random.integers(1, 6, shape),
    }
    learners = Learners(schedule, 3, Parameters(**values), analysis.Start(2))
    choices, states = [learners.first_choices()], []
    for _ in range(30):
        states.append(learners.observe(choices[-1]))
        choices.append(states[-1].choose(random.random(shape)))
        learners.adopt(choices[-1])
    play = Play(schedule=schedule, choices=np.stack(choices, axis=1))
    table = analysis.replay(play, start=analysis.Start(2), **values).decisions.query("round > 1")
    for name in vars(states[0]):
        assert table[name].tolist() == np.stack([getattr(s, name) for s in states], axis=1).ravel().tolist()


def test_without_chance_the_simulators_choices_are_certain():
    values = {"nu0": 0, "nu1": 0, "q": 1, "start": analysis.Start([1, 2], response=[2, 2], after={(2, 0): 1})}
    play = analysis.simulate("route_choice_2", groups=1, rounds=60, seed=0, engine="numpy", **values)
    assert len(np.unique(play.choices)) == 2
    assert analysis.replay(play, **values).log_likelihood == 0


def test_games_lengths_and_stages_replay_together_as_they_do_apart():
    plays = [
        replace(
            analysis.simulate(game, groups=2, rounds=rounds, seed=k, nu0=0.1, engine="numpy"), stage=str(k)
        )
        for k, (game, rounds) in enumerate(
            zip([*GAMES, *GAMES], [40, 9, 20, 1, 25, 33, 14, 2, 5, 30], strict=True)
        )
    ]
    together = analysis.replay(plays, nu0=0.1).decisions
    apart = np.concatenate([analysis.replay(play, nu0=0.1).decisions["probability"] for play in plays])
    np.testing.assert_array_equal(together["probability"], apart)
    assert together["scored"].sum() == sum(play.choices[:, 1:].size for play in plays)


def test_flagged_choices_move_the_state_but_are_not_scored():
    flags = np.zeros((1, 4, 2), np.int8)
    flags[0, 1, 1] = 1
    plain, flagged = pair("1111", "1211"), pair("1111", "1211", chosen_by=flags)
    whole = analysis.replay(plain, nu1=0.3).log_likelihood
    assert analysis.replay(flagged, nu1=0.3).log_likelihood == pytest.approx(whole - log(0.1))
    assert analysis.replay(flagged, nu1=0.3, include_automatic=True).log_likelihood == whole


def test_impossible_choices_are_reported():
    # After a payoff of 300 nothing falls short, so with nu0 = 0 the first player cannot change.
    result = analysis.replay(pair("112", "121"))
    assert result.log_likelihood == -np.inf
    assert result.impossible[["round", "player"]].to_numpy().tolist() == [[3, "1"]]
    assert np.isfinite(result.log_likelihood_of_possible)
    assert "Impossible choices: 1" in repr(result)


def test_parameters_by_agent_need_one_play():
    with pytest.raises(InputError, match="single Play"):
        analysis.replay([pair("11", "12"), pair("111", "121")], nu1=[0.1, 0.2])
