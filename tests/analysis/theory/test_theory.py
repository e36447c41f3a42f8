"""Theory, against closed forms and brute force."""

from collections import Counter
from itertools import permutations, product
from math import inf

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.special import expit

from analysis import (
    ORDINAL_GAMES,
    Game,
    InputError,
    Road,
    Routes,
    describe_game,
    replicator_dynamics,
    stage_game,
    time_to_episode,
)

quick = settings(derandomize=True, deadline=None, max_examples=40)
roads = st.builds(
    Road, length=st.integers(5, 20), speed_limit=st.integers(30, 130), capacity=st.integers(8, 30)
)


@pytest.mark.parametrize(
    ("game", "equilibria", "optima", "loss", "classes", "conjecture", "continuous"),
    [
        ("route_choice_2", (2,), (1,), 100, ["Route Choice"], "alternating", (2, 1.25)),
        ("route_choice_4", (3,), (2,), 100, [], "alternating", (3, 2)),
        ("pd_simultaneous", (0,), (2,), 200, ["Prisoner's Dilemma"], "simultaneous", (None, None)),
        ("pd_alternating", (0,), (1,), 300, ["Prisoner's Dilemma"], "alternating", (None, None)),
        ("4,1/3,2", (0, 2), (2,), 2, ["Stag Hunt"], "simultaneous", (None, None)),
        ("0,-0.3/0.3,-0.2", (0,), (1, 2), 0.2, ["Prisoner's Dilemma"], "boundary", (None, None)),
    ],
)
def test_descriptions(game, equilibria, optima, loss, classes, conjecture, continuous):
    found = describe_game(game)
    assert (found.equilibria, found.optima, found.efficiency_loss) == (equilibria, optima, loss)
    assert ([ordinal.name for ordinal in found.classes], found.conjecture) == (classes, conjecture)
    assert (found.continuous_equilibrium, found.continuous_optimum) == continuous


def test_mixed_equilibria():
    assert describe_game("route_choice_2").mixed_equilibria == ()
    assert describe_game("0,1/5,-2").mixed_equilibria == pytest.approx([3 / 8])
    assert describe_game("route_choice_4").mixed_equilibria == pytest.approx([3 / 4])
    assert describe_game("3,-5,3/0,0,0").mixed_equilibria == pytest.approx([1 / 4, 3 / 4])
    assert describe_game("1,1/1,1").mixed_equilibria == ()


def test_the_24_orders_of_four_payoffs_are_the_12_games_under_both_namings():
    found = [describe_game(Game(order[:2], order[2:])).classes for order in permutations(range(4))]
    assert Counter(found) == {(ordinal,): 2 for ordinal in ORDINAL_GAMES}


def test_the_conjecture_by_class_is_the_papers():
    names = {
        kind: {g.name for g in ORDINAL_GAMES if g.conjecture == kind} for kind in ("alternating", "either")
    }
    assert names["alternating"] == {"Leader", "Battle of the Sexes"}
    assert names["either"] == {"Route Choice", "Deadlock", "Chicken", "Prisoner's Dilemma"}


@quick
@given(st.lists(st.integers(-5, 5), min_size=4, max_size=4))
def test_the_turn_taking_condition_and_boundaries(cells):
    p11, p12, p21, p22 = cells
    found = describe_game(Game(cells[:2], cells[2:]))
    assert (
        found.conjecture
        == ("boundary", "alternating", "simultaneous")[np.sign(p12 + p21 - 2 * max(p11, p22))]
    )
    assert (len(found.classes) == 1) == (len(set(cells)) == 4)


def test_roads_that_give_the_papers_games():
    pair = Routes(
        2, Road(length=10, speed_limit=120, capacity=4), Road(length=10, speed_limit=60, capacity=6)
    )
    assert (pair.game.name, pair.equilibrium, pair.optimum) == ("route_choice_2", 2, 1.25)
    four = Routes(
        4, Road(length=10, speed_limit=150, capacity=5), Road(length=10, speed_limit=70, capacity=7)
    )
    assert (four.game.name, four.equilibrium, four.optimum) == ("route_choice_4", 3, 2)


@quick
@given(st.integers(2, 8), roads, roads)
def test_the_closed_forms_and_the_scaling(drivers, one, two):
    routes, n1 = Routes(drivers, one, two), np.linspace(0, drivers, 8001)
    a, b = (r.speed_limit * (1 - n / r.capacity) / r.length for r, n in ((one, n1), (two, drivers - n1)))
    assert routes.equilibrium == pytest.approx(n1[np.abs(a - b).argmin()], abs=1e-3)
    assert routes.optimum == pytest.approx(n1[(n1 * a + (drivers - n1) * b).argmax()], abs=1e-3)
    assume(abs(routes.equilibrium - routes.optimum) > 0.5)
    scaled = describe_game(routes.game)
    assert scaled.best == 100 and scaled.continuous_equilibrium == routes.equilibrium
    used = 1 if routes.equilibrium >= drivers / 2 else 2
    counts = range(1, drivers + 1) if used == 1 else range(drivers)
    paid = [float(routes.game.payoff(used, n)) for n in counts]
    assert np.interp(routes.equilibrium, counts, paid) == pytest.approx(0, abs=1e-6)


def test_the_stage_game_sums_its_stages():
    assert stage_game("route_choice_2", 2).to_numpy().tolist() == [
        [0, 300, 300, 600],
        [-100, -200, 200, 100],
        [-100, 200, -200, 100],
        [-200, -300, -300, -400],
    ]
    assert stage_game("route_choice_2", 3).loc["112", "122"] == 0 + 300 - 200


@pytest.mark.parametrize("stages", [1, 2, 3, 4])
def test_replicator_dynamics_end_at_always_route_1(stages):
    start = np.random.default_rng(stages).dirichlet(np.ones(2**stages))
    for shares in None, start:
        path = replicator_dynamics("route_choice_2", stages, shares=shares)
        assert path["1" * stages].iloc[-1] > 0.999
    assert path.iloc[0].to_numpy() == pytest.approx(start)


def test_replicator_dynamics_against_closed_forms():
    path = replicator_dynamics("2,1/1,0", duration=10)  # a constant advantage of half the range
    assert path["1"].to_numpy() == pytest.approx(expit(path.index.to_numpy() / 2))
    assert replicator_dynamics("0,1/5,-2")["1"].iloc[-1] == pytest.approx(3 / 8)
    assert replicator_dynamics("route_choice_2", shares=[0, 1])["1"].max() == 0


@pytest.mark.parametrize("rates", [[0.2, 0.5], [0.1, 0.2, 0.3, 0.4], [1] * 6])
def test_the_time_to_an_episode_by_enumeration(rates):
    halves = [sum(choices) == len(rates) / 2 for choices in product((0, 1), repeat=len(rates))]
    assert time_to_episode(rates) == pytest.approx(1 / (np.mean(halves) * np.prod(rates)))
    assert time_to_episode([0, *rates[1:]]) == inf


ROAD = Road(length=1, speed_limit=50, capacity=4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Road(length=0, speed_limit=50, capacity=4), "length must be above 0"),
        (lambda: Routes(5, ROAD, ROAD), "cannot take all 5"),
        (lambda: Routes(1, ROAD, ROAD), "drivers must be"),
        (lambda: Routes(4, ROAD, ROAD).game, "cannot be scaled"),
        (lambda: stage_game("route_choice_2", 0), "stages must be"),
        (lambda: stage_game("route_choice_2", 40), "at most 10"),
        (lambda: replicator_dynamics("route_choice_2", shares=[1, 1]), "with sum 1"),
        (lambda: replicator_dynamics("route_choice_2", duration=0), "duration must be"),
        (lambda: time_to_episode([0.5] * 3), "even number"),
        (lambda: time_to_episode([0.5, 2]), "from 0 to 1"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_routes_are_a_way_to_write_a_game():
    four = Game.parse("route_choice_4")
    assert Game.parse("C1=900 D1=300 C2=100 D2=100", players=4) == four
    assert Game.parse("n = 4, d2=100, c2=100, d1=300, c1=900", players=2) == four
    for text, words in [
        ("C1=900 D1=300 C2=100 D2=100", "as in N=4"),
        ("N=4 C1=900 D1=300 C2=100 C2=100", "D2 once"),
        ("N=4 C1=9,5 D1=300 C2=100 D2=100", "'9,5' is not a number"),
        ("N=99999 C1=900 D1=300 C2=100 D2=100", "10,000 players at most"),
    ]:
        with pytest.raises(InputError, match=words):
            Game.parse(text)
