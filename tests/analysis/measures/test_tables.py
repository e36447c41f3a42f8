from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis import Dataset, InputError, Play, Schedule, measure

TURNS, STUCK = "12 21 " * 20, "11 " * 40


def play(*histories, game="route_choice_2", first=1, **fields):
    """Groups g1, g2, … of players p1, p2, …, counted from group `first`."""
    choices = np.array([[list(map(int, round_)) for round_ in h.split()] for h in histories], np.int8)
    groups, _, size = choices.shape
    return Play(
        schedule=Schedule.parse(game),
        choices=choices,
        group_ids=np.array([f"g{first + k}" for k in range(groups)], object),
        player_ids=np.array([f"p{(first - 1) * size + k + 1}" for k in range(groups * size)], object).reshape(
            groups, size
        ),
        **fields,
    )


def flagged(original, who, where):
    chosen_by = np.zeros_like(original.choices)
    chosen_by[where] = who
    return replace(original, chosen_by=chosen_by)


def test_a_worked_example():
    measures = measure(play("11 21 11 11 " + "12 21 " * 10))
    (group,) = measures.groups.to_dict("records")
    assert (group["cooperation"], group["onset"], group["episodes"]) == ("alternating", 5, 1)
    # In five steps the players change three times and twice, so T = 2 / (3/5 · 2/5).
    assert (group["T"], group["expected_episodes"]) == pytest.approx((25 / 3, 0.6))
    assert (group["efficiency"], group["fairness"], group["turn_taking"]) == pytest.approx(
        (21 / 24, 10 / 11, 20 / 24)
    )
    assert measures.players["player"].tolist() == ["p1", "p2"]
    assert measures.players["S"].tolist() == [0, 1]
    assert measures.players["responder"].tolist() == ["random", "direct"]
    assert (group["S"], group["Z"]) == pytest.approx((0.5, 1 / 3))


def test_a_rate_without_cases_is_missing():
    measures = measure(play(STUCK))
    assert measures.players[["S", "Q", "responder"]].isna().all(axis=None)
    assert measures.players["Z"].tolist() == [0, 0]
    assert measures.groups.loc[0, ["expected_episodes", "T"]].tolist() == [0, np.inf]
    assert (
        measure(play(STUCK, game="pd_simultaneous"))
        .groups[["episodes", "T", "turn_taking"]]
        .isna()
        .all(axis=None)
    )


def test_automatic_choices_stay_out_of_a_players_statistics_unless_asked():
    data = flagged(play(STUCK + "21"), 1, np.s_[0, -1, 0])
    kept_out, included = measure(data), measure(data, include_automatic=True)
    assert kept_out.players.loc[0, ["mean_payoff", "change_rate", "timeouts"]].tolist() == [0, 0, 1]
    assert included.players.loc[0, ["mean_payoff", "change_rate"]].tolist() == [-100 / 41, 1 / 40]
    assert kept_out.groups["efficiency"].tolist() == [1 / 41]
    assert kept_out.left_out == ("Players' statistics leave out 1 choice made by a timeout, in group g1.",)
    assert included.left_out == ()


def test_groups_with_agents_are_not_pooled_with_people():
    data = flagged(play(STUCK, STUCK, TURNS), 2, np.s_[2, :, 1])
    measures = measure(data)
    assert measures.treatments[["played_by", "groups", "cooperating"]].to_numpy().tolist() == [
        ["people", 2, 0],
        ["mixed", 1, 1],
    ]
    assert measures.players["mean_payoff"].isna().tolist() == [False] * 5 + [True]
    assert "group g3" in measures.left_out[-1]
    assert measure(data, include_automatic=True).treatments["groups"].tolist() == [3]


def test_a_group_that_broke_off_is_named_and_moves_no_mean():
    measures = measure([play(TURNS, TURNS), play("11 11 11", first=3)])
    assert measures.groups["cooperation"].tolist() == ["alternating", "alternating", "none"]
    assert measures.treatments.loc[0, ["groups", "judged", "cooperating", "efficiency"]].tolist() == [
        3,
        2,
        1,
        1,
    ]
    assert "group g3" in measures.left_out[0]


def test_a_group_without_an_onset_is_censored_when_it_could_last_have_shown_one():
    measures = measure([play(STUCK), play("11 " * 29 + TURNS, "11 " * 69, first=2)])
    assert measures.survival[["round", "cooperating"]].to_numpy().tolist() == [[21, 0], [30, 0.5], [50, 0.5]]


def test_stopping_before_the_payoffs_change_is_not_another_game():
    long = play(TURNS * 2, game="1: route_choice_2; 51: pd_alternating")
    measures = measure([play(TURNS, first=2), long])
    assert measures.treatments["game"].tolist() == ["changing: pd_alternating, route_choice_2"]


def test_treatments_are_compared_on_groups():
    hint = play(*[TURNS] * 5, treatment="hint")
    control = play(*[STUCK] * 5, treatment="control", first=6)
    tests = measure([hint, control]).comparisons.set_index("measure")
    assert set(zip(tests["first"], tests["second"], strict=True)) == {("control", "hint")}
    assert tests.loc[["cooperating", "efficiency"], "difference"].tolist() == [1, 1]
    assert tests.loc[["cooperating", "efficiency"], "p"].tolist() == pytest.approx([2 / 252] * 2)
    assert (tests["p_holm"] > tests["p"]).all()


def test_other_games_and_the_same_people_are_not_compared():
    first = play(TURNS, STUCK)
    assert measure([first, play(TURNS, STUCK, game="pd_alternating", first=3)]).comparisons.empty
    assert measure([first, replace(first, stage="2")]).comparisons.empty
    assert not measure([first, play(TURNS, STUCK, stage="2", first=3)]).comparisons.empty


def test_experience_follows_players_into_later_stages():
    pairs = play(TURNS, TURNS, TURNS, STUCK)
    fours = play("1122 2211 " * 20, "1111 " * 40, game="route_choice_4", stage="2")
    groups = measure([fours, pairs]).groups
    assert groups["experienced"].tolist() == [4, 2, 0, 0, 0, 0]
    assert groups["condition"].unique().tolist() == ["stage 2", "stage 1"]
    assert measure([replace(fours, stage="late"), pairs]).groups["experienced"].isna().all()


def test_compliance_and_charges_under_guidance():
    followed, chosen = play(TURNS), play("11 11 " + "12 21 " * 19)
    charges = 200.0 * (chosen.choices != followed.choices)
    charges[0, 5, 1] = -50
    measures = measure(flagged(replace(chosen, advice=followed.choices, charges=charges), 1, np.s_[0, 0, 1]))
    assert measures.players["compliance"].tolist() == [39 / 40, 1]
    assert measures.players["net_charge"].tolist() == [200, 150]
    assert measures.treatments.loc[0, ["compliance", "net_charge"]].tolist() == [79 / 80, 350]


def test_editing_a_table_does_not_change_the_statistics():
    measures = measure(play(TURNS, STUCK))
    groups = measures.groups
    groups.loc[:, "efficiency"] = 0.0
    assert measures.treatments["efficiency"].tolist() == [0.5]


def test_a_data_frame_is_measured_like_its_play():
    data = play(TURNS, STUCK)
    pd.testing.assert_frame_equal(measure(data.decisions).groups, measure(data).groups)


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (Dataset(plays=()), {}, "nothing to measure"),
        (play(TURNS), {"window": 0}, "window"),
        (play(TURNS), {"criterion": 0.9}, "Criterion"),
    ],
)
def test_bad_requests_are_refused(data, options, cause):
    with pytest.raises(InputError, match=cause):
        measure(data, **options)
