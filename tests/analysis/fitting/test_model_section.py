import json
from dataclasses import replace

import numpy as np
import pytest

import analysis
from analysis import InputError
from analysis.fitting import thinning
from analysis.models.coin import Coin
from analysis.reading import as_dataset
from analysis.report.model_section import model_section
from analysis.report.page import Chart, Section, render


def simulated(game="route_choice_2", groups=12, rounds=100, seed=0, **values):
    return analysis.simulate(game, groups=groups, rounds=rounds, seed=seed, engine="numpy", **values)


@pytest.fixture(scope="module")
def misfit():
    """Agents that are far from the paper's values."""
    return analysis.fit(simulated(groups=40, nu0=0.15, q=0.4), rivals="coin", max_memory=2, resamples=0)


def test_bands_hold_the_data_when_fitted_and_miss_it_otherwise(misfit):
    bands = misfit.bands(studies=60).set_index(["model", "measure"])
    assert bands.loc["helbing", "within"].sum() >= bands.loc["helbing", "within"].count() - 2
    assert not bands.loc[("paper", "cooperation"), "within"]
    measured = analysis.measure(misfit.data).treatments.iloc[0]
    for name in "efficiency", "late_payoff", "S", "Z":
        assert bands.loc[("paper", name), "observed"] == pytest.approx(measured[name])


def test_bands_keep_each_groups_length():
    plays = [simulated(groups=1, rounds=300), *(simulated(groups=10, rounds=rounds) for rounds in (21, 25))]
    bands = analysis.fit(plays, rivals=[], max_memory=2, resamples=0).bands(studies=40)
    assert bands.query("measure == 'cooperation'")["high"].max() < 0.25


def test_a_true_model_is_calibrated_and_a_false_one_is_not(misfit):
    table = misfit.calibration()
    error = (table["predicted"] - table["observed"]).abs() * table["choices"] / (40 * 99 * 2)
    assert set(table.groupby("model")["choices"].sum()) == {40 * 99 * 2}
    assert error[table["model"] == "helbing"].sum() < 0.03 < 0.08 < error[table["model"] == "paper"].sum()


def test_the_report_says_when_the_papers_model_loses():
    plays = [
        replace(
            Coin.simulate(game, groups=3, rounds=rounds, seed=1, bias=0.8), stage=stage, treatment="<i>$x"
        )
        for game, rounds, stage in (("route_choice_2", 30, "1"), ("route_choice_4", 22, "<i>2"))
    ]
    section = model_section(as_dataset(plays))
    assert section.findings[0][0].startswith("The paper's model loses")
    assert [block.name for block in section.blocks if isinstance(block, Chart)] == [
        "model-calibration",
        "model-bands-1",
        "model-bands-2",
    ]
    assert "<i>" not in render([Section("Model", section.blocks)], title="")
    assert json.loads(json.dumps(section.summary, allow_nan=False))["best"] == "coin"


def test_one_pair_and_three_rounds_make_a_section():
    section = model_section(as_dataset(simulated(groups=1, rounds=3)))
    assert "the groups too few" in section.findings[0][1]


def test_agents_alone_are_refused():
    play = simulated(rounds=5)
    with pytest.raises(InputError, match="nothing to fit"):
        model_section(as_dataset(replace(play, chosen_by=np.full(play.choices.shape, 2, np.int8))))


def test_large_data_are_thinned_and_the_report_says_so():
    play = simulated(groups=100, rounds=700)
    (kept,), remark = thinning.thinned([play], include_automatic=False, seed=0)
    assert kept.choices.size <= thinning.MOST_DECISIONS
    assert f"{kept.groups} groups of 100, drawn at random, up to round 600" in remark
    np.testing.assert_array_equal(kept.choices, play.choices[kept.group_ids.astype(int) - 1, :600])
    assert thinning.thinned([kept], include_automatic=False, seed=0) == ([kept], "")


def test_the_verdict_on_guided_groups_says_that_models_get_no_advice():
    play = simulated(groups=1, rounds=3)
    (_, verdict), *_ = model_section(as_dataset(replace(play, advice=play.choices))).findings
    assert "No model knows of the advice" in verdict
