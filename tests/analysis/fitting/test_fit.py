import json
from dataclasses import replace
from math import log

import numpy as np
import pandas as pd
import pytest

import analysis
from analysis import InputError, Play, Schedule
from analysis.fitting.band_sentences import misses, plain_comparison
from analysis.models.coin import Coin

QUICK = {"rivals": ["coin", "fixed_responses"], "max_memory": 3, "resamples": 200}


def simulated(game="route_choice_2", groups=12, rounds=100, seed=0, **values):
    return analysis.simulate(game, groups=groups, rounds=rounds, seed=seed, engine="numpy", **values)


def statuses(result, model="helbing"):
    rows = result.estimates[(result.estimates["model"] == model) & (result.estimates["by"] == "pooled")]
    return dict(zip(rows["parameter"], rows["status"], strict=True))


@pytest.fixture(scope="module")
def by_treatment():
    plays = [
        replace(simulated(seed=1, nu0=0.02, nu1=0.1, q=0.9), treatment="<b>calm</b>"),
        replace(simulated(seed=2, nu0=0.02, nu1=0.6, q=0.9), treatment="restless"),
    ]
    return analysis.fit(plays, by="treatment", **QUICK)


def test_treatments_get_their_own_estimates_beside_the_pooled_ones(by_treatment):
    assert by_treatment.values(sample="<b>calm</b>")["nu1"] == pytest.approx(0.1, abs=0.06)
    assert by_treatment.values(sample="restless")["nu1"] == pytest.approx(0.6, abs=0.12)
    assert 0.2 < by_treatment.values()["nu1"] < 0.55
    assert "Parameters for each treatment lower the BIC" in " ".join(by_treatment.verdict)
    own = by_treatment.comparison.query("model == 'helbing' and by == 'treatment'")
    assert by_treatment.replay().log_likelihood == pytest.approx(own["log_likelihood"].sum())


def test_bic_and_ranks(by_treatment):
    table = by_treatment.comparison.query("by == 'pooled'")
    expected = table["parameters"] * log(24 * 99 * 2) - 2 * table["log_likelihood"]
    assert table["bic"].tolist() == pytest.approx(expected.tolist())
    assert dict(zip(table["model"], table["parameters"], strict=True)) == {
        "helbing": 4,
        "fixed_responses": 4,
        "coin": 1,
    }
    assert table["bic_rank"].tolist() == [1, 2, 3]
    assert by_treatment.verdict[0].startswith("The paper's model fits best: by BIC")


def test_results_display_with_labels_as_text(by_treatment):
    assert "&lt;b&gt;calm" in by_treatment._repr_html_()
    assert "<b>calm" not in by_treatment._repr_html_()
    document = json.loads(json.dumps(by_treatment.to_dict(), allow_nan=False))
    assert list(document["samples"]) == ["<b>calm</b>", "restless"]
    assert document["paper"]["impossible"] > 0
    assert document["paper"]["log_likelihood"] is None


def test_held_out_groups_are_predicted_from_the_others_only():
    play = Coin.simulate("route_choice_2", groups=4, rounds=21, seed=1, bias=[[0.2], [0.5], [0.6], [0.9]])
    ones = (play.choices[:, 1:] == 1).sum(axis=(1, 2))
    chance = (ones.sum() - ones + 0.5) / 121
    expected = (ones * np.log(chance) + (40 - ones) * np.log(1 - chance)).sum()
    table = analysis.fit(play, **QUICK).comparison.set_index("model")
    assert table.loc["coin", "held_out"] == pytest.approx(expected)


def test_intervals_resample_groups_and_not_choices():
    bias = np.tile([[0.1], [0.9]], (10, 1))
    play = Coin.simulate("route_choice_2", groups=20, rounds=100, seed=1, bias=bias)
    row = analysis.fit(play, rivals="coin", fixed={"memory": 1}).estimates.iloc[-1]
    assert row["high"] - row["low"] == pytest.approx(2 * 2.09 * 0.4 / 19**0.5, rel=0.2)


def test_players_get_their_own_estimates():
    play = simulated(groups=6, rounds=400, nu0=[0.02, 0.3], nu1=0.4, q=0.8)
    result = analysis.fit(play, by="player", rivals=[], fixed={"memory": 2}, resamples=200)
    rows = result.estimates.query("by == 'player' and parameter == 'nu0'")
    assert rows["sample"].tolist()[:3] == ["1/1", "1/2", "2/1"]
    assert rows["estimate"].to_numpy().reshape(6, 2).mean(axis=0) == pytest.approx([0.02, 0.3], abs=0.06)
    assert ((rows["low"] <= rows["estimate"]) & (rows["estimate"] < rows["high"])).all()
    median = result.estimates.query("by == 'median' and parameter == 'q'").iloc[0]
    assert median["low"] < median["estimate"] < median["high"]
    assert "The median player" in repr(result)


def test_people_who_meet_again_are_one_player_and_one_unit():
    ids = np.array([f"p{k}" for k in range(20)], object)
    pairs = replace(simulated(groups=10, rounds=20, nu0=0.1), player_ids=ids.reshape(10, 2))
    fours = replace(simulated("route_choice_4", 5, 30, nu0=0.1), player_ids=ids.reshape(5, 4), stage="2")
    result = analysis.fit([pairs, fours], by="player", rivals="fixed_responses", max_memory=1, resamples=0)
    assert result.comparison["units"].iloc[0] == 5
    assert result.comparison.query("by == 'player'")["choices"].tolist() == [19 + 29] * 40
    assert any("share people" in note for note in result.notes)


def test_groups_of_one_unit_are_resampled_and_held_out_together():
    # Six matching groups of ten pairs. Pairs are alike within one, and differ widely between them.
    bias = np.repeat([0.1, 0.9, 0.2, 0.8, 0.3, 0.7], 10)[:, None]
    apart = Coin.simulate("route_choice_2", groups=60, rounds=20, seed=1, bias=bias)
    together = replace(apart, units=np.repeat(list("abcdef"), 10).astype(object))
    fits = [analysis.fit(play, rivals="coin", max_memory=1, resamples=200) for play in (apart, together)]
    narrow, wide = (fit.estimates.iloc[-1] for fit in fits)
    assert [fit.comparison["units"].iloc[0] for fit in fits] == [60, 6]
    assert wide["high"] - wide["low"] > 3 * (narrow["high"] - narrow["low"])
    ones = (apart.choices[:, 1:] == 1).reshape(6, -1).sum(axis=1)
    chance = (ones.sum() - ones + 0.5) / (5 * 380 + 1)
    expected = (ones * np.log(chance) + (380 - ones) * np.log(1 - chance)).sum()
    assert fits[1].comparison.set_index("model").loc["coin", "held_out"] == pytest.approx(expected)


def test_a_person_is_one_player_through_short_matches_of_any_length():
    ids, session = np.array([["a", "b"], ["c", "d"]], object), np.array(["s", "s"], object)
    plays = [
        replace(
            simulated("3,0/4,1", 2, rounds, seed=match, nu0=0.2),
            group_ids=np.array([f"{match}-1", f"{match}-2"], object),
            player_ids=ids.T if match % 2 else ids,
            matches=np.array([match, match], np.int32),
            units=session,
        )
        for match, rounds in enumerate([1, 5, 2, 9, 1, 3], 1)
    ]
    result = analysis.fit(plays, by="player", max_memory=1, resamples=0)
    assert result.comparison.query("by == 'player' and model == 'coin'")["choices"].tolist() == [15] * 4
    assert result.comparison.query("by == 'pooled'")["held_out"].isna().all()
    assert "none can be held out" in " ".join(result.verdict)


@pytest.mark.parametrize("work", [analysis.fit, analysis.replay])
def test_a_huge_group_is_refused_with_the_limit(work):
    game = Schedule.parse(analysis.Game([1] * 5000, [0] * 5000))
    with pytest.raises(InputError, match="up to 100 players, and here is a group of 5,000"):
        work(Play(schedule=game, choices=np.ones((1, 3, 5000), np.int8)))


def test_the_findings_compare_shares_and_count_no_bands():
    def bands(*conditions):
        rows = [
            (name, measure, model, judged, observed, mean, mean == observed, optimum, "people")
            for name, measure, judged, observed, means, optimum in conditions
            for model, mean in zip(("paper", "helbing", "convention"), means, strict=True)
        ]
        names = "condition measure model judged observed mean within optimum played_by"
        return pd.DataFrame(rows, columns=names.split()).assign(groups=lambda rows: rows["judged"].clip(9))

    turns = [
        ("a", "cooperation", 30, 0.5, (0, 0.04, 0.5), "split"),
        ("b", "cooperation", 10, 0.1, (0, 0, 0.1), "split"),
    ]
    dilemma = ("c", "cooperation", 50, 0.9, (1, 0.8, 0.9), "unanimous")
    assert plain_comparison(bands(*turns, dilemma)) == (
        "Left to play by itself, the paper's model takes turns in 3% of groups where turns pay, against 40% "
        "for people; the convention model does so in 40%."
    )
    assert "cooperates in 80% of groups, against 90%" in plain_comparison(bands(dilemma))
    short = bands(
        ("d", "cooperation", 1, 1, (0, 0, 0), "split"),
        ("d", "efficiency", 9, 0.6, (0, 0.2, 0.5), "split"),
    )
    assert "reaches the optimum in 20% of rounds, against 60%" in plain_comparison(short)
    assert list(misses(bands(turns[0])))[:2] == [
        "The data lie outside the 95% band of the paper's model for cooperation.",
        "No measure lies outside the 95% band of the convention model.",
    ]


def test_the_bands_hold_plain_numbers():
    bands = analysis.fit(simulated(), rivals=[], max_memory=2, resamples=0).bands(studies=40)
    assert (bands[["observed", "low", "median", "mean", "high"]].dtypes == np.float64).all()


def test_bounds_are_named_and_their_intervals_are_not_a_point():
    result = analysis.fit(simulated(), rivals=[], max_memory=2, resamples=200)
    assert statuses(result)["nu0"] == "on lower bound"
    assert 0 < result.estimates["high"].iloc[0] < 0.02
    assert "memory sits on its upper bound, 2 (raise the maximum" in " ".join(result.notes)


def test_what_the_data_cannot_identify_is_named():
    # Nobody is ever dissatisfied, the aspiration never moves, and three situations never occur.
    play = Play(schedule=Schedule.parse("route_choice_2"), choices=np.ones((6, 40, 2), np.int8))
    result = analysis.fit(play, **QUICK)
    assert statuses(result) == {
        "nu0": "on lower bound",
        "nu1": "on lower bound",
        "q": "not identified",
        "memory": "not identified",
    }
    assert list(statuses(result, "fixed_responses").values()).count("not identified") == 3
    assert result.comparison.set_index("model").loc["fixed_responses", "parameters"] == 1
    assert "the data cannot identify q and memory" in " ".join(result.notes)


def test_fixing_everything_gives_the_likelihood_at_those_values():
    play, values = simulated(nu0=0.1), {"nu0": 0.05, "nu1": 0.25, "q": 0.5, "memory": 30}
    result = analysis.fit(play, fixed=values | {"coin.bias": 0.5}, **QUICK)
    table = result.comparison.set_index("model")
    assert result.values() == values
    assert set(statuses(result).values()) == {"fixed"}
    assert table.loc["helbing", "log_likelihood"] == pytest.approx(
        analysis.replay(play, **values).log_likelihood
    )
    assert table.loc["coin", "bic"] == pytest.approx(-2 * 12 * 99 * 2 * log(0.5))


def test_impossible_choices_are_counted_and_the_rest_still_fitted():
    result = analysis.fit(simulated(nu0=0.05, q=0.7), fixed={"nu0": 0, "memory": 2}, **QUICK)
    row = result.comparison.set_index("model").loc["helbing"]
    assert row["log_likelihood"] == -np.inf
    assert row["impossible"] == len(result.replay().impossible) > 0
    assert result.values()["q"] == pytest.approx(0.7, abs=0.15)
    assert "minus infinity" in result.notes[-1]


def test_the_start_can_be_set():
    start = analysis.Start(2)
    play = simulated(rounds=20, start=start)
    usual, right = (analysis.fit(play, rivals=[], max_memory=2, resamples=0, start=s) for s in (None, start))
    assert right.comparison["log_likelihood"][0] > usual.comparison["log_likelihood"][0] + 20


def test_the_seed_decides_the_intervals():
    play = simulated(rounds=30, nu0=0.1)
    first, again, other = (analysis.fit(play, seed=seed, **QUICK).estimates for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first["low"].equals(other["low"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "group"}, "by 'treatment' or by 'player'"),
        ({"fixed": {"mu": 1}}, "No model has the parameter 'mu'"),
        ({"fixed": {"q": 2}}, "from 0 to 1"),
        ({"fixed": {"q": float("nan")}}, "from 0 to 1"),
        ({"fixed": {"memory": 2.5}}, "whole number"),
        ({"rivals": "pavlov"}, "not a model"),
        ({"rivals": "absent.py"}, "no file"),
        ({"resamples": 5}, "from 100"),
        ({"max_memory": 0}, "1 or more"),
        ({"start": 2}, "analysis.Start"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        analysis.fit(simulated(rounds=3), **options)


def test_data_with_nothing_to_score_are_refused():
    with pytest.raises(InputError, match="second round"):
        analysis.fit(simulated(rounds=1))
    play = simulated(rounds=5)
    with pytest.raises(InputError, match="--include-automatic"):
        analysis.fit(replace(play, chosen_by=np.full(play.choices.shape, 2, np.int8)))
