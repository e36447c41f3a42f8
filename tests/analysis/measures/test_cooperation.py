import subprocess
import sys

import numpy as np
import pytest

from analysis import Criterion, InputError, Play, Schedule
from analysis.measures.cooperation import KINDS, persistent_cooperation

TURNS = "12 21 "


def verdict(history, game="route_choice_2", **rule):
    choices = np.array([[list(map(int, round_)) for round_ in history.split()]], np.int8)
    kind, onset = persistent_cooperation(
        Play(schedule=Schedule.parse(game), choices=choices), Criterion(**rule)
    )
    return KINDS[kind[0]], onset[0]


@pytest.mark.parametrize(
    ("history", "expected"),
    [
        pytest.param(TURNS * 10, ("alternating", 1), id="twenty rounds are enough"),
        pytest.param("11 " + TURNS * 9 + "12", ("none", 0), id="nineteen are not"),
        pytest.param("11 " * 30 + TURNS * 15, ("alternating", 31), id="after the equilibrium"),
        pytest.param(
            ("12 " * 5 + "21 " * 5) * 4, ("alternating", 5), id="long turns start at the first swap"
        ),
        pytest.param(TURNS * 10 + "11 11 " + TURNS * 10, ("alternating", 1), id="a brief lapse"),
        pytest.param(TURNS * 2 + "11 " + TURNS * 15, ("alternating", 6), id="a tie goes to the later start"),
        pytest.param(TURNS * 20 + "11 " * 8, ("alternating", 1), id="end-game defection"),
        pytest.param(TURNS * 20 + "11 " * 9, ("none", 0), id="a breakdown"),
        pytest.param("12 " * 60, ("none", 0), id="a fixed split"),
        pytest.param("21 12 12 12 " * 10, ("alternating", 1), id="one turn in four"),
        pytest.param("21 12 12 12 12 " * 10, ("none", 0), id="one turn in five"),
        pytest.param("12", ("none", 0), id="a single round"),
    ],
)
def test_pairs(history, expected):
    assert verdict(history) == expected


def test_all_four_must_take_turns():
    assert verdict("1122 2211 " * 15, "route_choice_4") == ("alternating", 1)
    assert verdict("1212 1221 " * 15, "route_choice_4") == ("none", 0)


def test_an_optimum_of_one_choice_for_all_is_simultaneous():
    assert verdict("22 " * 9 + "11 " * 25, "pd_simultaneous") == ("simultaneous", 10)
    assert verdict(TURNS * 20, "pd_simultaneous") == ("none", 0)


def test_tied_optima_allow_either_kind_but_not_exploitation():
    tied = "3,0/6,1"
    assert verdict("11 " * 30, tied) == ("simultaneous", 1)
    assert verdict(TURNS * 15, tied) == ("alternating", 1)
    assert verdict("12 " * 30, tied) == ("none", 0)


def test_the_optimum_follows_the_schedule():
    schedule = "1: pd_simultaneous; 21: route_choice_2"
    assert verdict(TURNS * 25, schedule) == ("alternating", 21)
    assert verdict("11 " * 50, schedule) == ("none", 0)


def test_the_three_numbers_can_be_set():
    assert verdict(TURNS * 5, min_rounds=10) == ("alternating", 1)
    assert verdict(TURNS * 20 + "11 " * 5, end_game=0) == ("none", 0)
    assert verdict("12 21 11 " * 20)[0] == "none"
    assert verdict("12 21 11 " * 20, share=0.6) == ("alternating", 1)


@pytest.mark.parametrize(
    "rule",
    [
        {"share": 80},
        {"share": float("nan")},
        {"share": "0.8"},
        {"end_game": -1},
        {"min_rounds": 5},
        {"min_rounds": 20.5},
    ],
)
def test_an_impossible_criterion_is_refused_by_name(rule):
    with pytest.raises(InputError, match=next(iter(rule))):
        Criterion(**rule)


def test_the_lab_can_use_it_with_numpy_alone():
    code = "import sys, analysis.measures.cooperation; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "numpy" in loaded
    assert not {"pandas", "scipy", "numba", "matplotlib"} & set(loaded)
