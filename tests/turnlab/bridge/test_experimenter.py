"""What an experimenter does in oTree's admin while people play."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait

import pytest
import requests

from tests.support.server import until
from tests.support.sockets import Socket, Tab, play, seated
from tests.turnlab.bridge.faults import create_in_form, delete, from_data_page


def advance(session, **how):
    http = session.server.admin()
    assert http.post(f"{session.server.url}/AdvanceSession/{session.code}", how | {"csrftoken": http.csrf}).ok


@pytest.mark.slow
def test_play_loses_nothing_to_the_data_tab_exports_or_other_sessions(any_lab):
    lab = any_lab
    session, http, done = (
        lab.create(participants=6, intro=False, rounds=100_000),
        lab.admin(),
        threading.Event(),
    )
    tabs, played = seated(session), []

    def keep_playing():
        while not done.is_set() and len(played) < 20_000:
            played.append(tuple(len(played) // (seat + 1) % 2 + 1 for seat in range(6)))
            play(tabs, played[-1], first=len(played))
            done.wait(0.01)

    with ThreadPoolExecutor() as pool:
        playing = pool.submit(keep_playing)
        try:
            for page in ("session_data", "SessionPayments", "SessionMonitor", "AdminReport") * 2:
                assert http.get(f"{lab.url}/{page}/{session.code}").ok
            assert session.code in lab.request("GET", "/api/export_app?app=route_choice").text
            assert session.code in from_data_page(lab)
            assert session.control("archive").ok
            assert "session_url" in create_in_form(lab, participants=10)
            delete(lab.create())
            advance(session, advancemode="all")
        finally:
            done.set()
        playing.result()

    assert len(played) > 1 and session.choices() == played


def test_the_data_tab_exports_and_session_form_wait_for_a_page_that_is_writing(lab):
    """oTree's SQLite requests share one connection: whoever cuts in commits the other's half-made write."""
    session, http = lab.create("own"), lab.admin()
    tab = Tab(lab, session.codes[0])
    with ThreadPoolExecutor(4) as pool, Socket(lab, "/create_session", http) as form:
        lab.request("GET", "/api/otree_version")  # the socket has had its turn at the lock
        page = pool.submit(requests.post, lab.url + tab.path, {"name": "half made"})
        until((lab.cwd / "stalled").exists)
        form.send({"session_config": "own", "num_participants": "2"})
        others = [
            pool.submit(http.get, f"{lab.url}/session_data/{session.code}"),
            pool.submit(lab.request, "GET", "/api/export_app?app=own_app"),
            pool.submit(form.receive),
        ]
        cut_in = wait(others, timeout=0.7).done
        (lab.cwd / "stalled").unlink()
        assert page.result().status_code == 500
        assert all(other.result() for other in others)

    assert not cut_in
    assert lab.sql("SELECT id FROM own_app_player WHERE name = 'half made'") == []


def test_a_deleted_session_stops_and_disturbs_no_other(any_lab):
    gone, kept = any_lab.create(intro=False), any_lab.create(intro=False)
    stale, tabs = seated(gone), seated(kept)
    play(stale, (1, 1))
    with Socket(any_lab, "/delete_sessions", any_lab.admin()) as socket:
        socket.send([gone.code])
        assert "is running for P1 and P2" in socket.receive()["error"]
    assert gone.act("end_session").ok
    for tab in stale:
        tab.finish()

    delete(gone)

    for round in range(1, 6):
        stale[0].choose(1, 2)
        play(tabs, (1, 2), first=round)
    assert gone.stored() == [] and len(kept.stored()) == 10


def test_advance_skips_neither_consent_nor_a_running_game(lab):
    session = lab.create(rounds=1)
    ann, bob = (Tab(lab, code) for code in session.codes)
    advance(session, advancemode="all")
    assert ann.load().page == "Consent"
    for tab in (ann, bob):
        tab.submit(consent="True")

    for page in ("Quiz", "Play", "Play"):
        advance(session, advancemode="all")
        assert ann.load().page == bob.load().page == page
    for tab in (ann, bob):
        tab.connect()
    advance(session, selected_participant=ann.code)
    assert ann.submit().page == "Play"
    play([ann, bob], (1, 2))
    advance(session, selected_participant=ann.code)

    assert ann.load().page == "Questionnaire"
    assert session.rows("custom_export_questionnaire")[0]["quiz_passed"] == "0"


def test_a_slow_download_from_the_data_page_holds_up_nobody(lab):
    tabs = seated(lab.create(intro=False))
    with Socket(lab, "/export", lab.admin()) as download:
        download.stop_reading()
        download.send({"app_name": "own_app", "is_custom": True, "function_name": "custom_export_large"})

        for round in range(1, 6):
            assert requests.get(f"{lab.url}/login", timeout=15).ok
            play(tabs, (1, 2), first=round)
        download.drop()


@pytest.mark.parametrize(
    "page", ["demo", "create_session", "sessions", "rooms", "ExportIndex", "server_check"]
)
def test_otrees_admin_pages_open(lab, page):
    lab.create()
    response = lab.admin().get(f"{lab.url}/{page}", allow_redirects=False)
    assert response.status_code == 200


def test_unknown_addresses_are_not_found(lab):
    assert lab.request("GET", "/turnlab/nothing").status_code == 404
    assert lab.request("GET", "/turnlab/control/nothing/status").status_code == 404
    assert lab.request("GET", "/turnlab/control/nothing/action").status_code == 405
    assert "no session 'nothing'" in lab.request("GET", "/turnlab/control/nothing/decisions.csv").text
