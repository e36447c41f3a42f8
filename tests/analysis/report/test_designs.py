"""Findings and answers for near misses, matches, supergames and one-sided records."""

from dataclasses import replace

import numpy as np
import pytest

from analysis import Dataset, Play, Schedule, measure
from analysis.data.play import CHOSEN_BY
from analysis.report import findings
from analysis.report.condition import conditions_of, together
from analysis.report.for_the_paper import manuscript_files, paper_section
from analysis.report.match_sentences import rematching
from analysis.report.measure_tables import estimates
from analysis.report.method_sentences import statistics_method
from analysis.report.methods_section import methods_section
from analysis.report.plain_answers import answer_treatments, answer_turns
from tests.analysis.reading.samples import CHOICES, long_table


def told(*plays):
    conditions = conditions_of(measure(Dataset(plays=plays)))
    whole = together(conditions)
    answers = {"turns": answer_turns(conditions, whole), "treatments": answer_treatments(conditions)}
    return dict(findings.findings(conditions, whole)) | answers | {"method": statistics_method(conditions)}


def texts(values):
    return np.array([str(value) for value in values], object)


def supergames(cooperating, rounds, **fields):
    """A dilemma in which each pair's first so many rounds are cooperative."""
    choices = 1 + (np.arange(rounds) >= np.array(cooperating)[:, None])[..., None].repeat(2, axis=2)
    return Play(schedule=Schedule.parse("3,0/5,1"), choices=choices.astype(np.int8), **fields)


@pytest.mark.parametrize(
    ("onsets", "options", "answer"),
    [
        ([1, 5], {}, "Yes: 2 of 2 pairs came to take turns."),
        ([1, 5, 0], {}, "Most did: 2 of 3 pairs came to take turns."),
        ([1, 47, 0], {}, "Some did: 1 of 3 pairs came to take turns. Another 1 began too late to count."),
        ([0, 0], {}, "No: none of the 2 pairs came to take turns."),
        ([7], {"rounds": 24}, "Not lastingly: the pair was taking turns at the end, but too late to count."),
        ([1], {"rounds": 8}, "The games were too short to tell"),
        ([0, 1], {"game": "pd_simultaneous"}, "Taking turns is not the best play in this game. 1 of 2 pairs"),
    ],
)
def test_did_they_take_turns(pairs, onsets, options, answer):
    assert told(pairs(onsets, **options))["turns"].startswith(answer)


def test_near_misses_are_named_and_the_share_is_shown_to_move(pairs):
    play = pairs([1, 1, 45, 0])
    play.choices[1, 44:48] = 1
    found = told(play)
    assert (
        "1 pair (group 3) was taking turns at the end, but began too late to count" in found["Not counted."]
    )
    assert "1 pair (group 2) had cooperated for long enough, but a late lapse" in found["Not counted."]
    assert "in round 45" in found["Not counted."]
    assert "2 (50%) if 15 rounds were enough" in found["The criterion."]
    assert found["Endings."] == "Of the 4 pairs, 3 ended in strict turns and 1 with no settled pattern."
    assert "2 offers" in found["Offers."]


def test_one_session_for_each_treatment_gets_a_warning(pairs):
    def study(*sessions):
        hint = pairs(range(1, 9), treatment="hint", sessions=texts(sessions[0] * 4))
        return told(hint, pairs([0] * 8, treatment="control", sessions=texts(sessions[1] * 4)))

    lone = study("aa", "bb")
    assert "Only one session played each of “control” and “hint”" in lone["Caution."]
    assert lone["treatments"].startswith("Perhaps") and "Only one session" in lone["method"]
    for found in study("aa", "aa"), study("ab", "cd"):
        assert "Caution." not in found and found["treatments"].startswith("Yes")


def test_treatments_are_tested_on_matching_groups(pairs):
    def study(hint_units, control_units):
        hint = pairs(range(1, 9), treatment="hint", units=texts(hint_units))
        return told(hint, pairs([0] * 8, treatment="control", units=texts(control_units)))

    assert study("abcdefgh", "ijklmnop")["treatments"].startswith("Yes")
    two_each = study("aaaabbbb", "ccccdddd")
    assert two_each["treatments"].startswith("There were too few independent groups")
    assert "The matching group was the independent unit" in two_each["method"]
    assert "Fisher" not in two_each["method"]
    assert study("a" * 8, "b" * 8)["treatments"].startswith("They could not be tested")


def test_simulations_get_no_caution_about_sessions(pairs):
    plays = [pairs(range(1, 9), treatment="hint"), pairs([0] * 8, treatment="control")]
    assert "Only one session" in measure(plays).cautions[0]
    simulated = [replace(play, simulated=True) for play in plays]
    assert measure(simulated).cautions == ()
    assert measure([play.decisions for play in simulated]).cautions == ()


def test_matches_are_one_condition_with_a_trend_over_units():
    unit, match = np.repeat(range(9), 3), np.tile(np.arange(1, 4, dtype=np.int32), 9)
    play = supergames(2 * match + unit % 2, 10, units=texts(unit), matches=match)
    measures, found = measure(play), told(play)
    assert measures.treatments[["groups", "units"]].to_numpy().tolist() == [[27, 9]]
    assert measures.matches["efficiency"].diff().dropna().tolist() == pytest.approx([0.2, 0.2])
    trend = measures.trends.set_index("measure").loc["efficiency"]
    assert (trend["units"], trend["slope"], trend["p"]) == pytest.approx((9, 0.2, 2 / 2**9))
    assert "24% in match 1 and 64% in match 3" in found["From match to match."]
    assert "Efficiency was 24% in match 1" in found["From match to match."]
    assert "efficiency rose" in found["From match to match."]
    alone = told(replace(play, units=texts("s" * 27)))
    assert "takes several independent" in alone["From match to match."]
    assert "one independent observation" in alone["Caution."] and "[" not in alone["Choices."]


def test_a_trend_in_cooperation_does_not_depend_on_which_choice_cooperates():
    unit, match = np.repeat(range(9), 3), np.tile(np.arange(1, 4, dtype=np.int32), 9)
    play = supergames(2 * match + unit % 2, 10, units=texts(unit), matches=match)
    swapped = replace(play, schedule=Schedule.parse("1,5/0,3"), choices=3 - play.choices)
    assert "the share of cooperative choices rose" in told(play)["From match to match."]
    assert told(swapped)["From match to match."] == told(play)["From match to match."]


@pytest.mark.parametrize(
    ("pairings", "words"),
    [
        ("ab cd ab cd ba dc", "kept their partners"),
        ("ab cd ac bd ad bc", "within 2 matching groups of 4 people, and no two people met twice"),
        (
            "ab cd ac bd ba cd",
            "(stranger matching) within 2 matching groups of 4 people, and some",
        ),
    ],
)
def test_the_methods_say_who_met_whom(pairings, words):
    ids = np.array([[pool + name for name in pair] for pool in "xy" for pair in pairings.split()], object)
    match = np.tile(np.repeat(np.arange(1, 4, dtype=np.int32), 2), 2)
    play = supergames([1] * 12, 4, player_ids=ids, units=texts("x" * 6 + "y" * 6), matches=match)
    assert words in rematching(conditions_of(measure(play)))
    assert rematching(conditions_of(measure(supergames([1, 2], 4)))) == ""


def test_the_methods_say_that_one_roles_labels_were_swapped():
    table = long_table(game="1,5/3,1").assign(role=["red", "green"] * 12)
    colours = table.assign(choice=np.where((CHOICES == [1, 2]).ravel(), "red", "green"))
    for data, swapped in (colours, True), (table, False):
        section = paper_section(conditions_of(measure(data)), [], "", None)
        assert ("swapped one role's labels" in manuscript_files([section])["methods.txt"]) == swapped


def test_payoff_intervals_stay_within_what_the_game_can_pay():
    play = supergames([0, 4], 4)
    ends = ["mean_payoff_low", "mean_payoff_high"]
    assert measure(play).treatments.loc[0, ends].tolist() == [1, 3]
    other = replace(supergames([1, 4], 4), treatment="other")
    gap = measure([play, other]).comparisons.set_index("measure").loc["mean_payoff"]
    assert (gap["low"], gap["high"]) == (-2, 2)
    # One player alone can earn more or less than any group.
    chosen_by = np.zeros_like(play.choices)
    chosen_by[..., 0] = CHOSEN_BY.index("other")
    assert measure(replace(play, chosen_by=chosen_by)).treatments.loc[0, ends].tolist() == [0, 5]


def test_a_rare_long_supergame_does_not_stand_for_the_short_ones():
    def games(cooperating, rounds, match):
        number = len(cooperating)
        return supergames(
            cooperating, rounds, units=texts("s" * number), matches=np.full(number, match, np.int32)
        )

    plays = games([0, 0, 1], 2, 1), games([20], 24, 2)
    assert measure(Dataset(plays=plays)).treatments["share_one"].tolist() == [21 / 30]
    found = told(*plays)
    assert found["Choices."].startswith("Players cooperated in 70% of their choices")
    assert "count each game once" in found["Unequal lengths."] and "count each game once" in found["method"]
    (table,) = estimates(conditions_of(measure(Dataset(plays=plays))), None)
    assert "Share that cooperated" not in [row[0] for row in table.rows]


@pytest.mark.parametrize("include_automatic", [False, True])
def test_a_seat_known_only_by_its_choices_is_nobodys(pairs, include_automatic):
    play = pairs([0, 0])
    play.choices[..., 0] = 2
    chosen_by = np.zeros_like(play.choices)
    chosen_by[..., 0] = CHOSEN_BY.index("other")
    measures = measure(replace(play, chosen_by=chosen_by), include_automatic=include_automatic)
    assert (
        measures.groups[["played_by", "share_one", "mean_payoff"]].to_numpy().tolist()
        == [["people", 1, 300]] * 2
    )
    assert measures.players["mean_payoff"].isna().tolist() == [True, False] * 2
    assert measures.left_out == ()
    assert "hold 120 decisions" in methods_section(conditions_of(measures), 0).blocks[0].text
    assert "can average" not in told(replace(play, chosen_by=chosen_by))["Payoffs."]


def test_short_groups_are_named_with_their_session(pairs):
    short = pairs([0, 0], rounds=5, group_ids=texts("11"), sessions=texts("ab"))
    (note,) = measure(short).left_out
    assert "2 groups (1 in session a and 1 in session b)" in note


def test_short_games_give_the_share_of_each_choice_by_its_own_name(pairs):
    found = told(pairs([3], rounds=4, labels=("go", "stay")))
    assert found["Choices."] == "Players took “go” in 75% of their choices, and “stay” in 25%."


def test_the_methods_count_the_end_game_towards_the_length(pairs):
    conditions = conditions_of(measure(pairs([1], rounds=20)))
    methods = manuscript_files([paper_section(conditions, [], "", None)])["methods.txt"]
    assert conditions[0].cooperated == 1
    assert "last 5 rounds counted towards that length, but not towards that share" in methods


def test_the_methods_name_only_the_predictors_that_were_tested(pairs):
    measures = measure(pairs([1, 0]))
    for p, words in ([np.nan, 0.5], "compared in Z with"), ([0.5, 0.5], "Holm's correction for the two"):
        measures.predictors["p_holm"] = [*p, np.nan]
        assert words in statistics_method(conditions_of(measures))


def test_a_shorter_stretch_that_counts_fewer_is_explained(pairs):
    play = pairs([1, 1])
    assert "shorter stretch" not in told(play)["The criterion."]
    play.choices[0, 52:54] = 1
    assert "1 (50%) if 10 rounds were enough" in told(play)["The criterion."]
    assert "A shorter stretch can count fewer" in told(play)["The criterion."]


def test_equal_shares_make_no_range():
    found = told(supergames([2], 4), supergames([2], 4, stage="2"))
    assert found["turns"].endswith("was 50% in each condition.")
