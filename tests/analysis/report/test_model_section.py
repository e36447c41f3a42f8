import json
import re
from dataclasses import replace

import numpy as np
import pytest

import analysis
from analysis import InputError
from analysis.fitting import thinning
from analysis.models.coin import Coin
from analysis.reading import as_dataset
from analysis.report.blocks import Section
from analysis.report.model_section import model_section
from analysis.report.page import render
from analysis.support.phrases import percent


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
    section = model_section(as_dataset(plays), pdf=False)
    assert section.findings[-1][0].startswith("The paper's model loses")
    page = render([Section("Model", section.blocks)], title="")
    assert re.findall(r">(model-.*?)\.svg<", page) == ["model-bands-1", "model-bands-2", "model-calibration"]
    shares = {bar.label: percent(bar.share.value) for bar in section.pictures[0].bars}
    assert (
        f"""in {shares["Paper's model, fitted"]} of groups, against {shares["These data"]}"""
        in section.answer
    )
    assert "<i>" not in page
    assert json.loads(json.dumps(section.summary, allow_nan=False))["best"] == "coin"


def test_one_guided_pair_and_three_rounds_make_a_section():
    play = simulated(groups=1, rounds=3)
    section = model_section(as_dataset(replace(play, advice=play.choices)), pdf=False)
    assert "the groups too few" in section.findings[-1][1]
    assert section.answer.startswith("That cannot be told from 4 choices")
    assert "No model knows of the advice" in section.answer
    assert "came from the profile likelihood" in section.method and "held-out" not in section.method


def test_groups_too_large_for_the_models_are_skipped_with_the_limit():
    game = analysis.Schedule.parse(analysis.Game.route_choice(101, 900, 10, 100, 1))
    section = model_section(as_dataset(analysis.Play(schedule=game, choices=np.ones((1, 3, 101), np.int8))))
    assert "groups of up to 100 players" in section.answer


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
