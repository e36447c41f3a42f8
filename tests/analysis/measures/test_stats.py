import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats as reference
from scipy.optimize import curve_fit
from scipy.special import expit

from analysis.measures import significance, stats
from analysis.measures.logistic import Logistic, cumulative, fit_logistic
from analysis.measures.units import Sample, compare_means, compare_shares, compare_waits


def sample(values, units=None):
    return Sample.of(pd.DataFrame({"unit": units or [None] * len(values)}), values)


def log_rank(first, second):
    rounds, reached = (np.concatenate(both) for both in zip(first, second, strict=True))
    rows = pd.DataFrame({"unit": [None] * len(rounds)})
    return compare_waits(rows, np.arange(len(rounds)) >= len(first[0]), rounds, reached).p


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
    _, gap, p = compare_shares(sample([1] * 48 + [0] * 32), sample([1] * 56 + [0] * 14))
    assert gap == pytest.approx((0.2, 0.0524, 0.3339), abs=5e-5)
    assert p == pytest.approx(reference.fisher_exact([[48, 32], [56, 14]]).pvalue)


def test_a_difference_of_means_has_welchs_interval_and_an_exact_p_despite_ties():
    first, second = [1, 1, 2], [5, 5, 9]
    _, gap, p = compare_means(sample(first), sample(second))
    assert gap == pytest.approx(
        (5, *reference.ttest_ind(second, first, equal_var=False).confidence_interval())
    )
    assert p == pytest.approx(2 / 20)
    assert compare_means(sample([1, 1]), sample([1, 1])).p == 1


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
    assert np.isnan(log_rank(never, never))
    assert log_rank((range(1, 9), [True] * 8), never) < 0.001


@pytest.mark.parametrize("seed", range(12))
def test_the_tests_agree_with_scipys(seed):
    rng = np.random.default_rng(seed)
    a, b = (rng.integers(0, 8, rng.integers(9, 30)).astype(float) for _ in range(2))
    assert significance.mann_whitney(a, b) == pytest.approx(reference.mannwhitneyu(a, b).pvalue)
    counted = reference.mannwhitneyu(a[:3], b[:4], method=reference.PermutationMethod())
    assert significance.mann_whitney(a[:3], b[:4]) == pytest.approx(counted.pvalue)
    table = [[(x > 4).sum(), (x <= 4).sum()] for x in (a, b)]
    assert significance.fisher(a > 4, b > 4) == pytest.approx(reference.fisher_exact(table).pvalue)
    for size in 7, 80:
        gaps = rng.normal(0.2, 1, size)
        assert significance.signed_rank(gaps) == pytest.approx(reference.wilcoxon(gaps).pvalue)
    waits = [(x, rng.random(len(x)) < 0.7) for x in (a, b)]
    censored = [reference.CensoredData.right_censored(x, ~seen) for x, seen in waits]
    assert log_rank(*waits) == pytest.approx(reference.logrank(*censored).pvalue)


@pytest.mark.parametrize("size", [6, 7, 9, 17, 100, 5001])
def test_the_medians_interval_takes_the_binomials_ranks(size):
    rank = reference.binom.ppf(0.025, size, 0.5)
    assert stats.median(np.arange(1, size + 1))[1:] == (rank, size + 1 - rank)


def test_copies_within_a_unit_add_no_certainty():
    values, units = [0.1, 0.5, 0.3, 0.9], list("abcd")
    assert sample(values * 5, units * 5).mean() == pytest.approx(stats.mean(values))
    assert sample([1, 0, 0, 1] * 5, units * 5).share() == pytest.approx(stats.share(2, 4))
    copied = compare_means(sample(values * 5, units * 5), sample([2, 3, 4] * 5, list("xyz") * 5))
    assert copied.p == pytest.approx(2 / 35)
    assert copied.gap == pytest.approx(compare_means(sample(values), sample([2, 3, 4])).gap)
    assert np.isnan(sample(values, ["a"] * 4).mean()[1:]).all()


def test_units_on_both_sides_are_compared_with_themselves():
    before, units = np.arange(7) * 10.0, list("abcdefg")
    test, gap, p = compare_means(sample(before, units), sample(before + np.arange(1, 8), units))
    assert (test, gap.value, p) == ("Wilcoxon", 4, 2 / 2**7)


def test_the_curves_interval_widens_where_groups_share_a_unit():
    rounds, reached = np.repeat([10, 20, 30, 40, 50, 60], 8), np.repeat([1, 1, 0, 1, 1, 0], 8)
    alone = stats.time_to_cooperation(rounds, reached)
    joined = stats.time_to_cooperation(rounds, reached, np.repeat(range(6), 8))
    assert joined.share == pytest.approx(alone.share)
    assert (joined.high - joined.low > 2 * (alone.high - alone.low)).all()


def test_holm_keeps_the_order_and_skips_missing_tests():
    assert significance.holm([0.04, np.nan, 0.01, 0.03]) == pytest.approx(
        [0.06, np.nan, 0.03, 0.06], nan_ok=True
    )


def test_the_logistic_fit_recovers_its_curve_and_ignores_the_last_per_cent():
    truth = Logistic(c=7.9, d=0.41)
    groups = np.diff(np.round(20_000 * truth.at(np.arange(40))), prepend=0).astype(int)
    episodes = np.repeat(np.arange(40), groups)
    assert fit_logistic(episodes) == pytest.approx(truth, rel=0.002)
    assert fit_logistic(np.where(episodes > 20, 900, episodes)) == fit_logistic(episodes)


def test_the_logistic_fit_is_scipys_least_squares():
    random = np.random.default_rng(1)
    for _ in range(200):
        episodes = random.negative_binomial(random.integers(1, 6), random.uniform(0.02, 0.3), size=30)
        observed, share = cumulative(episodes)
        kept = observed <= np.percentile(episodes, 99)
        fit = fit_logistic(episodes)
        start = [1.5 * np.log(fit.c), 0.7 * fit.d]
        (log_c, d), _ = curve_fit(
            lambda n, log_c, d: expit(d * n - log_c), observed[kept], share[kept], start
        )
        assert fit == pytest.approx((np.exp(log_c), d), rel=1e-3)


@pytest.mark.parametrize("episodes", [[], [np.nan], [1, 1, 2, 2] * 5, [1, 2, 3], [1, 2, 3, 4], range(9)])
def test_too_few_points_give_no_fit(episodes):
    assert fit_logistic(episodes) is None
