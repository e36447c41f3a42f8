"""What comes twice counts once, and different groups are never merged."""

import pandas as pd

from analysis import load, simulate
from tests.analysis.reading.samples import CHOICES, GAME, by_group, long_table, refusal

TABLE = long_table()


def seated(table):
    """Players 1 and 2 in every group."""
    return table.assign(player=table["player"].str[-1].map({"a": 1, "b": 2}))


def test_a_file_given_twice_counts_once(saved):
    data = load(saved(TABLE, "a.csv"), saved(TABLE[::-1], "copy/a.csv", sep=";"))
    assert by_group(data) == CHOICES.tolist()
    assert data.sources == ("a.csv", "a.csv (2)")
    assert data.left_out == ("24 duplicate rows of a.csv (2): what is also in a.csv counts once.",)
    assert "twice" in load(pd.concat([TABLE, TABLE[:3]])).left_out[0]


def test_files_by_group_by_round_or_by_player_are_joined(saved, tmp_path):
    for by in TABLE["group"], TABLE["round"] > 2, TABLE["player"]:
        assert by_group(load([part for _, part in TABLE.groupby(by)])) == CHOICES.tolist()
    saved(TABLE[:12], "a.csv"), saved(TABLE[12:], "b.csv")
    assert by_group(load(tmp_path / "*.csv")) == by_group(load(tmp_path.glob("*.csv"))) == CHOICES.tolist()


def test_ids_may_repeat_across_groups_sessions_and_treatments():
    assert by_group(load(seated(TABLE))) == CHOICES.tolist()
    for column in "session", "treatment":
        table = seated(TABLE).rename(columns={"group": column}).assign(group=1)
        data = load(table)
        assert by_group(data) == CHOICES.tolist()
        assert [session for play in data.plays for session in play.sessions] == ["g1", "g2"]


def test_an_unknown_column_that_tells_groups_apart_is_named():
    table = seated(TABLE).rename(columns={"group": "day"}).assign(group=1)
    assert "they differ in day ('g2', 'g1')" in refusal(table)
    assert by_group(load(table, columns="session=day")) == CHOICES.tolist()


def test_files_that_each_number_their_groups_from_one(saved):
    for first, second in (
        (seated(TABLE), seated(long_table(3 - CHOICES))),
        (TABLE, long_table(3 - CHOICES).assign(player=TABLE["player"] + "x")),
    ):
        data = load(saved(first, "mon.csv"), saved(second, "tue.csv"), saved(second, "tue again.csv"))
        assert by_group(data) == [*CHOICES.tolist(), *(3 - CHOICES).tolist()]
        assert data.plays[0].sessions.tolist() == ["mon.csv", "mon.csv", "tue.csv", "tue.csv"]
        assert data.plays[0].group_ids.tolist() == ["g1", "g2", "g1", "g2"]
        assert "same ids for different groups" in data.assumptions[0]


def test_a_copy_with_an_edit_is_a_conflict_unless_files_are_declared_sessions(saved):
    edited = TABLE.copy()
    edited.loc[0, "choice"] = 2
    paths = saved(TABLE, "a.csv"), saved(edited, "b.csv")
    message = refusal(paths)
    assert message.startswith("b.csv, row 2: conflicting duplicates")
    assert "a.csv, row 2" in message
    assert "session=@file" in message
    assert len(by_group(load(paths, columns="session=@file", game=GAME))) == 4


def test_files_as_treatments(saved):
    data = load(saved(TABLE, "hint.csv"), saved(TABLE, "none.csv"), columns="treatment=@file")
    assert [(play.treatment, play.groups) for play in data.plays] == [("hint.csv", 2), ("none.csv", 2)]


def test_simulations_with_other_seeds_are_other_groups():
    one, two = (simulate(GAME, groups=12, rounds=9, seed=seed) for seed in (1, 2))
    (play,) = load(one.decisions, two.decisions, one.decisions).plays
    assert play.simulated
    assert play.choices.tolist() == [*one.choices.tolist(), *two.choices.tolist()]
