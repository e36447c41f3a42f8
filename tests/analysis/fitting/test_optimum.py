"""The searches, against slower ones that share none of their code."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, sparse, stats

import analysis
from analysis.fitting.fit import likelihood_of
from analysis.fitting.likelihood import Problems
from analysis.fitting.record import Record
from analysis.fitting.samples import POOLED, Samples
from analysis.models.coin import Coin
from analysis.models.helbing import Helbing
from analysis.models.q_learning import QLearning

share = st.floats(0, 1)


def surface(play, memory):
    """The log-likelihood at points [..., (nu0, nu1, q)], written out from the replay's table."""
    table = analysis.replay(play, memory=memory).decisions.query("scored")
    cases = table.assign(flipped=table["choice"] != table["standing"])
    cases = cases.value_counts(["shortfall", "dissatisfied", "flipped"]).reset_index()
    shortfall, dissatisfied, flipped, count = cases.to_numpy(float).T

    def at(points):
        nu0, nu1, q = np.moveaxis(np.asarray(points), -1, 0)[..., None]
        nu, d = np.minimum(1, np.maximum(nu0, nu1 * shortfall)), q * dissatisfied
        flip = d * (1 - nu) + (1 - d) * nu
        return np.log(np.maximum(np.where(flipped, flip, 1 - flip), 1e-300)) @ count

    return at


def pooled(model, play, lower, upper):
    record = Record([play])
    samples = Samples.of(record, POOLED)
    problem = Problems(samples.weights, np.array([lower], float), np.array([upper], float))
    return likelihood_of(model, record), samples, problem


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    st.sampled_from(["route_choice_2", "route_choice_4", "3,0/4,1"]),
    st.tuples(st.floats(0.01, 0.5), share, share),
    st.integers(1, 7),
    st.sampled_from([None, 0, 1, 2]),
    st.integers(1, 12),
)
def test_no_point_of_a_fine_search_beats_the_fit(game, truth, memory, held, groups):
    nu0, nu1, q = truth
    play = analysis.simulate(game, groups=groups, rounds=60, seed=1, nu0=nu0, nu1=nu1, q=q, engine="numpy")
    bounds = [(0.2, 0.2) if k == held else (0, 1) for k in range(3)]
    likelihood, _, problem = pooled(Helbing, play, *np.array([*bounds, (memory, memory)]).T)
    found, at = likelihood.maximise(problem), surface(play, memory)
    grid = np.stack(np.meshgrid(*(np.unique(np.linspace(*b, 16)) for b in bounds)), axis=-1).reshape(-1, 3)
    polished = optimize.minimize(
        lambda x: -at(x), grid[at(grid).argmax()], method="Nelder-Mead", bounds=bounds
    )
    assert found.value[0] == pytest.approx(at(found.point[0, :3]))
    assert found.value[0] >= -polished.fun - 1e-5


def test_resamples_get_the_estimates_of_a_fresh_fit():
    play = Coin.simulate("route_choice_2", groups=8, rounds=50, seed=2, bias=0.7)
    likelihood, samples, problem = pooled(Helbing, play, [0, 0, 0, 1], [1, 1, 1, 6])
    (weights,) = samples.resamples(0, 20, seed=0)
    quick = likelihood.resampled(problem, likelihood.maximise(problem).point[0], weights)
    fresh = likelihood.maximise(problem.weighted(weights))
    assert len(set(fresh.point[:, 3])) > 1
    assert np.median(fresh.value - likelihood.maximise(Problems(weights, quick, quick)).value) < 0.01


def test_shared_passes_give_nearly_the_estimates_of_refitting_each_resample():
    values = {"learning_rate": 0.4, "discount": 0.6, "precision": 5}
    play = QLearning.simulate("route_choice_2", groups=16, rounds=60, seed=1, **values)
    likelihood, samples, problem = pooled(QLearning, play, [0, 0, 0], [1, 1, 100])
    best = likelihood.maximise(problem)
    (weights,) = samples.resamples(0, 60, seed=0)
    quick = likelihood.resampled(problem, best.point[0], weights)
    full = likelihood.maximise(problem.weighted(weights), best.point.repeat(60, 0)).point
    assert (np.abs(quick - full).mean(axis=0) < 0.25 * full.std(axis=0)).all()


def test_weights_count_as_copies():
    play = QLearning.simulate(
        "route_choice_2", groups=2, rounds=30, seed=1, learning_rate=1, discount=0, precision=3
    )
    point = np.array([[0.3, 0.5, 2]])
    twice_the_first = Problems(sparse.csr_array([[2.0, 2, 0, 0]]), point, point)
    first = analysis.Play(schedule=play.schedule, choices=play.choices[:1])
    expected = 2 * QLearning.log_likelihood(first, learning_rate=0.3, discount=0.5, precision=2)
    assert likelihood_of(QLearning, Record([play])).maximise(twice_the_first).value[0] == pytest.approx(
        expected
    )


@pytest.mark.parametrize("bias", [0.5, 0.97, 1])
def test_a_coins_profile_interval_is_the_likelihood_ratio_interval(bias):
    play = Coin.simulate("route_choice_2", groups=1, rounds=101, seed=3, bias=bias)
    row = analysis.fit(play, rivals="coin", max_memory=1).estimates.iloc[-1]
    ones, grid = (play.choices[:, 1:] == 1).sum(), np.linspace(0, 1, 20_001)
    curve = stats.binom.logpmf(ones, 200, grid)
    inside = grid[curve >= curve.max() - stats.chi2.ppf(0.95, 1) / 2]
    assert row["interval"] == "profile"
    assert [row["low"], row["high"]] == pytest.approx([inside[0], inside[-1]], abs=0.001)
