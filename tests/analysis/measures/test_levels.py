"""Where there is nothing to find, each test finds something in about 5% of studies or fewer.

benchmarks/false_alarms.py does the same with more studies, on the findings' own sentences.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis import Dataset, measure, simulate
from analysis.data.play import some_groups
from analysis.measures.significance import signed_rank
from analysis.measures.units import Sample, compare_means, compare_shares, compare_waits


def predictors(studies, pairs, **parameters):
    play = simulate("route_choice_2", groups=studies * pairs, rounds=300, seed=1, **parameters)
    rows = np.arange(play.groups).reshape(studies, pairs)
    plays = tuple(replace(some_groups(play, own), treatment=str(k)) for k, own in enumerate(rows))
    return measure(Dataset(plays=plays)).predictors.set_index("measure")


@pytest.mark.slow
def test_identical_agents_show_no_difference_in_s_or_z():
    table = predictors(80, 24)
    assert (table.loc[["S", "Z"], "p"] < 0.05).mean() < 0.08
    # The paper's S, counted up to the onset, does differ between those who cooperate and the rest.
    assert (table.loc["S", "low"] * table.loc["S", "high"] > 0).mean() > 0.12


def test_a_real_difference_in_z_is_found():
    (test,) = predictors(1, 400, nu1=np.tile([[0.02], [0.25]], (200, 1))).loc[["Z"]].to_dict("records")
    assert test["p_holm"] < 0.05 and test["matched_low"] > 0


def test_tests_and_intervals_keep_their_level_where_groups_share_a_unit():
    rng, unit = np.random.default_rng(0), np.repeat(np.arange(16), np.tile([4, 12], 8))
    rows, second = pd.DataFrame({"unit": unit.astype(str)}), unit >= 8
    apart, alarms = rows.assign(unit=None), []
    for _ in range(120):
        values = rng.normal(size=16)[unit] + rng.normal(size=len(unit))
        means, shares, naive = (
            [Sample.of(table[side], own[side]) for side in (~second, second)]
            for table, own in ((rows, values), (rows, values > 0), (apart, values))
        )
        waits = compare_waits(rows, second, np.minimum(values, 1).round(1), values < 1)
        tests = compare_means(*means), compare_shares(*shares), waits, compare_means(*naive)
        mean, share = means[0].mean(), shares[0].share()
        missed = not mean.low < 0 < mean.high, not share.low < 0.5 < share.high
        alarms.append([*missed, signed_rank(means[0].by_unit) < 0.05, *(test.p < 0.05 for test in tests)])
    *rates, as_if_independent = np.mean(alarms, axis=0)
    assert max(rates) < 0.1 < 0.2 < as_if_independent
