from collections import Counter
from fractions import Fraction
from itertools import pairwise
from statistics import mean

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import Game, Schedule
from analysis.games.guidance import Guidance
from analysis.learning.rule import Learners, Parameters
from tests.support.room import Room


@pytest.mark.parametrize("grouping", ["fixed", "arrival"])
def test_varied_conditions_are_balanced_seeded_and_told_to_their_group_alone(grouping):
    def dealt(seed):
        room = Room(24, vary_hint=True, vary_green=True, grouping=grouping, seed=seed).arrive()
        for group in room.session.groups:
            told = " ".join(room.views[group.people[0].number]["briefing"])
            assert ("situation" in told, "green" in told) == (group.hint, group.green)
        return [(group.hint, group.green) for group in room.session.groups]

    assert list(Counter(dealt(1)).values()) == [3] * 4
    assert dealt(1) == dealt(1)
    assert len({tuple(dealt(seed)) for seed in range(1, 5)}) > 1


def test_an_unknown_end_is_geometric_and_no_view_depends_on_it():
    room = Room(1000, rounds=3, continue_chance=0.8, grouping="arrival").arrive()
    lengths = [group.rounds for group in room.session.groups]
    assert min(lengths) == 3
    assert mean(lengths) == pytest.approx(3 + 4, abs=1)  # five standard errors
    room.play("1" * 1000, "1" * 1000)
    assert all(view == room.views[1] and view["rounds"] is None for view in room.views.values())


def test_optimum_green_and_table_follow_the_schedule():
    room = Room(payoffs="route_choice_2; 200,300/-100,-200", change_every=2).arrive().play("11", "12")
    assert (room.views[1]["changed"], room.views[1]["table"][0]) == (2, [200, 300])
    assert room.play("11").views[1]["last"]["green"]
    room.play("12", "12")
    assert [(row["payoff"], row["optimum"]) for row in room.rows()[::2]] == [
        (0, 0),
        (300, 1),
        (200, 1),
        (300, 0),
        (300, 1),
    ]
    assert room.rows()[4]["payoffs"] == "[200,300/-100,-200]"


def test_guidance_charges_and_rewards_the_groups_loss():
    room = Room(guidance=True, guidance_rate=0.5).arrive()
    assert [(view["advice"], view["charge"]) for view in room.views.values()] == [(1, -100), (2, 100)]
    assert room.play("11", "22").rows()[0]["treatment"] == "hint+green+guidance_0.5"
    assert [(row["advice"], row["charge"], row["total"]) for row in room.rows()] == [
        (1, 0, 0),
        (2, 100, -100),
        (2, 0, -200),
        (1, -100, -200),
    ]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(players=st.integers(2, 9), c1=st.integers(400, 750), swapped=st.booleans())
def test_advice_is_optimal_fair_and_free_for_whoever_takes_a_fair_share(players, c1, swapped):
    routes = [(c1, 300), (0, 100)][:: -1 if swapped else 1]
    game = Game.route_choice(players, *routes[0], *routes[1])
    guidance = Guidance.of(game, Fraction(1))
    advice = [[guidance.advice(round, seat) for seat in range(players)] for round in range(1, players + 1)]
    assert all(round.count(1) in game.optima for round in advice)
    own = [[round[seat] for round in advice] for seat in range(players)]
    assert len({mine.count(1) for mine in own}) == 1
    assert sum(map(guidance.charge, own[0], reversed(own[0]))) == 0
    assert guidance.charge(3 - guidance.better, guidance.better) >= 0


def agent_choices(room):
    return "".join(str(row["choice"]) for row in room.rows() if row["chosen_by"] == "agent")


def test_the_learner_takes_the_simulators_step():
    person = np.random.default_rng(0).choice(["1", "2"], 120)
    room = Room(1, agents="learner").arrive().play(*person)
    learners = Learners(Schedule.parse("route_choice_2"), 1, Parameters())
    expected = [1]
    for round, (own, following) in enumerate(pairwise(person), start=2):
        outlook = learners.observe([[int(own), expected[-1]]])
        expected.append(int(outlook.choose(room.session.random("agent", 1, 1, round, 1).random())[0, 1]))
        learners.adopt([[int(following), expected[-1]]])
    assert agent_choices(room) == "".join(map(str, expected))
    assert set(expected) == {1, 2}


@pytest.mark.parametrize("agent", ["learner", "turn_taker"])
def test_agents_are_seeded_and_a_restart_changes_nothing(agent):
    def played(seed, restarts):
        room = Room(1, agents=agent, seed=seed).arrive()
        for round, choice in enumerate("12211212" * 10):
            room.play(choice)
            if restarts and round % 7 == 0:
                room.restart()
        return agent_choices(room)

    assert played(1, False) == played(1, True) != played(2, False)


def test_the_turn_taker_keeps_offering_and_falls_in_with_a_partner():
    assert agent_choices(Room(1, agents="turn_taker").arrive().play(*"111111")) == "212121"
    in_step = Room(1, agents="turn_taker").arrive().play(*"21" * 50)
    assert all(row["optimum"] for row in in_step.rows()[-40:])
    four = Room(1, agents="turn_taker,turn_taker,turn_taker", group_size=4, payoffs="route_choice_4")
    assert {row["total"] for row in four.arrive().play(*"12" * 5).rows()[-4:]} == {1000}
    assert (
        agent_choices(Room(1, agents="turn_taker", payoffs="pd_simultaneous").arrive().play(*"221")) == "111"
    )


def test_agents_are_flagged_unpaid_and_announced():
    room = Room(2, agents="always_1, always_2", group_size=4, payoffs="route_choice_4").arrive().play("12")
    assert room.views[1]["agents"] == 2
    assert [(row["player"], row["choice"], row["agent"], row["pay"]) for row in room.rows()[2:]] == [
        ("testcode-s1-g1-a3", 1, "always_1", None),
        ("testcode-s1-g1-a4", 2, "always_2", None),
    ]
