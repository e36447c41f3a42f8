"""oTree's own exports of other people's games."""

import numpy as np
import pandas as pd
import pytest

from analysis import load
from tests.analysis.reading.samples import CHOICES, GAME, by_group, per_app, refusal, wide

ROUND, GROUP, CODE = "subsession.round_number", "group.id_in_subsession", "participant.code"
both_exports = pytest.mark.parametrize("export", [lambda table: table, wide], ids=["per-app", "wide"])


def blanked(table, rows):
    table = table.copy()
    table.loc[rows, ["player.choice", "player.payoff"]] = [None, 0]
    return table


@both_exports
def test_needs_no_options(export, saved):
    data = load(saved("\ufeff" + export(per_app()).to_csv(index=False)))
    (play,) = data.plays
    assert play.choices.tolist() == CHOICES.tolist()
    assert play.schedule.games[0].name == GAME
    assert (play.group_ids.tolist(), play.sessions.tolist()) == (["1", "2"], ["yf7q3ypx"] * 2)
    assert play.player_ids.tolist() == [["g1a", "g1b"], ["g2a", "g2b"]]
    assert data.warnings == data.left_out == ()


@both_exports
def test_sessions_of_other_lengths_share_group_numbers(export, saved):
    short = per_app(CHOICES[:1, :3], session="zz9").assign(**{CODE: lambda table: "z" + table[CODE]})
    data = load(saved(export(pd.concat([per_app(), short]))))
    assert by_group(data) == [*CHOICES.tolist(), CHOICES[0, :3].tolist()]
    assert data.left_out == ()


@both_exports
def test_unused_seats_and_drop_outs(export, saved):
    table = per_app(np.concatenate([CHOICES, CHOICES]))
    left = (table[GROUP] == 2) & ((table[ROUND] > 4) | (table[ROUND] == 4) & (table[CODE] == "g2b"))
    alone = (table[GROUP] == 4) & ((table[ROUND] > 1) | (table[CODE] == "g4b"))
    data = load(saved(export(blanked(table, left | alone | (table[GROUP] == 3)))))
    assert by_group(data) == [CHOICES[0].tolist(), CHOICES[1, :3].tolist()]
    never, early = data.left_out
    assert never.startswith("2 groups that never finished a round")
    assert never.endswith("with 1 choice: 3 (session yf7q3ypx) and 4 (session yf7q3ypx).")
    assert early.endswith("with 1 choice: 2 (session yf7q3ypx) from round 4.")
    assert data.warnings == ()


def test_a_spare_seat_in_a_group_that_played_on():
    table = per_app()
    spare = blanked(table, table.index)[table[CODE] == "g1a"].assign(
        **{CODE: "spare", "participant.visited": 0}
    )
    data = load(pd.concat([table, spare]))
    assert by_group(data) == CHOICES.tolist()
    assert data.left_out == ("1 unused seat: spare.",)


def test_an_early_download_with_provisional_groups_and_payoffs():
    table = per_app()
    early = blanked(table, (table[ROUND] > 3) | (table[ROUND] == 3) & (table[CODE] != "g1a"))
    early.loc[early[ROUND] == 3, "player.payoff"] = 0
    early.loc[early[ROUND] > 3, GROUP] = 1
    assert by_group(load(early, game=GAME)) == CHOICES[:, :2].tolist()
    for files in (early, table), (table, early):
        data = load(files)
        assert by_group(data) == CHOICES.tolist()
        assert data.warnings == ()


@both_exports
def test_a_field_of_another_name_is_offered(export):
    table = export(per_app().rename(columns={"player.choice": "player.lane"}))
    assert "--columns choice=player.lane" in refusal(table)
    for name in "player.lane", "lane", "routes.1.player.lane":
        assert by_group(load(table, columns={"choice": name})) == CHOICES.tolist()


@both_exports
def test_the_wrong_export(export, saved):
    table = per_app()
    for wrong in table.drop(columns="player.choice"), blanked(table, table.index):
        message = refusal(saved(export(wrong)), game=GAME)
        assert message.startswith("data.csv is the wrong export")
        assert "`turnlab export`" in message
        assert "`custom_export`" in message


def test_a_wide_export_whose_live_sessions_would_be_passed_over():
    live = wide(per_app(session="live1").drop(columns="player.choice"), app="live")
    table = pd.concat([live, wide(per_app())], ignore_index=True)
    message = refusal(table)
    assert "wrong export for the app live" in message
    assert "--part routes" in message
    assert by_group(load(table, part="routes")) == CHOICES.tolist()


def test_several_apps_with_decisions():
    first, second = wide(per_app()), wide(per_app(3 - CHOICES), app="again")
    table = first.join(second.filter(like="again."))
    assert "apps routes and again" in refusal(table)
    assert "no app 'third'" in refusal(table, part="third")
    data = load(table, part="again")
    assert by_group(data) == (3 - CHOICES).tolist()
    assert data.left_out == ("DataFrame: 1 other app: routes.",)
    assert {play.stage for play in load(table, part="routes,again").plays} == {"routes", "again"}


def test_a_place_in_a_wide_export(saved):
    table = per_app()
    table.loc[16, "player.choice"] = 0
    message = refusal(saved(wide(table)))
    assert message.startswith("data.csv, row 4, columns of round 3: '0' is a third choice value")
    assert "times out" in message


def test_a_payoff_field_that_the_app_never_set():
    table = per_app().assign(**{"player.payoff": 0.0})
    assert by_group(load(table.assign(**{"player.points": per_app()["player.payoff"]}))) == CHOICES.tolist()
    assert "no payoffs" in refusal(table)
    assert load(table, game=GAME).warnings == ()


def test_bots_and_demos():
    assert load(per_app().assign(**{"participant._is_bot": 1})).plays[0].simulated
    table = pd.concat([per_app(), per_app(session="demo1").assign(**{"session.is_demo": 1})])
    assert "demo1" in load(table).left_out[0]
    assert len(by_group(load(table))) == 2
    assert len(by_group(load(table, columns="demo="))) == 4
