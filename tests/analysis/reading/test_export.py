"""turnlab's own export."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from analysis import Schedule, load
from tests.analysis.reading.samples import CHOICES, by_group, contents, export, refusal

FOUR = np.concatenate([CHOICES[0], CHOICES[1]], axis=1)[None]


STORED = Path(__file__).parents[2] / "fixtures" / "format-1"


def treatments(*tables):
    return sorted(play.treatment for play in load(pd.concat(tables)).plays)


def test_needs_no_options_and_assumes_nothing(saved):
    table = export(advice=[1, 2] * 12, charge=[0, -12.5] * 12)
    table.loc[[0, 13], "chosen_by"] = ["timeout", "agent"]
    data = load(saved(table))
    (play,) = data.plays
    assert play.choices.tolist() == CHOICES.tolist()
    assert play.group_ids.tolist() == ["k3x9w2mq-s1-g1", "k3x9w2mq-s1-g2"]
    assert (play.stage, play.treatment, play.sessions.tolist()) == ("1", "hint", ["k3x9w2mq"] * 2)
    assert play.chosen_by[:, 0].tolist() == [[1, 0], [0, 2]]
    assert (play.advice == [1, 2]).all()
    assert (play.charges == [0, -12.5]).all()
    assert not play.simulated
    assert data.assumptions == data.warnings == data.left_out == ()
    assert contents(load(saved(table[::-1], sep=";", decimal=","))) == contents(data)


def test_stages_are_games_of_their_own_and_practice_is_counted():
    table = pd.concat(
        [export(CHOICES[:, :2], stage=0, practice=1), export(), export(FOUR, "route_choice_4", stage=2)]
    )
    data = load(table)
    assert [(play.stage, play.schedule.games[0].name) for play in data.plays] == [
        ("1", "route_choice_2"),
        ("2", "route_choice_4"),
    ]
    assert data.left_out[0].startswith("8 choices in the practice rounds of 2 groups")
    assert "rounds 1 to 2 are missing" in refusal(table[(table["stage"] != 1) | (table["round"] > 2)])
    assert "no group finished a round that counts" in refusal(table[table["stage"] == 0])


def test_payoffs_that_change_by_round_and_a_group_that_ended_early():
    first, second = export(), export(game="0,100/0,-200")
    table = first.where(first["round"] < 5, second)
    table.loc[12:, ["rounds_played", "status"]] = [3, "ended"]
    data = load(table[:18])
    assert [play.rounds for play in data.plays] == [6, 3]
    assert {play.schedule for play in data.plays} == {Schedule.parse("1: route_choice_2; 5: 0,100/0,-200")}
    assert data.warnings == ("1 group ended early: k3x9w2mq-s1-g2 after 3 rounds.",)


def test_a_download_in_mid_session_counts_once():
    early, late = export(CHOICES[:, :4], status="playing", pay=1), export()
    assert "still playing" in load(early).warnings[0]
    for files in (early, late), (late, early), (export(status="playing"), late):
        data = load(files)
        assert by_group(data) == CHOICES.tolist()
        assert data.warnings == ()
    assert "conflicting duplicates" in refusal(export(3 - CHOICES), late)


def test_cut_off_between_rounds(saved):
    path = saved(export()[:-2])
    assert refusal(path).startswith("data.csv, row 23: the file is cut off. Group k3x9w2mq-s1-g2 ends here")
    assert [play.rounds for play in load(path, columns="rounds_played=").plays] == [6, 5]
    assert by_group(load(path, export())) == CHOICES.tolist()


def test_cut_off_in_the_practice_of_a_later_session():
    assert "cut off" in refusal(pd.concat([export(), export(session="b", stage=0, practice=1)[:4]]))


def test_a_member_missing_throughout():
    table = export(FOUR, "route_choice_4")
    assert "has 3 players, but the game is for 4" in refusal(table[~table["player"].str.endswith("d")])


def test_a_newer_format_is_refused_whatever_its_columns():
    message = refusal(export(format_version=2).drop(columns="choice"))
    assert "format_version 2" in message
    assert "Upgrade" in message


@pytest.mark.parametrize(
    "header",
    [
        "format_version,session,time,event,by,stage,group,player,round,detail",
        "format_version,session,player,consent,quiz_attempts,strategy",
    ],
)
def test_the_other_exports(header, saved):
    for rows in "", ",".join("1" for _ in header.split(",")):
        message = refusal(saved(f"{header}\n{rows}"))
        assert message.startswith("data.csv is the wrong export")
        assert "`turnlab export`" in message


def test_conditions_join_the_treatment_only_where_they_differ():
    assert treatments(export(show_history=0, experienced=1)) == ["hint"]
    assert treatments(export(), export(session="b", show_history=0)) == ["hint", "hint+no_history"]
    assert treatments(export(), export(game="pd_alternating", session="b", show_history=0)) == ["hint"] * 2
    assert treatments(export(), export(session="b", config="other")) == ["hint+other", "hint+route_choice_2"]
    assert treatments(export(), export(session="b", config="other", treatment="green")) == ["green", "hint"]
    assert treatments(export(), export(stage=2, experienced=1)) == ["hint", "hint"]
    mixed = export(experienced=[1] * 12 + [1, 0] * 6)
    assert treatments(mixed) == ["hint+experienced", "hint+mixed_experience"]
    assert treatments(mixed.assign(chosen_by=["person"] * 12 + ["person", "agent"] * 6)) == ["hint"]


def test_rehearsals_and_demos_count_only_where_there_is_nothing_else():
    rehearsal, demo = export(session="r1", simulated=1), export(session="d1", demo=1)
    data = load(pd.concat([export(), rehearsal, demo]))
    assert by_group(data) == CHOICES.tolist()
    assert "r1 and d1" in data.left_out[0]
    assert "turnlab export --session" in data.left_out[0]
    assert load(rehearsal).plays[0].simulated
    assert "demo" in load(demo).warnings[0]


def test_edited_payoffs_and_options_that_contradict_the_export():
    assert "contradict" in load(export(), game="pd_alternating").warnings[0]
    assert "contradict" in load(export(payoff=1)).warnings[0]
    assert "Leave out --choice-one" in refusal(export(), choice_one=2)
    table = export()
    table.loc[3, "payoffs"] = "[0,300/-100]"
    assert refusal(table).startswith("DataFrame, index 3: The payoff table")
    table.loc[3, "payoffs"] = "[0,1/2,3]"
    assert "no common payoff table in round 2" in refusal(table)


def test_the_labs_stored_export_is_read_cell_for_cell():
    data = load(STORED / "export.csv")
    file = pd.read_csv(STORED / "export.csv", dtype={"session": str, "stage": str}).query("practice == 0")
    names = ["session", "stage", "group", "round", "player", "choice", "payoff", "n1", "optimum"]
    names += ["chosen_by", "advice", "charge", "game", "payoffs", "simulated"]

    def cells(table):
        return sorted(table[names].fillna({"advice": 0}).itertuples(index=False, name=None))

    assert cells(data.decisions) == cells(file)
    assert set(file["chosen_by"]) == {"person", "timeout", "agent"}
    assert ["still playing" in data.warnings[0], "ended early" in data.warnings[1]] == [True, True]
    assert "wrong export" in refusal(STORED / "events.csv")


def test_the_labs_stored_export_after_a_spreadsheet(saved):
    clean, file = contents(load(STORED / "export.csv")), pd.read_csv(STORED / "export.csv")
    book = io.BytesIO()
    file.to_excel(book, index=False)
    assert contents(load(saved(book.getvalue(), "export.xlsx"))) == clean
    german = file.sort_values("choice").to_csv(index=False, sep=";", decimal=",").encode("utf-8-sig")
    assert contents(load(saved(german), STORED / "export.csv")) == clean


def test_people_who_faced_different_agents_are_not_pooled():
    def against(kind, session, since=1):
        table = export(session=session, treatment="agents")
        seat = (table.index % 2 == 1) & (table["round"] >= since)
        return table.assign(chosen_by=np.where(seat, "agent", "person"), agent=np.where(seat, kind, ""))

    assert treatments(against("learner", "a"), against("learner", "b")) == ["agents"]
    assert treatments(against("learner", "a"), against("always_1", "b")) == [
        "agents+always_1",
        "agents+learner",
    ]
    assert treatments(against("learner", "a", since=3), against("always_1", "b", since=3)) == ["agents"]
