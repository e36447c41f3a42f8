"""A database that refuses a write, is locked or restarts, and a bug in the middle of a write."""

import re
import sqlite3
from contextlib import closing
from html import unescape

import pytest
import requests
from websockets.exceptions import InvalidStatusCode

from tests.support.server import turnlab
from tests.support.sockets import Tab, play, seated
from tests.turnlab.bridge.faults import insist, refusing

RETRY = {"retry": True}


def test_nobody_hears_of_a_choice_before_it_is_committed(any_lab):
    session = any_lab.create(intro=False)
    ann, bob = seated(session)
    ann.choose(1, 1)
    ann.wait_for(phase="wait")
    assert len(session.stored()) == 1

    with refusing(any_lab, "turnlab_log", "INSERT"):
        bob.choose(2, 1)
        assert bob.hear() == RETRY
        assert ann.ask().items() >= {"round": 1, "phase": "wait", "total": 0}.items()
        assert session.act("pause", group=None).status_code == 503

    assert insist(bob, 2, 1)["round"] == 2
    assert ann.wait_for(round=2)["total"] == 300
    assert len(session.stored()) == 2


def test_a_bug_in_a_choice_stores_nothing_and_the_page_is_told(lab):
    session = lab.create(intro=False)
    ann, bob = seated(session)

    ann.socket.send({"type": "choose", "stage": 1, "round": 1, "choice": 1, "ms": 666})

    assert ann.hear() == RETRY
    assert ann.ask()["phase"] == "choose"
    assert session.stored() == []
    play([ann, bob], (2, 1))
    assert session.choices() == [(2, 1)]


def test_a_refused_page_is_sent_again_with_its_answers(any_lab):
    session = any_lab.create("route_choice_solo", 1, intro=False, rounds=1)
    play(tabs := seated(session), (1,))
    tab, answers = tabs[0].submit(), {"age": "31", "strategy": 'Take "turns" <b>&\r\nwait, süß'}

    with refusing(any_lab, "route_choice_player", "UPDATE"):
        page = requests.post(any_lab.url + tab.path, answers)

    assert page.status_code == 503 and "We are retrying" in page.text and "<b>" not in page.text
    kept = {name: unescape(value) for name, value in re.findall(r'name="(\w+)" value="([^"]*)"', page.text)}
    assert kept == answers
    assert tab.load().page == "Questionnaire"
    assert tab.submit(**kept).page == "Pay"
    assert session.rows("custom_export_questionnaire")[0]["age"] == "31"


def test_play_waits_for_another_program_that_locks_the_sqlite_file(lab):
    session, reading = lab.create(intro=False), Tab(lab, lab.create().codes[0])
    ann, bob = seated(session)

    with closing(sqlite3.connect(lab.study / "db.sqlite3")) as viewer:
        viewer.execute("BEGIN IMMEDIATE")
        ann.choose(1, 1)
        assert ann.hear() == RETRY
        assert requests.post(lab.url + reading.path, {"consent": "True"}, timeout=4).status_code == 503

    assert reading.submit(consent="True").page == "Instructions"
    play([ann, bob], (1, 2))
    assert len(session.stored()) == 2


@pytest.mark.slow
def test_play_and_pages_survive_a_crash_of_postgresql(postgres_lab, postgres, tmp_path):
    lab = postgres_lab
    session = lab.create(intro=False, rounds=2)
    ann, bob = seated(session)
    play([ann, bob], (1, 2))
    ann.choose(2, 2)
    ann.wait_for(phase="wait")
    logged = len(lab.output)

    postgres.stop()
    try:
        bob.choose(1, 2)
        assert bob.hear() == RETRY
        page = requests.get(lab.url + ann.path)
        assert page.status_code == 503 and "location.reload()" in page.text
        assert session.control("status").status_code == 503
        with pytest.raises(InvalidStatusCode):
            bob.connect()
        refusal = turnlab("backup", "--out", tmp_path / "copy", DATABASE_URL=lab.variables["DATABASE_URL"])
        assert refusal.stderr.startswith("Error: Cannot use the database in DATABASE_URL")
    finally:
        postgres.start()

    assert insist(bob, 1, 2)["phase"] == "over"
    assert session.choices() == [(1, 2), (2, 1)]
    assert (ann.finish(), bob.finish()) == ("5.02", "5.02")
    assert "browsers keep retrying" in lab.output and "Traceback" not in lab.output[logged:]


def test_play_and_pages_survive_a_postgresql_that_was_read_only(postgres_lab):
    lab = postgres_lab
    session, reading = lab.create(intro=False), Tab(lab, lab.create().codes[0])
    ann, _ = seated(session)
    name = lab.sql("SELECT current_database()")[0][0]
    switch = f"SET TRANSACTION READ WRITE; ALTER DATABASE {name} SET default_transaction_read_only ="
    others = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"

    lab.sql(f"{switch} on")
    try:
        lab.sql(f"SELECT pg_terminate_backend(pid) {others}")
        for _ in range(2):
            ann.choose(1, 1)
            assert ann.hear() == RETRY
        assert requests.post(lab.url + reading.path, {"consent": "True"}).status_code == 503
    finally:
        lab.sql(f"{switch} off")

    assert insist(ann, 1, 1)["phase"] == "wait"
    assert reading.submit(consent="True").page == "Instructions"


@pytest.mark.parametrize("config", ["wealth_first", "wealth_last"])
def test_an_error_that_no_retry_mends_gets_a_message_and_a_way_on_to_the_pay(any_lab, config):
    lab = any_lab
    session = lab.create(config, 1, intro=False, rounds=1, language="de")
    tab = Tab(lab, session.codes[0])
    if config == "wealth_last":
        play([tab.connect()], (1,))
        while tab.page != "Wealth":
            tab.submit()
    too_large, logged = 3_000_000_000 if "DATABASE_URL" in lab.variables else 2**63, len(lab.output)

    page = requests.post(lab.url + tab.path, {"wealth": too_large})

    assert page.status_code == 500 and "Diese Seite hat nicht funktioniert" in page.text
    assert "wealth_app/Wealth failed" in lab.output[logged:] and "retrying" not in lab.output[logged:]
    assert requests.get(lab.url + re.search(r'id="back" href="([^"]+)"', page.text)[1]).url.endswith(tab.path)
    end = requests.post(lab.url + re.search(r'action="([^"]+)"', page.text)[1])
    outcome = "finished" if config == "wealth_last" else "withdrew"
    assert f'data-outcome="{outcome}"' in end.text and 'data-pay="' in end.text
