"""Each fault gets the file, the place and the remedy."""

import pandas as pd
import pytest

from analysis import load
from tests.analysis.reading.samples import CHOICES, GAME, by_group, long_table, refusal

TABLE = long_table()  # index 16 is player g2a in round 3, and row 18 of the file


def changed(index, column, value):
    table = TABLE.astype(object)
    table.loc[index, column] = value
    return table


FAULTS = {
    "member": (TABLE.drop(16), "row 18: player g2a of group g2 is missing in round 3.", "Restore"),
    "whole member": (TABLE[TABLE["player"] != "g2b"], "row 14: a member is missing from group g2", "Restore"),
    "round": (TABLE.drop([16, 17]), "row 18: round 3 is missing from group g2.", "Restore"),
    "first rounds": (
        TABLE.drop([12, 13, 14, 15]),
        "row 14: rounds 1 to 2 are missing from group g2",
        "Restore",
    ),
    "last row": (TABLE[:-1], "row 24: player g2b of group g2 is missing in round 6.", "cut off"),
    "choice": (
        changed(16, "choice", "NA"),
        "row 18: the choice of player g2a is missing in round 3",
        "Fill in",
    ),
    "third": (
        changed(16, "choice", 3),
        "row 18: '3' is a third choice value (1 row), beside '1' and '2'",
        "correct",
    ),
    "duplicate": (
        pd.concat([TABLE, changed(16, "choice", 2)[16:17]]),
        "row 26: conflicting duplicates. Player g2a of group g2 has another row for round 3 in data.csv, "
        "row 18; they differ in choice ('2', '1').",
        "Delete the wrong row",
    ),
    "new partner": (
        changed([19, 21, 23], "player", "new"),
        "row 14: partners change. Group g2",
        "fixed groups",
    ),
    "no player": (changed(16, "player", None), "row 18: 'player' is empty.", "Fill in"),
    "size": (
        pd.concat([TABLE, TABLE[12::2].assign(player="g2c")]),
        "row 14: group g2 has 3 players",
        "--game",
    ),
    "treatment": (
        TABLE.assign(treatment=["a"] * 20 + ["b"] * 4),
        "row 22: group g2 has treatment 'b' here, but 'a' before.",
        "stage=treatment",
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_broken_group_stops_the_reading(fault, saved):
    table, problem, remedy = FAULTS[fault]
    message = refusal(saved(table), game=GAME)
    assert message.startswith(f"data.csv, {problem}")
    assert remedy in message
    assert message.endswith("--skip-broken.")


@pytest.mark.parametrize("fault", FAULTS)
def test_a_broken_group_can_be_left_out_by_name(fault, saved):
    table, problem, _ = FAULTS[fault]
    data = load(saved(table), game=GAME, skip_broken=True)
    assert by_group(data) == CHOICES[:1].tolist()
    assert data.left_out[0].startswith("1 broken group, with")
    assert f": g2. In data.csv, {problem}" in data.left_out[0]


def test_the_remedy_for_a_changing_treatment_works():
    data = load(FAULTS["treatment"][0], columns="stage=treatment,treatment=treatment", game=GAME)
    assert [(play.treatment, play.rounds) for play in data.plays] == [("a", 6), ("a", 4), ("b", 2)]


def test_a_treatment_written_once_holds_for_the_group():
    table = TABLE.assign(treatment=pd.Series({3: "Hint", 12: "hint", 13: "hint"}))
    assert [(play.treatment, play.groups) for play in load(table).plays] == [("hint", 2)]


def test_skipping_never_leaves_nothing():
    message = refusal(TABLE.drop([4, 16]), skip_broken=True)
    assert "Broken too: 1 more group." in message
    assert "--skip-broken" not in message


def test_group_ids_that_change_while_the_members_stay():
    number = TABLE["group"].str[1].astype(int)
    for ids in number.where(TABLE["round"] % 2 == 1, 3 - number), number + 2 * (TABLE["round"] - 1):
        data = load(TABLE.assign(group=ids))
        assert by_group(data) == CHOICES.tolist()
        assert data.plays[0].group_ids.tolist() == ["1", "2"]
        assert "keeps its first id" in data.assumptions[0]
    assert "--columns stage=NAME" in refusal(TABLE.assign(group=number + 2 * (TABLE["round"] > 3)))


def test_players_matched_anew():
    table = TABLE.copy()
    later = (table["round"] > 3) & table["player"].str.endswith("b")
    table.loc[later, "group"] = table["group"].map({"g1": "g2", "g2": "g1"})
    assert "partners change. Player g1b has group g1 in round 1, but group g2 in round 4" in refusal(table)
    table = table.assign(block=(table["round"] > 3) + 1).drop(columns="payoff")
    data = load(table, columns="stage=block", game=GAME)
    assert data.plays[1].player_ids.tolist() == [["g1a", "g2b"], ["g1b", "g2a"]]


@pytest.mark.parametrize("value", ["", "three", "2.5", "-1", "1e99"])
def test_a_round_that_is_no_round(value, saved):
    assert refusal(saved(changed(16, "round", value))).startswith("data.csv, row 18: 'round' is")


def test_a_file_cut_anywhere_in_its_last_group_is_noticed(saved):
    text = TABLE.astype({"payoff": int}).assign(note="x").to_csv(index=False, lineterminator="\n")
    round_5 = text.index("g2,5")
    for end in range(round_5 + 1, text.index("g2,6") - 2, 3):
        if text[:end].rsplit("\n", 1)[1].count(",") < 5:
            assert "cut off" in refusal(saved(text[:end]), game=GAME)
    assert refusal(saved(text[: round_5 + 6] + "\n")).startswith(
        "data.csv, row 22: the file is cut off after 3 of"
    )
    for data in load(saved(text[:round_5])), load(saved(text[: round_5 + 6]), skip_broken=True):
        assert by_group(data) == [CHOICES[0].tolist(), CHOICES[1, :4].tolist()]
        assert "g2 after 4 rounds. If that is not so, the file is cut off" in data.warnings[0]


def test_rows_that_do_not_fit_the_header(saved):
    text = TABLE.to_csv(index=False, lineterminator="\n")
    assert "row 6: there are more cells than the header's 5" in refusal(saved(text.replace("300.0", "300,5")))
    assert "row 6: a quotation mark opens" in refusal(saved(text.replace("g1,3,g1a", 'g1,3,"g1a')))
