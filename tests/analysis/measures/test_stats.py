import warnings

import numpy as np
import pytest
from scipy import stats as reference

from analysis import stats
from analysis.measures.logistic import Logistic, fit_logistic


@pytest.mark.parametrize(("hits", "cases"), [(17, 24), (0, 5), (5, 5), (1, 1000)])
def test_shares_have_wilsons_interval(hits, cases):
    expected = reference.binomtest(hits, cases).proportion_ci(method="wilson")
    assert stats.share(hits, cases) == pytest.approx((hits / cases, *expected))


def test_means_skip_missing_values_and_stay_in_range():
    expected = reference.ttest_1samp([0.1, 0.2, 0.9], 0).confidence_interval()
    assert stats.mean([0.1, np.nan, 0.2, 0.9]) == pytest.approx((0.4, *expected))
    assert stats.mean([0.1, 0.2, 0.9], within=(0, 1))[1:] == (0, 1)


@pytest.mark.parametrize("values", [[], [3], [0.1, 0.1, 0.1], [0, 0]])
def test_no_interval_is_claimed_without_variation(values):
    assert np.isnan(stats.mean(values, within=(0, 5))[1:]).all()


def test_a_difference_of_shares_has_newcombes_interval():
    gap, p = stats.compare_shares([1] * 48 + [0] * 32, [1] * 56 + [0] * 14)
    assert gap == pytest.approx((0.2, 0.0524, 0.3339), abs=5e-5)
    assert p == pytest.approx(reference.fisher_exact([[48, 32], [56, 14]]).pvalue)


def test_a_difference_of_means_has_welchs_interval_and_an_exact_p_despite_ties():
    first, second = [1, 1, 2], [5, 5, 9]
    gap, p = stats.compare_means(first, second)
    assert gap == pytest.approx(
        (5, *reference.ttest_ind(second, first, equal_var=False).confidence_interval())
    )
    assert p == pytest.approx(2 / 20)
    assert stats.compare_means([1, 1], [1, 1])[1] == 1


def test_the_ratios_interval_covers_the_truth():
    rng = np.random.default_rng(0)
    expected = rng.gamma(2, 3, (600, 40))
    ratios = [stats.ratio_of_sums(rng.poisson(1.3 * row), row) for row in expected]
    assert 0.9 < np.mean([low < 1.3 < high for _, low, high in ratios]) < 0.985


def test_kaplan_meier_by_hand_and_against_scipy():
    rounds, reached = [10, 20, 20, 30, 50], np.array([True, False, True, True, False])
    curve = stats.time_to_cooperation(rounds, reached)
    assert curve.round.tolist() == [10, 20, 30, 50]
    assert curve.share == pytest.approx([0.2, 0.4, 0.7, 0.7])
    with warnings.catch_warnings(action="ignore"):
        sample = reference.CensoredData.right_censored(rounds, ~reached)
        interval = reference.ecdf(sample).sf.confidence_interval(method="log-log")
    assert curve.low == pytest.approx(1 - interval.high.probabilities)
    assert curve.high == pytest.approx(1 - interval.low.probabilities)


def test_log_rank_needs_an_onset():
    never = [281] * 8, [False] * 8
    assert np.isnan(stats.log_rank(never, never))
    assert stats.log_rank((range(1, 9), [True] * 8), never) < 0.001


def test_holm_keeps_the_order_and_skips_missing_tests():
    assert stats.holm([0.04, np.nan, 0.01, 0.03]) == pytest.approx([0.06, np.nan, 0.03, 0.06], nan_ok=True)


def test_the_logistic_fit_recovers_its_curve_and_ignores_the_last_per_cent():
    truth = Logistic(c=7.9, d=0.41)
    groups = np.diff(np.round(20_000 * truth.at(np.arange(40))), prepend=0).astype(int)
    episodes = np.repeat(np.arange(40), groups)
    assert fit_logistic(episodes) == pytest.approx(truth, rel=0.002)
    assert fit_logistic(np.where(episodes > 20, 900, episodes)) == fit_logistic(episodes)


@pytest.mark.parametrize("episodes", [[], [np.nan], [1, 1, 2, 2], [1, 2, 3]])
def test_too_few_points_give_no_fit(episodes):
    assert fit_logistic(episodes) is None
