"""Supergames, and the units that are independent where people meet again."""

import numpy as np
import pandas as pd
import pytest

from analysis import load
from tests.analysis.reading.samples import (
    CHOICES,
    by_group,
    contents,
    export,
    games,
    long_table,
    refusal,
    supergames,
    units,
    with_other,
)

TABLE = supergames()


def matches(data):
    return sorted((int(match), play.rounds) for play in data.plays for match in play.matches)[::2]


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        TABLE.rename(columns={"supergame": "Match"}),
        TABLE.rename(columns={"supergame": "game"}),
        TABLE.assign(supergame=TABLE["supergame"] - 1),
        TABLE.assign(group=TABLE["group"] + TABLE["supergame"].astype(str)).rename(
            columns={"supergame": "match"}
        ),
        TABLE.assign(round=TABLE.groupby("player").cumcount() + 1).rename(columns={"supergame": "match"}),
        with_other(TABLE).drop(columns="group").rename(columns={"supergame": "match_id"}),
    ],
)
def test_short_supergames_are_one_game_and_one_condition(table):
    data = load(table)
    assert games(data) == {("1", ""): "3,0/5,1"}
    assert matches(data) == [(1, 3), (2, 1), (3, 4), (4, 2)]
    assert (units(data), data.warnings) == ([8], ())
    assert "8 groups of 2, 1 to 4 rounds" in repr(data)
    assert contents(load(data.decisions)) == contents(data)


def test_columns_that_only_share_the_name():
    table = long_table()
    seated = table.assign(player=[1, 2] * 12)
    for each in table, seated:
        for values in table["payoff"].isin([0, -200]), table["group"].str[1], 1:
            data = load(each.assign(match=values))
            assert (by_group(data), data.plays[0].matches, data.plays[0].units) == (
                CHOICES.tolist(),
                None,
                None,
            )
    assert by_group(load(table.rename(columns={"group": "match"}))) == CHOICES.tolist()


def counted_through(table):
    return table.assign(round=table.groupby("player").cumcount() + 1)


def test_matches_are_seen_without_partners_and_with_rounds_that_run_on():
    views = counted_through(with_other(supergames((3, 5, 4)))).drop(columns=["group", "partner"])
    data = load(views.rename(columns={"supergame": "match"}))
    assert sorted(set(matches(data))) == [(1, 3), (2, 5), (3, 4)]
    assert (units(data), data.warnings) == ([12], ())

    unnumbered = load(views.drop(columns="supergame"))
    assert units(unnumbered) == [4]
    assert "partners seem to change" in unnumbered.warnings[0]


def test_a_column_of_another_name_that_numbers_the_matches_is_suggested():
    table = counted_through(with_other(supergames((3, 5, 4)))).drop(columns=["group", "other_choice"])
    assert "Try --columns match=block." in refusal(table.rename(columns={"supergame": "block"}))


def test_named_games_are_stages():
    table = pd.concat([long_table().assign(game="roads"), long_table(game="3,0/5,1").assign(game="dilemma")])
    assert games(load(table)) == {("dilemma", ""): "3,0/5,1", ("roads", ""): "0,300/-100,-200"}


def test_the_session_is_the_unit_where_partners_change_and_a_matching_group_overrides_it():
    table = pd.concat([TABLE.assign(session="mon"), supergames(seed=1).assign(session="tue")])
    data = load(table)
    assert {unit for play in data.plays for unit in play.units} == {"mon", "tue"}
    assert "2 independent units, one for each session" in data.assumptions[-1]
    halves = pd.concat(
        [
            TABLE.assign(cohort=1),
            TABLE.assign(cohort=2, group="x" + TABLE["group"], player="x" + TABLE["player"]),
        ]
    )
    assert units(load(halves)) == [8, 8]
    assert units(load(halves.assign(session="mon"))) == [16]
    assert units(load(halves.assign(session="mon"), columns="matching_group=cohort")) == [8, 8]


def test_partners_who_stay_together_are_a_unit_of_their_own():
    for part in "stage", "supergame":
        table = pd.concat([long_table().assign(session="mon", **{part: k}) for k in (1, 2, 3)])
        assert units(load(table)) == [3, 3]
    assert load(long_table().assign(session="mon")).plays[0].units is None


def test_games_by_treatment_and_by_match():
    high = supergames(seed=3, game="4,0/5,1").assign(treatment="high")
    table = pd.concat([TABLE.assign(treatment="low"), high])
    expected = {("1", "high"): "4,0/5,1", ("1", "low"): "3,0/5,1"}
    assert games(load(table)) == expected
    assert units(load(table)) == [8, 8]
    bare = table.drop(columns="payoff")
    assert "--game='high=TABLE|low=TABLE'" in refusal(bare)
    assert games(load(bare, game="low=3,0/5,1|high=4,0/5,1")) == expected
    assert len(games(load(bare, game={"low": "3,0/5,1", "high": "4,0/5,1"}, only="treatment=low"))) == 1
    assert "the treatments are high and low" in refusal(bare, game="middle=3,0/5,1")
    changing = pd.concat([long_table().assign(supergame=1), long_table(game="3,0/5,1").assign(supergame=2)])
    for options in {}, {"game": "1=route_choice_2|2=3,0/5,1"}:
        assert [str(play.schedule) for play in load(changing, **options).plays] == [
            "0,300/-100,-200",
            "3,0/5,1",
        ]


def test_a_mistyped_payoff_among_supergames_is_named():
    table = TABLE.copy()
    table.loc[12, "payoff"] = 77
    assert refusal(table).startswith("DataFrame, index 12: no single payoff table fits")


@pytest.mark.parametrize("slip", [None, "#REF!"])
def test_a_slip_in_a_matchs_number_does_not_make_a_new_match(slip):
    table = with_other(TABLE).drop(columns=["group", "partner"]).astype({"supergame": object})
    table.loc[0, "supergame"] = slip
    assert refusal(table).startswith("DataFrame, index 0: the match is")


def test_partners_that_change_every_round():
    strangers = supergames([1] * 9, people=6)
    by_round = strangers.assign(round=strangers["supergame"])
    for table in (
        strangers,
        by_round.drop(columns="supergame"),
        with_other(by_round).drop(columns=["group", "supergame"]),
    ):
        message = refusal(table)
        assert "partners change every round" in message
        assert "--" not in message


def lab_matches(matching_group, players):
    parts = (export(match=k, matching_group=matching_group, player=each) for k, each in enumerate(players, 1))
    return pd.concat(part.assign(group=part["group"] + f"-{k}") for k, part in enumerate(parts))


def test_the_labs_matches_pool_by_matching_group():
    first, second = (
        np.repeat(pairs, 6, axis=0).ravel() for pairs in ([["a", "b"], ["c", "d"]], [["a", "c"], ["b", "d"]])
    )
    data = load(lab_matches("k3x9w2mq-m1", [first, second]))
    (play,) = data.plays
    assert (play.matches.tolist(), set(play.units)) == ([1, 2, 1, 2], {"k3x9w2mq-m1"})
    assert data.assumptions == data.warnings == ()
    assert contents(load(data.decisions)) == contents(data)
    assert units(load(lab_matches("", [first, first]))) == [2, 2]
    (play,) = load(export(match=1, matching_group="")).plays
    assert play.units is play.matches is None
