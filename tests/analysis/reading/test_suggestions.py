"""An option that a refusal suggests can be pasted into a shell, and then works."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

from analysis import load
from tests.analysis.reading.samples import CHOICES, GAME, by_group, long_table, refusal, with_other

FRENCH = {"group": "équipe", "round": "tour", "player": "sujet", "choice": "coup joué"}


def pasted(message, option):
    return shlex.split(re.search(rf"{option}[ =]('[^']*'|\S*[^\s.])", message)[1])[0]


@pytest.mark.parametrize("seed", range(6))
def test_unknown_columns_are_suggested_by_their_values_in_any_order(seed):
    random = np.random.default_rng(seed)
    choices = random.integers(1, 3, (5, 8, 2))
    table = long_table(choices)
    if seed % 2:  # numbers alone, with seats in place of people
        table = table.assign(group=table["group"].str[1:], player=table.index % 2 + 1)
    table = table.rename(columns=FRENCH).iloc[:, random.permutation(5)]
    option = pasted(refusal(table), "--columns")
    assert by_group(load(table, columns=option, game=GAME)) == choices.tolist()


def test_the_suggestion_keeps_the_columns_that_were_named():
    table = long_table().rename(columns=FRENCH)
    option = pasted(refusal(table, columns="round=tour"), "--columns")
    assert by_group(load(table, columns=option)) == CHOICES.tolist()


def test_nothing_is_suggested_where_no_columns_make_a_game():
    assert "group=NAME" in refusal(long_table().rename(columns=FRENCH).assign(tour=1))
    hall = long_table(np.tile(CHOICES, (2, 1, 1))).drop(columns="group").assign(day="Monday")
    assert "no way to pair" in refusal(hall) and "suggest" not in refusal(hall)


@pytest.mark.parametrize("game", [GAME, "3,0/5,1", "C1=900 D1=300 C2=100 D2=100", "1: 3,0/5,1; 3: 3,0/4,1"])
def test_every_treatment_has_its_place_in_the_suggested_games(game):
    names = ["delta=0.5", "delta=3/4", "low pay"]
    table = pd.concat(long_table().drop(columns="payoff").assign(treatment=n, session=n) for n in names)
    option = pasted(refusal(table).partition("their own")[2], "--game").replace("TABLE", game)
    assert sorted(play.treatment for play in load(table, game=option).plays) == names


def test_a_group_that_holds_several_pairs_points_to_the_partners():
    choices = np.random.default_rng(0).integers(1, 3, (3, 20, 2))
    table = with_other(long_table(choices)).drop(columns="other_choice").assign(group=1)
    assert by_group(load(table, columns=pasted(refusal(table), "--columns"))) == choices.tolist()


def test_roles_without_payoffs_are_offered_a_choice_each():
    colours = np.where(CHOICES == [1, 2], "green", "red").ravel()
    table = long_table().drop(columns="payoff").assign(choice=colours, role=["row", "column"] * 12)
    option = pasted(refusal(table, game="1,5/3,1").partition("Battle of the Sexes")[2], "--choice-one")
    assert by_group(load(table, game="1,5/3,1", choice_one=option)) == (3 - CHOICES).tolist()


def test_payoffs_that_never_occurred_are_named_in_the_datas_words():
    table = long_table(np.array([[[1, 1], [2, 1], [1, 1]]]), "3,0/5,1").replace({"choice": {1: "C", 2: "D"}})
    assert "when 0 of 2 choose 1 ('D' against 'D')" in refusal(table)
