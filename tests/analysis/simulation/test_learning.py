"""The rule, against stated histories and against a slow version in exact fractions."""

from fractions import Fraction
from statistics import mean

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import Game, Schedule, Start
from analysis.learning.rule import Learners, Parameters, flip_probability

quick = settings(derandomize=True, deadline=None, max_examples=40)


def outlooks(game, history, start=None, **parameters):
    """One group's outlook after each round of `history`, such as "11 12"."""
    rounds = [[[int(choice) for choice in choices]] for choices in history.split()]
    learners = Learners(Schedule.parse(game), 1, Parameters(**parameters), start)
    found = []
    for choices in rounds:
        if found:
            learners.adopt(choices)
        found.append(learners.observe(choices))
    return found


def test_at_the_equilibrium_agents_explore_by_their_shortfall():
    last = outlooks("route_choice_2", "11 11 11")[-1]
    assert last.aspiration.tolist() == [[0, 0]]
    assert last.standing.tolist() == [[1, 1]]
    assert not last.dissatisfied.any()
    assert last.flip_probability == pytest.approx(np.full((1, 2), 0.25 * 100 / 300))


def test_a_response_that_fell_short_is_flipped():
    # Since round 1, player 1 has averaged (-200 - 100 + 0) / 3, below its last two rounds' -50.
    last = outlooks("route_choice_2", "11 22 21 11", nu1=0, q=0.6)[-1]
    assert last.aspiration.tolist() == [[-50, 150]]
    assert last.standing.tolist() == [[2, 2]]
    assert last.flip_probability.tolist() == [[0.6, 0.6]]


@pytest.mark.parametrize("scale", [1, 0.1, 1 / 3, np.pi, 1e-12, 7e15])
@pytest.mark.parametrize("shift", [0, 0.7])
def test_rounding_never_breaks_an_alternation(scale, shift):
    game = Game(*(np.array([[0, 300], [-100, -200]]) + shift) * scale)
    for outlook in outlooks(game, "12 21 " * 50)[2:]:
        assert outlook.flip_probability.tolist() == [[0, 0]]


def test_two_flips_undo_each_other_and_nu_is_capped():
    assert flip_probability(True, 1.0, 0, 0.25, 1) == 0.75
    assert flip_probability(True, 9.0, 0, 0.25, 1) == 0
    assert flip_probability(False, 9.0, 0, 0.25, 1) == 1
    assert flip_probability(False, -1.0, 0.01, 0.25, 1) == 0.01


@pytest.mark.parametrize("game", ["5,5/5,5", "0,1/-1,0"])
def test_where_every_outcome_averages_the_same_only_nu0_is_left(game):
    first = outlooks(game, "12", nu0=0.02)[0]
    assert first.shortfall.tolist() == [[0, 0]]
    assert first.flip_probability.tolist() == [[0.02, 0.02]]


@pytest.mark.parametrize(
    ("game", "first", "responses"),
    [
        ("route_choice_2", 1, {"11": [1, 1], "12": [1, 1], "22": [1, 1]}),
        ("pd_alternating", 2, {"11": [1, 1], "12": [2, 2], "22": [2, 2]}),
        ("-200,100/-300,0", 1, {"11": [1, 1], "12": [1, 1], "22": [2, 2]}),  # here choice 2 cooperates
    ],
)
def test_the_papers_start(game, first, responses):
    assert Learners(Schedule.parse(game), 1, Parameters()).first_choices().tolist() == [[first, first]]
    assert {met: outlooks(game, met)[0].standing[0].tolist() for met in responses} == responses


def test_a_start_can_be_set_by_agent_and_situation():
    start = Start([1, 2], response=2, after={(2, 1): 1})
    assert Learners(Schedule.parse("route_choice_2"), 1, Parameters(), start).first_choices().tolist() == [
        [1, 2]
    ]
    assert outlooks("route_choice_2", "12", start)[0].standing.tolist() == [[2, 1]]


@quick
@given(st.data(), st.integers(2, 4))
def test_the_rule_is_the_papers_in_exact_fractions(data, players):
    row = st.lists(st.integers(-4, 4).map(lambda n: Fraction(n, 10)), min_size=players, max_size=players)
    games = data.draw(st.lists(st.builds(Game, row, row), min_size=1, max_size=2))
    memory = data.draw(st.lists(st.integers(1, 5), min_size=players, max_size=players))
    history = np.random.default_rng(data.draw(st.integers(0, 99))).integers(1, 3, (25, players))
    schedule = Schedule.cycle(games, 4, 25)
    text = " ".join("".join(map(str, choices)) for choices in history)
    found = outlooks(schedule, text, Start(1), nu0=0.01, nu1=0.6, q=0.7, memory=memory)

    for player in range(players):
        met = [(int(choices[player]), int((choices == 1).sum())) for choices in history]
        paid = [schedule.game_at(t + 1).payoff(*situation) for t, situation in enumerate(met)]
        for t, outlook in enumerate(found):
            game, aspiration = schedule.game_at(t + 1), mean(paid[: t + 1][-memory[player] :])
            then = max((k for k in range(t) if met[k] == met[t]), default=None)
            d = 0.7 * (then is not None and mean(paid[then + 1 : t + 1]) < aspiration)
            shortfall = (game.best - aspiration) / (game.best - game.worst) if game.best > game.worst else 0
            nu = min(1, max(0.01, 0.6 * shortfall))
            assert outlook.standing[0, player] == (1 if then is None else history[then + 1, player])
            assert abs(outlook.aspiration[0, player] - aspiration) < 1e-12
            assert abs(outlook.flip_probability[0, player] - (d * (1 - nu) + (1 - d) * nu)) < 1e-12
