import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import analysis
from analysis import Model, Play, Schedule
from analysis.fitting.prediction import for_all, predict
from analysis.fitting.record import Record
from analysis.models.convention_player import ConventionPlayer
from analysis.models.convention_rule import TYPICAL
from tests.support.room import Room
from turnlab.engine import agents


def chance(game, rows, seat=0):
    """The agent's chance of choice 1 after these rounds, from the random numbers with which it makes it."""
    schedule = Schedule.parse(game)
    group = SimpleNamespace(
        schedule=schedule,
        seats=[SimpleNamespace(agent="convention")] * schedule.players,
        round=len(rows) + 1,
        choices_in=lambda round: bytearray(rows[round - 1]),
        memory={},
    )
    return np.mean([agents.choose(group, seat, (k + 0.5) / 1000) == 1 for k in range(1000)])


@pytest.mark.parametrize("game", ["route_choice_2", "pd_simultaneous", "1: 0,3/-1,-2; 9: 3,0/4,1"])
def test_in_a_pair_it_has_the_chances_that_the_model_predicts(game):
    play = Model.named("convention").simulate(game, groups=1, rounds=20, seed=1, slip=0.1)
    record, rows = Record([play]), play.choices[0].tolist()
    (expected,) = predict(Model.named("convention"), record, for_all(record, TYPICAL))
    for rounds, seat in (1, 0), (8, 1), (19, 1):
        assert chance(game, rows[:rounds], seat) == pytest.approx(expected[rounds - 1, 0, seat], abs=1e-3)


def test_it_joins_a_rota_that_it_sees_and_not_one_that_it_does_not():
    assert chance("route_choice_2", [[1, 2], [2, 1]] * 4) > 0.95
    assert chance("route_choice_2", [[2, 1], [1, 2]] * 4) < 0.05
    assert chance("route_choice_2", [[1, 2]] * 8) > 0.8


def test_it_does_not_know_which_of_the_others_chose_what():
    in_turn = [[1, 1, 2, 2], [2, 2, 1, 1], [1, 2, 1, 1], [2, 2, 1, 1]]
    shuffled = [[1, 2, 1, 2], [2, 1, 1, 2], [1, 1, 1, 2], [2, 1, 2, 1]]
    assert chance("route_choice_4", in_turn) == chance("route_choice_4", shuffled)


def test_agents_with_minds_of_their_own_come_to_take_turns():
    schedule, random = Schedule.parse("30,30,30/80,80,0"), np.random.default_rng(1)
    choices = np.empty((15, 50, 3), np.int8)
    for rows in choices:
        players = [ConventionPlayer(schedule) for _ in range(3)]
        for row in rows:
            row[:] = [1 if random.random() < player.chance_of_one else 2 for player in players]
            for player, choice in zip(players, row.tolist(), strict=True):
                player.see(choice, row.tolist().count(1))
    assert (
        analysis.measure(Play(schedule=schedule, choices=choices)).groups["cooperation"] != "none"
    ).sum() >= 2


def test_it_plays_in_the_lab_and_a_restart_changes_nothing():
    def played(seed, restarts):
        room = Room(1, agents="convention", seed=seed).arrive()
        for round, choice in enumerate("12" * 30):
            room.play(choice)
            if restarts and round % 7 == 0:
                room.restart()
        return [row["choice"] for row in room.rows() if row["agent"] == "convention"]

    assert played(1, False) == played(1, True) != played(2, False)


def test_the_lab_pays_for_neither_pandas_nor_numba():
    code = "import sys, turnlab.engine.agents; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"pandas", "numba", "scipy"} & set(loaded.split())
