"""A messy crowd comes through the session-wide link, and the audit notices a wrong outcome, link or bonus."""

import csv
from decimal import Decimal

import pytest

from turnlab.rehearsal.client import Server
from turnlab.rehearsal.crowd import Crowd

pytestmark = pytest.mark.slow
SETTINGS = {"rounds": 8, "seed": 1, "completed_groups": 8, "intro_seconds": 12, "round_seconds": 3}


@pytest.fixture(scope="module")
def crowd(server):
    prices = {"real_world_currency_per_point": 0.001, "waiting_pay_per_minute": 6}
    crowd = Crowd(server.client, "route_choice_online", 16, SETTINGS | prices)
    crowd.play()
    return crowd


@pytest.fixture
def found(crowd):
    return lambda: "\n".join(crowd.check(crowd.server.export(crowd.code)).examples)


def change_table(monkeypatch, name, change):
    table = Server.table
    monkeypatch.setattr(
        Server, "table", lambda *call: change(table(*call)) if call[-1] == name else table(*call)
    )


def test_everybody_gets_an_outcome_and_the_lost_are_replaced(crowd):
    verdict = crowd.check(export := crowd.server.export(crowd.code))
    assert verdict.examples == []
    assert verdict.outcomes["finished"] == 16 and verdict.crowd["replacements"] > 0
    assert {"declined", "failed_quiz", "timed_out", "withdrew", "partner_left"} <= set(verdict.outcomes)
    # No deadline passes if the one who drops out happens to meet the one who withdraws.
    rows = csv.DictReader(export.decode("utf-8-sig").splitlines())
    missed = {(row["group"], row["round"]) for row in rows if row["chosen_by"] == "timeout"}
    assert 0 < len(crowd.spans) <= verdict.group_rounds - len(missed), "a drop-out counts as a slow answer"
    assert sum(verdict.outcomes.values()) == verdict.participants - verdict.crowd["previews"]


def test_a_wrong_link(crowd, found, monkeypatch):
    declined = next(person for person in crowd.people if person.deed == "declined")
    monkeypatch.setattr(declined, "link", "https://panel.example/finished")
    assert "is declined, but was shown" in found()


def test_a_wrong_outcome(found, monkeypatch):
    change_table(monkeypatch, "people", lambda table: table.replace(b",failed_quiz,", b",finished,"))
    assert "has the outcome finished, not failed_quiz" in found()


@pytest.mark.parametrize("change", [lambda lines: lines[1:], lambda lines: [*lines, b"stranger,0.01"]])
def test_a_wrong_bonus_list(found, monkeypatch, change):
    change_table(monkeypatch, "bonuses", lambda table: b"\n".join(change(table.splitlines())))
    assert "is due a bonus of" in found()


@pytest.mark.parametrize(
    ("column", "outcome"), [("compensation", "partner_left"), ("waiting_pay", "finished")]
)
def test_a_part_of_the_pay_that_is_too_large(crowd, column, outcome):
    listed = crowd.listed()
    row = next(row for row in listed if row["outcome"] == outcome)
    row[column] = str(Decimal(row[column]) + Decimal("0.2"))
    assert f"as {column}" in "\n".join(crowd.audit(crowd.server.export(crowd.code), listed).mismatches())
