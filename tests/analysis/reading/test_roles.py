"""Payoffs that depend on a role, and labels that differ between parts of a file."""

import numpy as np
import pandas as pd
import pytest

from analysis import load
from tests.analysis.reading.samples import CHOICES, by_group, games, long_table, paid, refusal

SEXES = "1,5/3,1"


def sexes(second_is_red=("g2",), game=SEXES):
    """Choice 1 is one's own colour, written as the colour itself."""
    table = long_table(game=game)
    red = table["player"].str.endswith("a") != table["group"].isin(second_is_red)
    colours = np.where(red == (table["choice"] == 1), "red", "green")
    return table.assign(role=np.where(red, "red", "green"), choice=colours)


@pytest.mark.parametrize(
    ("table", "who"),
    [
        (sexes(), "for role 'red'"),
        (sexes().rename(columns={"role": "shirt"}), "for shirt 'red'"),
        (sexes(()).drop(columns="role"), "for seat '1'"),
        (sexes().drop(columns="role"), "for one seat"),
        (sexes().replace({"choice": {"red": 1, "green": 2}}), "'2' for role 'green'"),
    ],
)
def test_one_roles_labels_are_swapped_whatever_marks_the_role(table, who):
    for options in {}, {"game": SEXES}:
        data = load(table, **options)
        assert by_group(data) == CHOICES.tolist()
        assert games(data) == {("1", ""): SEXES}
        assert "one role's labels are swapped" in data.assumptions[0]
        assert who in data.assumptions[0]
        assert data.warnings == ()


def test_the_given_game_decides_which_label_is_first():
    assert by_group(load(sexes(), game="1,3/5,1")) == (3 - CHOICES).tolist()
    assert "contradict" in load(sexes(), game="5,1/1,3").warnings[0]


def test_roles_without_payoffs():
    bare = sexes().drop(columns="payoff")
    assert by_group(load(bare, game=SEXES)) == CHOICES.tolist()
    assert by_group(load(bare, game="1,3/5,1")) == (3 - CHOICES).tolist()
    bare["role"] = bare["role"].map({"red": "row", "green": "column"})
    named = load(bare, game=SEXES, choice_one="row=red|column=green")
    assert by_group(named) == CHOICES.tolist()
    assert "one role's labels are swapped" in named.assumptions[0]


def test_roles_with_labels_of_their_own():
    table = long_table(game="3,0/5,1")
    rows = table["player"].str.endswith("a")
    labels = np.where(
        rows, table["choice"].map({1: "up", 2: "down"}), table["choice"].map({1: "left", 2: "right"})
    )
    table = table.assign(role=np.where(rows, "row", "column"), choice=labels)
    data = load(table)
    assert (by_group(data), games(data)) == (CHOICES.tolist(), {("1", ""): "3,0/5,1"})
    assert "'left' for role 'column' and 'up' for role 'row'" in data.assumptions[0]
    assert "--choice-one 'column=left|row=down'" in refusal(table.drop(columns="payoff"), game="3,0/5,1")


def pennies():
    return paid(sexes(), lambda row, other: int((row.choice == other) == (row.role == "red")))


def test_an_asymmetric_game_names_the_role_and_gets_no_table():
    stronger = long_table().assign(
        type=lambda table: table["player"].str[-1].map({"a": "strong", "b": "weak"})
    )
    stronger.loc[(stronger["type"] == "strong") & (stronger["payoff"] == 300), "payoff"] = 400
    assert "role 'strong' gets 400 and role 'weak' gets 300" in refusal(stronger)
    for table in stronger, pennies(), pennies().drop(columns="role"):
        message = refusal(table)
        assert "is asymmetric" in message
        assert "--game" not in message
    assert "is asymmetric" in load(stronger, game="route_choice_2").warnings[0]


def test_an_asymmetric_game_of_three():
    moments = [[1, 2, 2], [2, 1, 2], [2, 2, 1], [1, 1, 2], [2, 2, 2], [1, 1, 1]]
    table = long_table([moments] * 2, "30,30,30/80,80,0").assign(cost=["low", "high", "high"] * 12)
    table.loc[(table["cost"] == "low") & (table["choice"] == 1), "payoff"] = 70
    assert "cost 'high' gets 30 and cost 'low' gets 70" in refusal(table)


def test_an_unreadable_stage_points_to_the_others():
    table = pd.concat([pennies().assign(part="pennies"), sexes().assign(part="sexes")])
    assert refusal(table, columns="stage=part").endswith("--only 'part=sexes'.")
    assert by_group(load(table, columns="stage=part", only="part=sexes")) == CHOICES.tolist()


def test_a_mistyped_payoff_is_no_asymmetry_and_does_not_hide_a_role():
    table = sexes()
    table = pd.concat(
        [table.assign(group=table["group"] + k, player=k + table["player"]) for k in "wxyz"],
        ignore_index=True,
    )
    table.loc[4, "payoff"] = 50
    data = load(table, game=SEXES)
    assert by_group(data) == [CHOICES[0].tolist()] * 4 + [CHOICES[1].tolist()] * 4
    assert data.warnings[0].startswith("1 of 96 payoffs contradicts")


@pytest.mark.parametrize("part", ["stage", "treatment", "session"])
def test_labels_may_differ_between_parts(part):
    def labelled(name, one, two):
        table = long_table(game="3,0/5,1")
        return table.assign(
            choice=table["choice"].map({1: one, 2: two}),
            group=name + table["group"],
            player=name + table["player"],
            **{part: name},
        )

    table = pd.concat([labelled("x", "in", "out"), labelled("y", "red", "blue")], ignore_index=True)
    assert by_group(load(table)) == CHOICES.tolist() * 2
    bare = table.drop(columns="payoff")
    assert "is 'blue' or 'red'" in refusal(bare, game="3,0/5,1")
    assert by_group(load(bare, game="3,0/5,1", choice_one="red")) == CHOICES.tolist() * 2
    assert by_group(load(bare, game="3,0/5,1", choice_one="out|red"))[::2] == [
        (3 - CHOICES[0]).tolist(),
        CHOICES[0].tolist(),
    ]
    table.loc[30, "choice"] = "rde"
    assert "'rde' is a third choice value (1 row), beside 'blue' and 'red'" in refusal(table)


def test_a_play_keeps_the_files_labels():
    table = long_table(game="3,0/5,1")
    assert load(table).plays[0].labels is None
    assert load(table.replace({"choice": {1: "red", 2: "blue"}})).plays[0].labels == ("red", "blue")


def test_three_actions_are_called_that():
    table = long_table().assign(choice=["rock", "paper", "scissors"] * 8)
    assert "the game has three actions, 'paper', 'rock' and 'scissors'" in refusal(table)
    both = pd.concat([table.assign(stage="hands"), long_table().assign(stage="roads")])
    assert refusal(both).endswith("--only 'stage=roads'.")
