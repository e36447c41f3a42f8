"""The compiled measures against the plain definitions."""

import numpy as np
import pandas as pd
import pytest

from analysis import Criterion, Play, Schedule, measure, simulate, simulate_measures
from analysis.measures import summary
from analysis.measures.bitwise.counting import packed
from analysis.measures.choice_arrays import rules_of
from analysis.measures.endings import ENDINGS

GAMES = [
    "route_choice_2",
    "route_choice_4",
    "pd_simultaneous",
    "0.1,0.7/-0.1,-0.3",
    "30,30,30/80,80,0",
    "2,0/0,2",
    "1,2/0,0",  # the optimum is a tie between a split and unanimity
    "1,3/3,1",
    "-1,1,1,1,1/0,0,0,0,0",
    "1: route_choice_2; 12: -1,1/0,0; 30: pd_simultaneous; 70: pd_alternating",
]
CRITERIA = [
    Criterion(),
    Criterion(min_rounds=8, share=0.65, end_game=0),
    Criterion(min_rounds=70, share=0.9, end_game=40),
]


def patterned(game, rounds, rng, groups=60):
    """Noise, then some players rotate through the optimum, with turns of some length, slips and a lapse."""
    schedule = Schedule.parse(game)
    size = schedule.players
    choices = rng.integers(1, 3, (groups, rounds, size), dtype=np.int8)
    optima = np.array([game.optima for game in schedule.games], object)[schedule.index(rounds)]
    for group in choices:
        rotating, every = rng.choice([size, size, size - 1]), rng.choice([1, 1, 2, 7, 1000])
        shift = np.cumsum(rng.random(rounds) < 0.5) if rng.random() < 0.25 else np.arange(rounds) // every
        seats = np.where(np.arange(size) < rotating, (np.arange(size) + shift[:, None]) % rotating, size - 1)
        n1 = np.array([options[rng.integers(2) % len(options)] for options in optima[:1]] * rounds)
        n1 = n1 if schedule.is_fixed else np.array([options[0] for options in optima])
        begin, lapse = rng.integers(rounds), rounds - rng.integers(30)
        kept = (np.arange(rounds) >= begin) & (rng.random(rounds) >= rng.choice([0, 0, 0.15]))
        kept[lapse : lapse + rng.choice([0, 8])] = False
        group[kept] = (1 + (seats >= n1[:, None]))[kept]
    return Play(schedule=schedule, choices=choices)


def as_arrays(measured):
    return vars(measured[0]) | measured[1]._asdict() | measured[2]._asdict()


def test_every_measure_is_the_same():
    rng, endings, late, lapsed = np.random.default_rng(0), set(), 0, 0
    for game in GAMES:
        for rounds in 1, 2, 3, 12, 20, 63, 64, 65, 128, 130, 200:
            play, criterion = patterned(game, rounds, rng, 30), CRITERIA[rng.choice([0, 0, 1, 2])]
            twos = packed(play.choices.swapaxes(1, 2) == 2)
            found = as_arrays(summary.measure_bits(twos, rules_of(play.schedule, rounds), criterion))
            for name, plain in as_arrays(summary.measure_plainly(play, criterion)).items():
                np.testing.assert_allclose(
                    found[name], plain, 1e-12, 1e-12, err_msg=f"{name}, {game}, {rounds}"
                )
            endings |= set(found["ending"])
            late, lapsed = late + found["too_late"].sum(), lapsed + (found["lapse"] > 0).sum()
    assert endings == set(range(-1, len(ENDINGS)))
    assert min(late, lapsed) > 10


@pytest.mark.parametrize("game", ["route_choice_2", "pd_simultaneous", "route_choice_4"])
def test_simulate_measures_gives_the_groups_table(game):
    request = {"groups": 100, "rounds": 300, "seed": 2, "nu0": 0.002}
    quick, plain = simulate_measures(game, **request), measure(simulate(game, **request)).groups
    for name in quick.columns:
        text = name in ("group", "cooperation", "ending", "first_mover")
        found, expected = (table[name].astype("str" if text else float) for table in (quick, plain))
        pd.testing.assert_series_equal(found, expected, check_exact=True)


def test_a_large_simulation_is_measured_like_a_small_one(monkeypatch):
    play = simulate("route_choice_2", groups=50, rounds=100, seed=1)
    plain = measure(play).groups
    monkeypatch.setattr(summary, "_COMPILED_FROM", 1000)
    monkeypatch.setattr(summary, "measure_plainly", None)
    pd.testing.assert_frame_equal(measure(play).groups, plain)
