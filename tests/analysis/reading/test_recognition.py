"""Columns, labels and games: what is recognised, what is said, and what is asked."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import Game, load
from tests.analysis.reading.samples import CHOICES, GAME, by_group, games, long_table, refusal


def relabelled(one, two, game=GAME):
    table = long_table(game=game)
    return table.assign(choice=table["choice"].map({1: one, 2: two}))


def test_the_least_table_needs_only_the_game():
    table = long_table().drop(columns="payoff")
    data = load(table, game=GAME)
    assert by_group(data) == CHOICES.tolist()
    assert data.assumptions == data.warnings == data.left_out == ()
    assert "--game" in refusal(table)


def test_usual_names_are_recognised_and_said():
    data = load(long_table().set_axis(["Pair ID", "Period", "Subject", "Decision", "Points"], axis=1))
    assert by_group(data) == CHOICES.tolist()
    assert "group is 'Pair ID', round is 'Period', player is 'Subject'" in data.assumptions[0]


@pytest.mark.parametrize("columns", ["group=Who With, choice=x", {"group": "who_with", "choice": "X"}])
def test_other_names_are_asked_for(columns):
    table = long_table().rename(columns={"group": "Who With", "choice": "x"})
    assert "--columns group=NAME,choice=NAME" in refusal(table)
    assert by_group(load(table, columns=columns)) == CHOICES.tolist()


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ("choice", "no equals sign"),
        ("choise=x", "Did you mean choice?"),
        ("pair=group", "Did you mean group=pair?"),
        ("choice=a,choice=b", "twice"),
        ("choice=choise", "Did you mean 'choice'?"),
        ("round=@file", "Give the round a column"),
        (["choice"], "maps roles to names"),
    ],
)
def test_mistakes_in_the_option(columns, words):
    assert words in refusal(long_table(), columns=columns)


def test_candidates_that_agree_need_no_option_and_those_that_differ_do():
    table = long_table().rename(columns={"choice": "decision"})
    assert by_group(load(table.assign(action=table["decision"] * 1.0, room="one"))) == CHOICES.tolist()
    table["action"] = 3 - table["decision"]
    assert "--columns choice=decision" in refusal(table)
    assert by_group(load(table, columns="choice=action")) == (3 - CHOICES).tolist()
    assert "not in 'action'" in load(table.rename(columns={"decision": "choice"})).assumptions[0]


def test_pairs_from_a_partner_column():
    table = long_table()
    table["opponent"] = table.pop("group") + table["player"].str[-1].map({"a": "b", "b": "a"})
    (play,) = load(table).plays
    assert play.group_ids.tolist() == ["g1a+g1b", "g2a+g2b"]
    assert play.choices.tolist() == CHOICES.tolist()
    cohorts = table.assign(group="all")
    assert "--columns session=NAME, or name the pairs" in refusal(cohorts, game=GAME)
    assert by_group(load(cohorts, columns="partner=opponent")) == CHOICES.tolist()
    assert "whose rows are missing" in refusal(table[table["player"] != "g2b"])
    table.loc[8, "opponent"] = "g2a"
    assert "partners change. Player g1a has partner g1b in round 1, but partner g2a in round 5" in refusal(
        table
    )


@pytest.mark.parametrize(
    "labels", [("A", "b"), ("Route 1", "Route 2"), ("freeway", "side road"), ("C", "D"), ("go", "stay")]
)
def test_usual_labels(labels):
    data = load(relabelled(*labels).drop(columns="payoff"), game=GAME)
    assert by_group(data) == CHOICES.tolist()
    assert data.assumptions[0].startswith(f"'{labels[0]}' is choice 1 and '{labels[1]}' is choice 2")


def test_c_is_the_choice_that_cooperates_in_the_given_game():
    table = relabelled("D", "C").drop(columns="payoff")
    assert by_group(load(table, game="1,4/0,3")) == CHOICES.tolist()
    table = relabelled(0, 1).drop(columns="payoff")
    assert by_group(load(table.rename(columns={"choice": "defect"}), game="3,0/4,1")) == CHOICES.tolist()
    assert (
        by_group(load(table.rename(columns={"choice": "cooperate"}), game="3,0/4,1"))
        == (3 - CHOICES).tolist()
    )


@pytest.mark.parametrize("labels", [(0, 1), (1, 0), ("red", "blue"), ("blue", "red"), (-1, 1), ("+", "-")])
def test_other_labels_are_settled_by_the_payoffs_or_asked_for(labels):
    table = relabelled(*labels)
    assert by_group(load(table, game=GAME)) == by_group(load(table)) == CHOICES.tolist()
    bare = table.drop(columns="payoff")
    assert "--choice-one" in refusal(bare, game=GAME)
    assert by_group(load(bare, game=GAME, choice_one=labels[0])) == CHOICES.tolist()


def test_payoffs_that_fit_both_ways_or_an_unknown_game_settle_no_labels():
    assert "--choice-one" in refusal(relabelled(0, 1, "1,0/0,1"), game="1,0/0,1")
    assert "--choice-one" in refusal(relabelled("red", "blue", "0,7/2,1"))


def test_choice_one_must_occur():
    assert "holds 'A' and 'B'" in refusal(relabelled("A", "B"), choice_one="C")
    table = long_table(np.ones((1, 3, 2), int)).drop(columns="payoff")
    assert by_group(load(table, game=GAME)) == [[[1, 1]] * 3]
    assert "never occurs" in load(table, game=GAME, choice_one=2).warnings[0]


@settings(derandomize=True, max_examples=15, deadline=None)
@given(
    st.integers(2, 4).flatmap(lambda n: st.lists(st.integers(-999, 999), min_size=2 * n, max_size=2 * n)),
    st.randoms(),
)
def test_any_game_is_inferred_once_every_cell_was_met(tenths, random):
    players = len(tenths) // 2
    game = Game([cell / 10 for cell in tenths[:players]], [cell / 10 for cell in tenths[players:]])
    moments = [random.sample([1] * n1 + [2] * (players - n1), players) for n1 in range(players + 1)]
    table = long_table([moments], game).sample(frac=1, random_state=random.randrange(99))
    (play,) = load(table.assign(payoff=table["payoff"] * 3 / 3)).plays
    assert play.schedule.games == (game,)
    assert play.choices.tolist() == [moments]


def test_a_cell_never_met_is_asked_for():
    message = refusal(long_table(CHOICES[1:]))
    assert "never show choice 2 when 0 of 2 choose 1" in message
    assert "--game=0,300/-100,?." in message
    assert "agree with --game=route_choice_2" in message


def test_payoffs_that_contradict_the_game(saved):
    table = long_table()
    table.loc[4, "payoff"] = 30
    path = saved(table)
    data = load(path, game=GAME)
    assert data.plays[0].payoffs()[0, 2, 0] == 300
    assert data.warnings[0].startswith("1 of 24 payoffs contradicts the game, in 1 group: g1.")
    assert "data.csv, row 6: in round 3, player g1a got 30 where the game pays 300" in data.warnings[0]
    message = refusal(path)
    assert message.startswith("data.csv, row 6: no single payoff table fits")
    assert "--game=0,300/-100,-200" in message
    assert load(path, game=GAME, columns="payoff=").warnings == ()


def test_payoffs_that_fit_the_other_way_round():
    data = load(relabelled(2, 1), game=GAME)
    assert by_group(data) == (3 - CHOICES).tolist()
    assert data.warnings[0].endswith("They all fit with --choice-one '2'.")


def test_payoffs_that_are_not_numbers():
    table = long_table().astype({"payoff": object})
    table.loc[[0, 1, 12], "payoff"] = ["#REF!", "n/a", None]
    data = load(table)
    assert games(data) == {("1", ""): "0,300/-100,-200"}
    assert data.warnings == (
        "DataFrame, index 0: 'payoff' is '#REF!', not a number. 1 such cell counted as empty.",
    )


def test_treatments_may_have_games_of_their_own():
    high = long_table(game="0,500/-100,-200").assign(treatment="high")
    data = load(pd.concat([long_table().assign(treatment="low"), high]))
    assert games(data) == {("1", "high"): "0,500/-100,-200", ("1", "low"): "0,300/-100,-200"}
    assert by_group(data) == CHOICES.tolist() * 2


def blocks(*capacities, choices=CHOICES):
    """The rounds count on through blocks whose payoffs depend on the capacity."""
    parts = (long_table(choices, f"{capacity},1/0,0").assign(capacity=capacity) for capacity in capacities)
    return pd.concat(part.assign(round=part["round"] + 6 * k) for k, part in enumerate(parts))


def test_a_game_that_changes_is_noticed_and_read_as_stages():
    table = blocks(-1, 2, -1)
    assert refusal(table).endswith("--columns stage=capacity.")
    assert load(table, game="-1,1/0,0").warnings[0].endswith("--columns stage=capacity.")
    data = load(table, columns="stage=capacity")
    assert games(data) == {("-1", ""): "-1,1/0,0", ("2", ""): "2,1/0,0", ("-1 (2)", ""): "-1,1/0,0"}
    assert by_group(data) == CHOICES.tolist() * 3
    scheduled = load(table, game="1: -1,1/0,0; 7: 2,1/0,0; 13: -1,1/0,0")
    assert scheduled.warnings == ()
    assert scheduled.plays[0].rounds == 18


def test_a_stage_that_the_payoffs_do_not_settle_is_given_its_game():
    table = blocks(3, 4, choices=CHOICES[1:])
    assert "--game='3=3,1/0,?'" in refusal(table, columns="stage=capacity")
    assert "stage 4" in refusal(table, columns="stage=capacity", game={3: "3,1/0,9"})
    data = load(table, columns="stage=capacity", game="3=3,1/0,9 | 4.0=4,1/0,8")
    assert games(data) == {("3", ""): "3,1/0,9", ("4", ""): "4,1/0,8"}
    assert "the stages are 3 and 4" in refusal(table, columns="stage=capacity", game={"5": GAME})


def test_a_round_missing_between_stages_is_not_passed_over():
    table = blocks(3, 4)
    assert "missing" in refusal(table[table["round"] != 7], columns="stage=capacity")
    restarted = pd.concat([long_table().assign(stage=1), long_table().assign(stage=2)], ignore_index=True)
    assert by_group(load(restarted)) == CHOICES.tolist() * 2
    assert "round 3 is missing from group g1 (stage 1)" in refusal(restarted.drop([4, 5]))


def test_practice_rounds_before_the_real_ones():
    data = load(long_table().assign(practice=lambda table: table["round"] < 3), game=GAME)
    assert by_group(data) == CHOICES[:, 2:].tolist()
    assert data.left_out == ("8 choices in the practice rounds of 2 groups: g1 and g2.",)


def test_rounds_from_zero():
    data = load(long_table().assign(round=lambda table: table["round"] - 1), game=GAME)
    assert by_group(data) == CHOICES.tolist()
    assert "count from 0" in data.assumptions[0]


def test_flags_and_columns_that_only_share_their_name():
    table = long_table().assign(timed_out=[1] + [0] * 23, is_bot=lambda table: table["player"] == "g2b")
    chosen_by = load(table).plays[0].chosen_by
    assert chosen_by[0, 0].tolist() == [1, 0]
    assert chosen_by[1].tolist() == [[0, 2]] * 6
    data = load(long_table().assign(timeout=30))
    assert data.plays[0].chosen_by is None
    assert "ignored" in data.warnings[0]
    assert "index 23: 'timeout' is '7'" in refusal(long_table().assign(timeout=[0] * 23 + [7]))
