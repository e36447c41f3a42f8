"""The audit must notice a damaged export, and a server that says one thing and stores another."""

import csv
import io
from dataclasses import replace

import pytest

from turnlab.design import Design
from turnlab.design.config import Config
from turnlab.rehearsal import timing
from turnlab.rehearsal.audit import Audit
from turnlab.rehearsal.rehearse import Rehearsal
from turnlab.rehearsal.script import Script, Turn

PAY = "is due"


@pytest.fixture(scope="module")
def played(server):
    changes = {"rounds": 5, "intro": False, "starting_points": 5000}
    rehearsal = Rehearsal(server.client, "route_choice_guidance", 2, changes)
    rehearsal.play()
    return rehearsal, server.client.export(rehearsal.code).decode()


@pytest.fixture
def rows(played):
    return list(csv.DictReader(io.StringIO(played[1])))


@pytest.fixture
def details(played, server):
    return server.client.session(played[0].code)


@pytest.fixture
def found(played, rows, details):
    rehearsal = played[0]
    return lambda: "\n".join(
        Audit(rehearsal.code, rehearsal.people, rows, rehearsal.design, details).mismatches()
    )


def test_the_true_export_passes(found, rows):
    assert (found(), len(rows)) == ("", 10)


@pytest.mark.parametrize(
    ("column", "change", "complaint"),
    [
        ("choice", lambda old: 3 - int(old), "round 2 sent"),
        ("response_ms", lambda old: 77, "after 77 ms is stored"),
        ("payoff", lambda old: int(old) + 100, "does not follow the payoff table"),
        ("charge", lambda old: int(old) + 1, "does not follow the payoff table"),
        ("n1", lambda old: int(old) + 1, "does not follow the payoff table"),
        ("optimum", lambda old: 1 - int(old), "wrong feedback"),
        ("chosen_by", lambda old: "agent", "not what is stored"),
        ("chosen_by", lambda old: "timeout", "round 2"),
        ("round", lambda old: 3, "stored twice"),
        ("player", lambda old: "somebody-p9", "saw a result that is not stored"),
        ("points", lambda old: int(old) + 1, "the export says otherwise"),
        ("pay", lambda old: f"{float(old) + 0.01:.2f}", PAY),
    ],
)
def test_a_changed_cell(found, rows, column, change, complaint):
    rows[2][column] = str(change(rows[2][column]))
    assert complaint in found()


@pytest.mark.parametrize("gone", [slice(4, 5), slice(4, 6), slice(8, None), slice(None)])
def test_missing_rows(found, rows, gone):
    del rows[gone]
    assert found().count("saw a result that is not stored") == 10 - len(rows)


def test_a_doubled_row(found, rows):
    rows.append(rows[3])
    assert "p2 in stage 1, round 2 is stored twice" in found()


def test_a_game_that_stopped_short(found, rows):
    rows[:] = [row | {"rounds_played": "4"} for row in rows[:8]]
    assert "played 4 rounds of 5" in found()


def test_a_cent_too_much_in_otree(found, details):
    details["participants"][0]["payoff_in_real_world_currency"] += 0.01
    assert "but oTree says" in found()


def test_wrong_pay_on_the_screen(found, played, monkeypatch):
    monkeypatch.setattr(played[0].people[1], "pay", "4.99")
    assert found().endswith("but the pay page says 4.99")


def test_a_wrong_total_on_the_screen(found, played, monkeypatch):
    monkeypatch.setattr(played[0].people[0].script.turn(1, 3), "total", 1)
    assert "round 3 was shown 1 points" in found()


def test_strangers_who_meet_again(played, rows, details):
    rehearsal = played[0]
    config = replace(rehearsal.design.config, matches=2, rematching="perfect_stranger", matching_group_size=4)
    again = [row | {"match": "2", "group": "again"} for row in rows]
    audit = Audit(rehearsal.code, rehearsal.people, rows + again, Design(config), details)
    assert any("met 2 times" in each for each in audit.mismatches())


def test_an_answer_that_is_not_stored_as_given(played, monkeypatch):
    rehearsal, export = played
    monkeypatch.setitem(rehearsal.people[0].answers, "age", "77")
    assert "answered age with '77'" in rehearsal.check(export.encode()).examples[0]


def test_the_verdict_counts_mismatches(played):
    rehearsal, export = played
    verdict = rehearsal.check(export.partition("\n")[0].encode())
    assert verdict.mismatches >= 10 == len(verdict.examples)


RESULT = {"round": 1, "choice": 1, "payoff": 0}
WAITING = {"phase": "wait", "round": 1, "choice": 1}
CLOSED = {"phase": "choose", "round": 2, "last": RESULT}


@pytest.mark.parametrize(
    ("first", "second", "complaint"),
    [
        (WAITING, {"phase": "choose", "round": 1}, "asked again"),
        (CLOSED, {"phase": "choose", "round": 1}, "asked again"),
        (CLOSED, CLOSED | {"last": RESULT | {"payoff": 300}}, "two results"),
        (WAITING, WAITING | {"choice": 2}, "was not sent"),
    ],
)
def test_a_server_that_goes_back_on_its_word(first, second, complaint):
    script = Script(Design(Config()), 1, 0)
    script.turn(1, 1).choice = 1
    for _ in range(2):
        script.note({"stage": 1, "total": 0} | first, 0)
    assert not script.complaints
    script.note({"stage": 1, "total": 0} | second, 0)
    assert [complaint in each for each in script.complaints] == [True]


def test_latency_runs_from_the_last_choice_to_the_last_result():
    turns = [Turn(sent=1.0, received=3.25, result=RESULT), Turn(sent=3.0, received=3.5, result=RESULT)]
    assert timing.speed([timing.span(1, turns)]) == (0.4, 500, 500)
    turns[0].result = RESULT | {"missed": True}
    assert timing.span(1, turns) is None
