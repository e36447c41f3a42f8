"""Measuring in chunks and on executors, and what is refused before it starts."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

from analysis import InputError, Start, measure, simulate, simulate_measures, sweep
from analysis.measures.stats import median

SMALL = {"groups": 100, "rounds": 150, "seed": 2}


def test_chunks_give_the_measures_of_the_whole():
    request = SMALL | {"game": "route_choice_2", "nu1": np.linspace(0.1, 0.4, 100)[:, None]}
    with patch("analysis.simulation.batch._CHUNK_BYTES", 1):
        chunked = simulate_measures(**request)
    whole = measure(simulate(**request)).groups[chunked.columns]
    pd.testing.assert_frame_equal(chunked, whole.astype(chunked.dtypes))


def test_a_sweep_has_a_row_for_each_combination():
    table = sweep(["route_choice_2", "0,-300/100,-200"], **SMALL, nu1=[0, [0.2, 0.3]], memory=range(2, 4))
    assert table["game"].tolist() == ["route_choice_2"] * 4 + ["pd_simultaneous"] * 4
    assert table["memory"].tolist() == [2, 3] * 4
    assert table["alternating"][0] == 0 and np.isnan(table["median_onset"][0])
    row, groups = table.iloc[2], simulate_measures("route_choice_2", **SMALL, nu1=[0.2, 0.3])
    assert (
        row["alternating_low"]
        < row["alternating"]
        == groups["onset"].notna().mean()
        < row["alternating_high"]
    )
    assert row["median_onset"] == groups["onset"].median()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["threads", "fork", "spawn"])
def test_any_executor_gives_the_same_sweep(method):
    if method not in ("threads", *multiprocessing.get_all_start_methods()):
        pytest.skip(f"no {method} here")
    expected = sweep("route_choice_2", **SMALL, q=[0.5, 1])
    context = None if method == "threads" else multiprocessing.get_context(method)
    with ProcessPoolExecutor(1, context) if context else ThreadPoolExecutor(3) as executor:
        found = sweep("route_choice_2", **SMALL, q=[0.5, 1], executor=executor)
    pd.testing.assert_frame_equal(found, expected)


def test_the_medians_interval_is_the_sign_tests():
    assert median(np.arange(1.0, 101)) == (50.5, 40, 61)
    assert median(np.arange(1.0, 7)) == (3.5, 1, 6)


@pytest.mark.parametrize("function", [simulate, simulate_measures])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"groups": 0}, "groups must be a whole number, 1 or more"),
        ({"rounds": 2.5}, "rounds must be a whole number"),
        ({"seed": -1}, "seed must be a whole number, 0 or more"),
        ({"nu0": -0.1}, "nu0 must be a probability"),
        ({"nu1": float("nan")}, "nu1 must be a probability"),
        ({"q": [1, 1.5]}, "q must be a probability from 0 to 1, not 1.5"),
        ({"q": "high"}, "q must be a probability"),
        ({"memory": 1.5}, "memory must be a whole number"),
        ({"memory": [1, 2, 3]}, r"one for each player \(2,\)"),
        ({"start": 2}, "start must be an analysis.Start"),
        ({"start": Start(1, after={(1, 0): 2})}, "no player of 2 can meet"),
        ({"groups": 10**13}, "GB of memory"),
        ({"groups": 1, "rounds": 10**13}, "GB of memory"),
        ({"groups": 10**30}, "No computer"),
        ({"game": "0,3.14159265358979/-1,-2", "rounds": 10**5, "memory": 1000}, "Round the payoffs"),
    ],
)
def test_impossible_requests_are_refused(function, change, message):
    with pytest.raises(InputError, match=message):
        function(**{"game": "route_choice_2"} | SMALL | change)


@pytest.mark.parametrize(
    ("function", "change", "message"),
    [
        (simulate, {"engine": "fast"}, "'numba' or 'numpy'"),
        (simulate, {"threads": 0}, "threads must be"),
        (sweep, {"executor": object()}, "get_executor"),
        (sweep, {"q": []}, "q is an empty list"),
        (sweep, {"q": [1, 2]}, "q must be a probability"),
        (sweep, dict.fromkeys(["nu0", "nu1", "q"], np.linspace(0, 1, 10_000)), "Try fewer values"),
    ],
)
def test_impossible_options_are_refused(function, change, message):
    with pytest.raises(InputError, match=message):
        function("route_choice_2", **SMALL, **change)


def test_a_game_too_short_to_judge_has_no_share_that_cooperates():
    row = sweep("pd_simultaneous", groups=8, rounds=19, seed=1).iloc[0]
    assert np.isnan(row["simultaneous"]) and np.isnan(row["simultaneous_high"]) and row["efficiency"] > 0
