"""One seed gives one result, whatever the engine, the threads or the chunks."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import kstest

import analysis
from analysis import Game, Schedule, Start, simulate
from analysis.simulation.streams import Streams, seed_states, splitmix64

TENTHS = st.integers(-40, 40).map(lambda n: n / 10)
CENTS = st.integers(-99_999, 99_999).map(lambda n: n / 100)
FLOATS = st.floats(-1e6, 1e6).map(lambda x: x / 7 if abs(x) > 1e-9 else np.pi)


def test_the_generators_give_their_reference_outputs():
    # From the authors' C code, as recorded in the tests of the Rust crate rand_xoshiro.
    streams = Streams(np.array([[1, 2, 3, 4]], np.uint32))
    expected = [641, 1573767, 3222811527, 3517856514, 836907274, 4247214768, 3867114732, 1355841295]
    assert [streams.bits()[0] for _ in expected] == expected
    expected = [1985237415132408290, 2979275885539914483, 13511426838097143398, 8488337342461049707]
    assert splitmix64(1477776061723855037, 0, 4).tolist() == expected
    assert splitmix64(1477776061723855037, 2, 2).tolist() == expected[2:]


def test_neighbouring_agents_and_seeds_draw_independently():
    first, second = (Streams(seed_states(seed, 0, 50_000, 2)).uniform() for seed in (0, 1))
    assert kstest(first.ravel(), "uniform").pvalue > 1e-6
    samples = [first[1:, 0], first[1:, 1], first[:-1, 0], second[1:, 0]]
    assert np.abs(np.corrcoef(samples) - np.eye(4)).max() < 5 / np.sqrt(50_000)


# The payoffs' fineness picks the kernel's integers: 16, 32 or 64 bits.
@pytest.mark.parametrize(
    ("sizes", "payoffs"),
    [([2], TENTHS), ([2], CENTS), ([2], FLOATS), ([4], TENTHS), ([4], CENTS), ([3, 5, 9], TENTHS | FLOATS)],
    ids=["2-tenths", "2-cents", "2-floats", "4-tenths", "4-cents", "other-sizes"],
)
@settings(derandomize=True, deadline=None, max_examples=15)
@given(data=st.data(), groups=st.integers(1, 100), rounds=st.integers(1, 60), seed=st.integers(0, 2**70))
def test_both_engines_give_the_same_choices(sizes, payoffs, data, groups, rounds, seed):
    players, random = data.draw(st.sampled_from(sizes)), np.random.default_rng(seed)
    row = st.lists(payoffs, min_size=players, max_size=players)
    games = data.draw(st.lists(st.builds(Game, row, row), min_size=1, max_size=2))

    def by_agent(values):
        return random.choice(values, [(), (players,), (groups, 1), (groups, players)][random.integers(4)])

    request = {
        "game": Schedule.cycle(games, data.draw(st.integers(1, 9)), rounds),
        "groups": groups,
        "rounds": rounds,
        "seed": seed,
        "nu0": by_agent([0, 0.01, 0.3]),
        "nu1": by_agent([0, 0.25, 1]),
        "q": by_agent([0, 0.4, 1]),
        "memory": by_agent([1, 2, 3, 4, 70]),
        "start": Start(by_agent([1, 2]), response=by_agent([1, 2]), after={(2, 1): 1}),
    }
    plain = simulate(**request, engine="numpy", threads=1).choices
    with patch("analysis.simulation.batch._CHUNK_BYTES", data.draw(st.sampled_from([1, 10**5, 10**7]))):
        assert (simulate(**request, threads=data.draw(st.integers(1, 4))).choices == plain).all()


@pytest.mark.parametrize("top", [2**15 // 602, 2**15 // 602 + 1, 2**31 // 602, 2**31 // 602 + 1])
def test_the_engines_agree_where_the_integers_are_nearly_full(top):
    request = {"game": Game([top, 0], [1, top - 1]), "groups": 64, "rounds": 300, "seed": 1, "nu0": 0.003}
    assert (simulate(**request).choices == simulate(**request, engine="numpy").choices).all()


@pytest.mark.parametrize("engine", ["numba", "numpy"])
def test_a_draw_next_to_its_chance_falls_on_the_right_side(engine):
    draws = Streams(seed_states(1, 0, 500, 2)).uniform()
    for nu0, choice in (draws, 1), (np.nextafter(draws, 1), 2):
        play = simulate("route_choice_2", groups=500, rounds=2, seed=1, nu0=nu0, nu1=0, engine=engine)
        assert (play.choices[:, 1] == choice).all()


def test_more_groups_and_rounds_leave_the_earlier_ones_as_they_were():
    small = simulate("route_choice_2", groups=5, rounds=40, seed=3)
    large = simulate("route_choice_2", groups=20_000, rounds=90, seed=3)
    assert small.simulated and small.choices.shape == (5, 40, 2) and small.choices.flags.c_contiguous
    assert (large.choices[:5, :40] == small.choices).all()
    assert (simulate("route_choice_2", groups=5, rounds=40, seed=4).choices != small.choices).any()


@pytest.mark.parametrize("scale", [0.001, 1 / 3, np.e, 1e20])
def test_the_payoffs_scale_changes_no_choice(scale):
    scaled = Game(*np.array([[0, 300], [-100, -200]]) * scale + scale / 7)
    usual, found = (simulate(game, groups=200, rounds=300, seed=1) for game in ("route_choice_2", scaled))
    assert (found.choices == usual.choices).all()


def run_python(code, **options):
    return subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True, **options)


def test_the_rule_and_the_help_load_no_heavy_library():
    code = "import sys, analysis.learning, turnlab.commands as c; c._build(); print(*sys.modules)"
    assert not {"numba", "pandas", "scipy", "matplotlib"} & set(run_python(code).stdout.split())


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder is set in Linux's way")
@pytest.mark.slow
def test_a_read_only_install_compiles_once_into_the_users_cache(tmp_path):
    source = Path(analysis.__file__).parent
    shutil.copytree(source, tmp_path / "analysis", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "analysis/simulation/__pycache__").touch()  # unlike permissions, this stops root too
    env = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    env |= {"XDG_CACHE_HOME": str(tmp_path / "cache"), "NUMBA_DEBUG_CACHE": "1"}
    code = "import analysis; analysis.simulate('route_choice_2', groups=1, rounds=9, seed=1)"
    first, second = (run_python(code, cwd=tmp_path, env=env).stdout for _ in range(2))
    assert f"data saved to '{tmp_path / 'cache'}" in first
    assert "data loaded" in second and "saved" not in second
