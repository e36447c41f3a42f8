from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import analysis
from analysis import Design, InputError
from analysis.measures.units import compare_waits
from analysis.planning import arm_tests

RANDOM = np.random.default_rng(0)


def test_the_rank_sum_test_is_scipys():
    first, second = RANDOM.choice([0, 1, 2, 2.5, np.nan], (2, 20, 15))
    expected = stats.mannwhitneyu(first, second, False, axis=1, method="asymptotic", nan_policy="omit").pvalue
    assert arm_tests.rank_sum(first, second) == pytest.approx(expected)


def test_the_log_rank_test_is_the_reports():
    first, second = RANDOM.choice([3, 5, 8, 20, np.inf], (2, 20, 12))
    rows, side = pd.DataFrame({"unit": [None] * 24}), np.arange(24) >= 12
    studies = np.hstack([first, second])
    expected = [compare_waits(rows, side, np.minimum(row, 99), np.isfinite(row)).p for row in studies]
    assert arm_tests.log_rank(first, second) == pytest.approx(expected)


def test_fishers_test_is_scipys():
    first, second = RANDOM.random((2, 20, 9)) < np.array([0.3, 0.6])[:, None, None]
    tables = [[[a, 9 - a], [b, 9 - b]] for a, b in zip(first.sum(1), second.sum(1), strict=True)]
    assert arm_tests.fisher(first, second) == pytest.approx([stats.fisher_exact(t).pvalue for t in tables])


@pytest.mark.parametrize("test", [arm_tests.rank_sum, arm_tests.log_rank])
def test_no_variation_is_no_evidence(test):
    assert test(np.full((1, 4), np.inf), np.full((1, 4), np.inf)) == 1


@pytest.mark.parametrize(("measure", "level"), [("cooperation", 0.05), ("onset", 0.05), ("efficiency", 0.2)])
@pytest.mark.slow
def test_with_no_difference_it_rejects_at_the_stated_level(measure, level):
    result = analysis.power(
        "route_choice_2", "route_choice_2", measure=measure, groups=30, rounds=150, level=level, studies=8000
    )
    assert result.table[["power", "false_alarms"]].iloc[0].tolist() == pytest.approx([level] * 2, rel=0.3)
    assert result.needed.empty
    assert "No study of up to 30 groups" in repr(result)


def test_power_follows_the_exact_binomial_calculation():
    result = analysis.power(
        "route_choice_2", Design("route_choice_2", nu1=0.1), groups=[10, 40, 70], rounds=200
    )
    hits = np.arange(41)
    a, b = np.meshgrid(hits, hits, indexing="ij")
    chi_squared = 79 * (a - b) ** 2 / np.maximum((a + b) * (80 - a - b), 1)
    first, second = (stats.binom.pmf(hits, 40, share) for share in result.designs["value"])
    assert result.table["power"][1] == pytest.approx(first @ (chi_squared > 3.8415) @ second, abs=0.05)
    assert result.needed["groups"].tolist() == [70]
    assert (result.table["power_fisher"] <= result.table["power"]).all()


def test_pay_is_floored_points_times_the_rate_plus_the_fee():
    # One player always earns 300 a round and the other loses 100.
    split = Design("route_choice_2", model="coin", bias=[1, 0], rate=0.001, show_up_fee=2)
    fours = Design("route_choice_4", model="coin", bias=1)
    result = analysis.power(split, fours, measure="efficiency", groups=5, rounds=10)
    assert result.designs["pay"].tolist() == pytest.approx([(5 + 2) / 2, 5])
    assert result.table[["participants", "cost"]].iloc[0].tolist() == pytest.approx([30, 5 * 7 + 20 * 5])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measure": "joy"}, "not a measure"),
        ({"level": 5}, "between 0 and 1"),
        ({"groups": [1]}, "2 or more"),
        ({"rounds": []}, "empty"),
        ({"rounds": 10}, "takes 20 rounds"),
        ({"groups": 10**6}, "too long"),
    ],
)
def test_bad_plans_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        analysis.power("route_choice_2", "route_choice_2", **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"nu2": 0.1}, "no 'nu2'"), ({"q": 3}, "from 0 to 1"), ({"rate": -1}, "0 or more")],
)
def test_bad_designs_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        Design("route_choice_2", **options)


def test_no_cheaper_study_seems_to_reach_the_target_unremarked():
    plan = analysis.power("route_choice_2", "pd_simultaneous", groups=[4, 5, 6], rounds=30, studies=100)

    def told(*powers):
        return " ".join(repr(replace(plan, table=plan.table.assign(power=powers))).split())

    assert "has 6 groups" in told(0.5, 0.7995, 0.9) and " 5 79.9% " in told(0.5, 0.7995, 0.9)
    assert "4 groups and 30 rounds reach it too" in told(0.81, 0.79, 0.9)


@pytest.mark.slow
def test_a_study_is_planned_with_agents_that_take_turns_as_people_do():
    ready, unready = (Design("route_choice_2", model="convention", ready=share) for share in (0.9, 0.1))
    plan = analysis.power(ready, unready, groups=20, rounds=40, studies=200)
    assert plan.designs["value"][0] > plan.designs["value"][1] + 0.3
    assert plan.table["power"][0] > 0.8
