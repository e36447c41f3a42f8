from dataclasses import replace

import numpy as np

from analysis import measure
from analysis.report import beside_paper, findings
from analysis.report.condition import conditions_of, together
from analysis.support.phrases import decimal, percent


def told(*plays):
    conditions = conditions_of(measure(list(plays)))
    return dict(findings.findings(conditions, together(conditions)))


def test_the_counts_and_onsets_are_the_datas(pairs):
    found = told(pairs([5, 11, 31, 0]))
    assert found["Cooperation."] == (
        "3 of 4 pairs came to take turns: 75% [30% to 95%]. "
        "The median onset was round 11, the earliest 5 and the latest 31."
    )
    assert "1 too for 1 pair that never reached the optimum" in found["Efficiency."]
    assert "17 of 24" in found["The paper."]


def test_a_change_in_payoffs_is_claimed_only_beyond_its_interval(pairs):
    learning = pairs([27, 29, 31, 31])
    assert "rose from 5 in rounds 1–30 to 100 in rounds 31–60" in told(learning)["Payoffs."]
    assert "fell from 100" in told(replace(learning, choices=learning.choices[:, ::-1]))["Payoffs."]
    assert "may be chance" in told(pairs([31, 0, 0]))["Payoffs."]


def test_nothing_is_said_that_the_data_cannot_show(pairs):
    assert "No pair played the 20 rounds" in told(pairs([1], rounds=5))["Cooperation."]
    dilemma = told(pairs([0, 0], game="pd_simultaneous"))
    assert "2 of 2 pairs came to cooperate simultaneously" in dilemma["Cooperation."]
    assert not {"Chance.", "Who cooperates.", "The paper.", "Guidance."} & set(dilemma)
    assert "Fairness" not in dilemma["Efficiency."]


def test_treatments_are_told_together_and_apart(pairs):
    hint, control = pairs(range(1, 9), treatment="hint"), pairs([0] * 8, treatment="control")
    found = told(hint, control)
    assert found["Cooperation, over all treatments."].startswith("8 of 16 pairs")
    assert "Who cooperates." not in found  # until they began, all had played alike
    assert found["control:"].startswith("None of the 8 pairs")
    assert "“hint” differs from “control” in share that cooperated (100% against 0%" in found["Differences."]
    assert "They played" not in found["Differences."]
    shorter = pairs([0] * 8, rounds=30, treatment="control")
    assert "They played 60 rounds against 30 rounds" in told(hint, shorter)["Differences."]
    assert told(hint, replace(hint, treatment="control"))["Differences."].startswith("No difference")


def test_simulated_groups_are_never_counted_with_people(pairs):
    found = told(pairs([0, 0]), pairs([1, 1, 1], simulated=True))
    assert found["Cooperation among people."].startswith("None of the 2 pairs")
    assert found["simulated:"].startswith("3 of 3 simulated pairs")
    stages = told(pairs([0, 0]), pairs([0, 0], stage="2"), pairs([1], simulated=True))
    assert stages["In all."].startswith("0 of 4 groups of people")


def test_unequal_lengths_are_mentioned_with_the_share(pairs):
    assert "They played 30 to 60 rounds" in told(pairs([1, 0]), pairs([0], rounds=30))["Cooperation."]


def test_guidance_is_reported(pairs):
    play = pairs([31, 31])
    advice = pairs([1, 1]).choices
    found = told(replace(play, advice=advice, charges=10.0 * (advice != play.choices)))
    assert found["Guidance."] == (
        "Players followed the advice in 75% of their choices. Charges less rewards came to 300 points a pair."
    )


def test_the_hints_effect_stands_beside_the_papers(pairs):
    def changing_every(steps, treatment):
        play = pairs([0, 0], rounds=61, treatment=treatment)
        return replace(play, choices=play.choices + (np.arange(61) // steps % 2).astype(np.int8)[:, None])

    (table,) = beside_paper.beside_paper(
        conditions_of(measure([changing_every(2, "hint"), changing_every(3, "control")]))
    )
    assert table.rows[-1][1:] == ["+75%", "+50%", "–"]


def test_rounding_does_not_mislead():
    assert [percent(share) for share in (0, 0.001, 0.999, 1)] == ["0%", "<1%", ">99%", "100%"]
    assert [decimal(value) for value in (-0.001, -1, float("nan"))] == ["0.00", "−1.00", "–"]


def test_the_onsets_own_episode_is_not_taken_for_more_than_chance(pairs):
    assert "may explain the excess" in told(pairs([19, 21, 23, 25]))["Chance."]
    rehearsed = pairs([29, 31, 33, 35])
    rehearsed.choices[:, 2:6] = pairs([1], rounds=4).choices
    assert "more than chance gives, even without" in told(rehearsed)["Chance."]


def test_picking_those_who_cooperated_is_not_taken_for_fewer_episodes_than_chance(pairs):
    in_step = pairs([21, 23, 25, 27])
    in_step.choices[:, 1:19:2] = 2
    assert "can explain a ratio below 1" in told(in_step)["Chance."]


def test_stage_10_comes_after_stage_2(pairs):
    conditions = conditions_of(measure([pairs([1], stage="10"), pairs([1], stage="2")]))
    assert [c.name for c in conditions] == ["stage 2", "stage 10"]
