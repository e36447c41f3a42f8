"""A row for each group, a row with the other's choice, and the rows that --only keeps."""

import numpy as np
import pandas as pd
import pytest

from analysis import Game, load
from analysis.data.play import CHOSEN_BY
from tests.analysis.reading.samples import (
    CHOICES,
    GAME,
    by_group,
    contents,
    games,
    long_table,
    per_app,
    refusal,
    supergames,
    units,
    wide,
    with_other,
)

TABLE = long_table()
OTHER = CHOSEN_BY.index("other")


def row_per_group(table=TABLE, name="{}{}", seats="1234"):
    shared = [column for column in ("supergame", "group", "round") if column in table]
    seated = table.assign(seat=table.groupby(shared).cumcount()).pivot(index=shared, columns="seat")
    return seated.set_axis([name.format(stem, seats[k]) for stem, k in seated.columns], axis=1).reset_index()


@pytest.mark.parametrize(
    ("name", "seats"),
    [("{}{}", "12"), ("{}_{}", "ab"), ("{}{}", "AB"), ("{}.{}", "01"), ("{}_p{}", "12"), ("P{1}_{0}", "12"),
     ("player_{1}_{0}", "ab"), ("{1} {0}", ["Row", "Column"])],
)  # fmt: skip
def test_sets_of_columns_in_any_spelling(name, seats, saved):
    data = load(saved(row_per_group(name=name, seats=seats)))
    assert contents(data) == contents(load(TABLE))
    assert "Each row holds a whole group's round" in data.assumptions[0]


def test_a_set_for_four_and_a_set_named_by_its_stem():
    four = np.concatenate([CHOICES[0], CHOICES[1]], axis=1)[None]
    assert (
        by_group(load(row_per_group(long_table(four, "route_choice_4")), game="route_choice_4"))
        == four.tolist()
    )
    answers = row_per_group(TABLE.rename(columns={"choice": "pick", "player": "name"}))
    assert "--columns choice=pick" in refusal(answers)
    assert contents(load(answers, columns="choice=pick,player=name")) == contents(load(TABLE))


def test_columns_that_are_named_after_players_and_hold_their_choices():
    table = row_per_group(TABLE[["group", "round", "choice"]].rename(columns={"choice": "player"}))
    assert "--columns choice=player" in refusal(table)
    assert by_group(load(table, columns="choice=player", game=GAME)) == CHOICES.tolist()


def test_the_group_is_found_without_its_column():
    table = row_per_group()
    assert load(table.drop(columns="group")).plays[0].group_ids.tolist() == ["g1a+g1b", "g2a+g2b"]
    anonymous = table.drop(columns=["player1", "player2"])
    for each in anonymous, anonymous.rename(columns={"group": "game"}), anonymous.drop(columns="group"):
        data = load(each)
        assert (by_group(data), units(data)) == (CHOICES.tolist(), [1, 1])


@pytest.mark.parametrize("columns", [None, "player=player1,partner=player2,choice=choice1"])
def test_a_name_in_both_seats_and_two_names_in_both_orders(columns):
    meetings = [("x", "y", 1, 1), ("y", "x", 2, 2), ("x", "x", 1, 2)]
    rows = [(t, *meeting) for meeting in meetings for t in (1, 2)]
    table = pd.DataFrame(rows, columns=["round", "player1", "player2", "choice1", "choice2"])
    (play,) = load(table, game=GAME, columns=columns).plays
    assert dict(zip(play.group_ids, play.choices[:, 0].tolist(), strict=True)) == {
        "x+y": [1, 1], "y+x": [2, 2], "x (1)+x (2)": [1, 2],
    }  # fmt: skip


def test_a_tournament_whose_pairs_get_different_letters():
    parts = []
    for (one, two), letters in ("xx", "CF"), ("xy", "CF"), ("yx", "GO"):
        own, other = (
            np.array(list(letters))[choices - 1] for choices in (CHOICES[0, :, 0], 3 - CHOICES[0, :, 1])
        )
        pays = long_table(CHOICES[:1], "1,5/3,1")["payoff"].to_numpy().reshape(-1, 2)
        parts.append(
            pd.DataFrame(
                {
                    "round": range(1, 7),
                    "player1": one,
                    "player2": two,
                    "answer1": own,
                    "answer2": other,
                    "points1": pays[:, 0],
                    "points2": pays[:, 1],
                    "total1": pays[:, 0].cumsum(),
                    "total2": pays[:, 1].cumsum(),
                }
            )
        )
    data = load(pd.concat(parts))
    assert games(data) == {("1", ""): "1,5/3,1"}
    assert by_group(data) == [CHOICES[0].tolist()] * 2 + [CHOICES[0, :, ::-1].tolist()]


def test_seats_that_change_places_within_a_game_are_one_game():
    table = row_per_group().drop(columns="group")
    turned = table.rename(columns=lambda name: name.translate(str.maketrans("12", "21")))
    assert by_group(load(table.where(table["round"] % 2 == 0, turned))) == CHOICES.tolist()


def test_numbered_columns_that_are_a_persons_own():
    names = {"player": "player1", "partner": "player2", "choice": "choice1", "other_choice": "choice2"}
    table = with_other(TABLE).drop(columns=["group", "payoff"]).rename(columns=names)
    assert "--columns player=player1,partner=player2,choice=choice1" in load(table, game=GAME).warnings[0]
    data = load(table, game=GAME, columns="player=player1,partner=player2,choice=choice1")
    assert by_group(data) == CHOICES.tolist()
    tasks = TABLE.rename(columns={"choice": "choice1"}).assign(choice2=1)
    assert "no column for choice" in refusal(tasks)
    assert by_group(load(tasks, columns="choice=choice1")) == CHOICES.tolist()


def test_a_fault_in_a_groups_row_names_that_row(saved):
    table = row_per_group().astype(object)
    table.loc[8, "choice2"] = None
    assert refusal(saved(table)).startswith(
        "data.csv, row 10: the choice of player g2b is missing in round 3"
    )


def test_a_row_for_each_pair_of_a_battle_of_the_sexes_and_of_supergames():
    table = row_per_group(long_table(game="1,5/3,1"))
    data = load(table.assign(choice2=3 - table["choice2"]))
    assert (by_group(data), games(data)) == (CHOICES.tolist(), {("1", ""): "1,5/3,1"})
    table = row_per_group(supergames())
    assert contents(load(table)) == contents(load(supergames()))
    assert (
        units(load(table.drop(columns="group")))
        == units(load(table.drop(columns=["player1", "player2"])))
        == [8]
    )


VIEWS = with_other(TABLE).drop(columns=["group", "partner"])
SEEN = [each.tolist() for group in CHOICES for each in (group, group[:, ::-1])]


@pytest.mark.parametrize(
    "name", ["other_choice", "other.choice", "OpponentDecision", "action_opp", "opponent", "x"]
)
def test_each_persons_view_is_a_game_with_a_seat_that_is_not_scored(name):
    data = load(VIEWS.rename(columns={"other_choice": name}), columns="other=x" if name == "x" else None)
    assert by_group(data) == SEEN
    assert (data.plays[0].chosen_by == [0, OTHER]).all()
    assert games(data) == {("1", ""): "0,300/-100,-200"}
    assert data.plays[0].units.tolist() == ["g1a", "g1a", "g2a", "g2a"]
    assert repr(data).startswith("Dataset of 4 groups and 24 decisions")


def test_the_others_column_is_not_used_where_they_have_rows():
    for dropped in "group", "partner":
        assert by_group(load(with_other(TABLE).drop(columns=dropped))) == CHOICES.tolist()
    assert by_group(load(with_other(TABLE).drop(columns="partner").assign(group="cohort"))) == SEEN


def test_play_against_a_computer_in_otrees_exports():
    table = per_app(np.ones((2, 3, 2), int)).assign(**{"group.id_in_subsession": 1, "player.payoff": 0})
    table["player.computer_choice"] = 1
    table.loc[table["participant.code"] == "g2b", ["player.choice", "player.computer_choice"]] = None
    for each in table, wide(table):
        data = load(each, game=GAME)
        assert by_group(data) == [[[1, 1]] * 3] * 3
        assert units(data) == [1, 1, 1]
    against_one = VIEWS[VIEWS["player"].str.endswith("a")].assign(opponent="tit for tat")
    assert by_group(load(against_one)) == CHOICES.tolist()


def test_views_of_a_battle_of_the_sexes():
    table = long_table(game="1,5/3,1").assign(role=["row", "column"] * 12)
    table["choice"] = np.where((table["role"] == "row") == (table["choice"] == 1), "opera", "match")
    assert by_group(load(with_other(table).drop(columns=["group", "partner"]))) == SEEN


def test_a_battle_of_the_sexes_against_a_computer():
    table = with_other(long_table(CHOICES[:1], "0,10/7,0")).assign(
        computer_points=lambda t: t["payoff"].shift(-1)
    )[::2]
    table = table.drop(columns=["group", "partner"]).assign(other_choice=3 - table["other_choice"])
    one_side = table.drop(columns="computer_points")
    assert load(one_side).warnings[0].endswith("--choice-one 'own=1|other=2'.")
    for data in load(table), load(one_side, choice_one="own=1|other=2"):
        assert (by_group(data), games(data)) == (CHOICES[:1].tolist(), {("1", ""): "0,10/7,0"})


def test_the_other_seat_with_labels_of_its_own():
    table = VIEWS.replace({"choice": {1: "C", 2: "D"}, "other_choice": {1: "cooperate", 2: "defect"}})
    assert by_group(load(table, columns="other=other_choice")) == SEEN
    table = VIEWS.replace({"other_choice": {1: "left", 2: "right"}})
    assert "--choice-one 'other=left|own=1'" in refusal(table, columns="other=other_choice")


def test_sessions_that_the_file_omits_are_found_from_the_lengths_of_their_supergames():
    one, two = (with_other(supergames(lengths, seed=1)) for lengths in ((3, 1, 4), (2, 1, 4)))
    table = pd.concat([one, two.assign(player="x" + two["player"])]).drop(columns=["group", "partner"])
    assert units(load(table)) == [12, 12]
    # Once a view is missing, lengths prove nothing, and views that look alike may be one game.
    assert units(load(table[(table["player"] != "p1") | (table["supergame"] != 1)])) == [23]


def test_a_conflict_names_each_column_once():
    views = with_other(TABLE).drop(columns=["group", "partner", "payoff"])
    message = refusal(pd.concat([views, views[:1].assign(choice=2)]), game=GAME)
    assert "they differ in choice ('2', '1')." in message
    rows = row_per_group(TABLE.drop(columns="payoff"))
    message = refusal(pd.concat([rows, rows[:1].assign(choice1=2)]), game=GAME)
    assert "they differ in choice ('2', '1')." in message


def test_no_way_to_pair_the_rows():
    assert "no way to pair the rows" in refusal(TABLE.drop(columns="group"))


BOTH = pd.concat([TABLE.assign(arm="a, b", day=1), TABLE.assign(arm="c", day=2, choice="broken", round="?")])


@pytest.mark.parametrize(
    "only",
    [
        "day=1",
        "DAY = 1.0",
        "arm=a, b",
        {"day": 1},
        {"day": [1, 3]},
        ["day=1", "day=2", "arm=a, b"],
        "day=1,arm=A, B",
    ],
)
def test_only_keeps_the_rows_that_can_be_read(only):
    data = load(BOTH, only=only)
    assert by_group(data) == CHOICES.tolist()
    assert "24 rows without" in data.left_out[0]


def test_only_across_files_layouts_and_roles():
    assert by_group(load(TABLE[:12], TABLE[12:], only="group=g2", game=GAME)) == CHOICES[1:].tolist()
    assert by_group(load(TABLE, only="group=g1,g2")) == CHOICES.tolist()
    assert by_group(load(row_per_group(), only="player1=g1a")) == CHOICES[:1].tolist()
    assert by_group(load(wide(per_app()), only="group=1")) == CHOICES[:1].tolist()
    assert by_group(load(TABLE.replace({"g1": "007", "g2": "7"}), only="group=007")) == CHOICES[:1].tolist()


@pytest.mark.parametrize(
    ("only", "words"),
    [("day", "COLUMN=VALUE"), ("dya=1", "Did you mean 'day'?"), ("day=3", "'day' holds '1' and '2'"),
     (["day=1", "arm=c"], "without day=1 and arm=c"), (5, "a dict")],
)  # fmt: skip
def test_mistakes_with_only(only, words):
    assert words in refusal(BOTH, only=only)


def test_routes_fit_the_size_of_each_group():
    routes = "C1=900 D1=300 C2=100 D2=100"
    four = long_table(np.ones((1, 3, 4), int), "route_choice_4").assign(stage="four")
    both = pd.concat([TABLE.drop(columns="payoff").assign(stage="two"), four])
    assert games(load(both, game=routes)) == {
        ("four", ""): str(Game.parse("route_choice_4")),
        ("two", ""): str(Game.route_choice(2, 900, 300, 100, 100)),
    }
    assert games(load(both, game=f"four={routes}|two=3,0/5,1"))["two", ""] == "3,0/5,1"
    assert len(load(four, game=f"1: {routes}; 3: 1,1,1,1/0,0,0,0").plays[0].schedule.games) == 2
    assert "each of C1, D1, C2 and D2" in refusal(four, game="C1=900 D1=300 C2=100")


def test_the_limit_on_a_groups_size():
    crowd = pd.DataFrame({"group": 1, "round": 1, "player": range(10_001), "choice": 1})
    assert "has 10,001 players, and the limit is 10,000" in refusal(crowd)
