"""A room's seats, from the list that the host typed to the next session."""

import re
import time
from concurrent.futures import ThreadPoolExecutor
from html import unescape

import pytest
import requests

from tests.support.server import ROOT, LabSession, turnlab, until
from tests.support.sockets import Tab, play
from tests.support.visiting import Browser, taken
from tests.turnlab.bridge.project import with_own_app

SEATS = ["PC-01", "Seat 2", "Büro <3>", "A7", "B7"]
ROOMS = """
ROOMS += [{"name": "open", "display_name": "Open"}]
"""


@pytest.fixture(scope="module")
def hall(tmp_path_factory):
    server = with_own_app(tmp_path_factory.mktemp("rooms"))
    (server.cwd / "_rooms/lab.txt").write_text("\r\n".join(SEATS), encoding="utf-16")
    with (server.cwd / "settings.py").open("a") as settings:
        settings.write(ROOMS)
    with server:
        yield server


@pytest.fixture(scope="module")
def codes(hall):
    cards = re.findall(r"<strong>(.*?)</strong>", hall.request("GET", "/turnlab/seats").text)
    return dict(zip(map(unescape, cards[::2]), cards[1::2], strict=True))


@pytest.fixture
def sit(hall, codes):
    def opened(seat):
        return Browser().open(
            f"{hall.url}/room/lab", participant_label=seat, hash=codes[seat], welcome_page_ok=1
        )

    return opened


def start(server, room="lab", **settings):
    request = {
        "session_config_name": "route_choice_2",
        "num_participants": 2,
        "room_name": room,
        "modified_session_config_fields": {"intro": False, "rounds": 2} | settings,
    }
    return LabSession(server, server.request("POST", "/api/sessions", json=request).json()["code"])


def close(server, room="lab"):
    http = server.admin()
    assert http.post(f"{server.url}/CloseRoom/{room}", {"csrftoken": http.csrf}).ok


def in_round_1(server, browsers):
    tabs = [Tab(server, browser.seat).connect() for browser in browsers]
    for tab in tabs:
        tab.wait_for(phase="choose")
    return tabs


def leave(tabs):
    for tab in tabs:
        tab.socket.close()


def test_seats_are_as_typed_and_stay_text(hall, codes):
    assert list(codes) == SEATS
    close(hall)
    page = hall.admin().get(f"{hall.url}/room_without_session/lab").text
    assert "Büro &lt;3&gt;" in page and "<3>" not in page and "getElementById('present-" in page


@pytest.mark.parametrize(
    ("typed", "seat"),
    [("pc01", "PC-01"), ("2", "Seat 2"), (" seat02", "Seat 2"), ("buro 3", "Büro <3>"), ("7", "B7")],
)
def test_entry_forgives_the_spelling_of_seat_and_code(hall, codes, typed, seat):
    entry = {"participant_label": typed, "hash": codes[seat].upper().replace("0", "O")}
    assert requests.post(f"{hall.url}/room/lab", json=entry).json()["participant_label"] == seat
    assert "errors" in requests.post(f"{hall.url}/room/lab", json=entry | {"hash": codes["A7"][::-1]}).json()


def test_a_slip_in_the_list_of_a_running_server_locks_nobody_out(hall, sit):
    good = (path := hall.cwd / "_rooms/lab.txt").read_bytes()
    path.write_text("PC-01\nPC-02\tby the window\n")
    try:
        assert sit("Seat 2").page.ok and "lab.txt, line 2 has more than one column" in hall.output
    finally:
        path.write_bytes(good)


def test_closing_the_room_in_mid_game_leaves_the_way_back(hall, sit):
    session = start(hall)
    tabs = in_round_1(hall, [sit("PC-01"), sit("Seat 2")])
    play(tabs, (1, 2))
    assert "not finished: PC-01, Seat 2." in hall.admin().get(f"{hall.url}/room_with_session/lab").text

    close(hall)

    assert sit("Seat 2").seat == session.codes[1]
    assert "Please wait" in sit("A7").page.text
    following = start(hall)
    assert sit("Seat 2").seat == session.codes[1], "their partner is waiting"
    play(tabs, (2, 1), first=2)
    tabs[1].finish()
    assert sit("Seat 2").seat == following.codes[0]
    assert sit("Seat 2").seat == Browser().open(hall.url + tabs[1].path).seat, "Back shows the earlier pay"
    assert "data-pay" in tabs[0].submit().submit().html
    leave(tabs)


def test_an_abandoned_trial_does_not_keep_seats_from_the_next_session(hall, sit):
    start(hall)
    leave(in_round_1(hall, [sit("A7"), sit("B7")]))
    following = start(hall)
    until(lambda: sit("A7").seat == following.codes[0])


def test_seats_wait_in_the_language_of_the_last_session(hall, sit):
    start(hall, language="de")
    close(hall)
    for page in (sit("Büro <3>").page.text, requests.get(f"{hall.url}/room/lab").text):
        assert 'lang="de"' in page and "Platz" in page and "Seat" not in page
        assert "{" not in page


def test_a_room_without_a_list_needs_a_click_and_keeps_its_seats_when_closed(hall):
    link, browsers = f"{hall.url}/room/open", [Browser(), Browser()]
    assert "Please wait" in browsers[0].open(link).page.text
    session = start(hall, "open")
    for method in ("GET", "HEAD"):
        assert requests.request(method, f"{link}?welcome_page_ok=1&participant_label=ann").ok
    assert taken(session) == []

    tabs = in_round_1(hall, [browsers[0].join(link, PROLIFIC_PID="ann"), browsers[1].join(link)])
    close(hall, "open")

    assert [browser.open(link).seat for browser in browsers] == session.codes
    leave(tabs)


@pytest.mark.slow
def test_wrong_codes_are_slowed_and_the_right_one_still_gets_in(hall, codes):
    def guess(code):
        return requests.get(
            f"{hall.url}/room/lab?welcome_page_ok=1&participant_label=A7&hash={code}"
        ).status_code

    began = time.monotonic()
    with ThreadPoolExecutor(4) as threads:
        assert set(threads.map(guess, range(24))) == {404}
    assert time.monotonic() - began > 3
    entry = {"participant_label": "A7", "hash": codes["A7"]}
    assert requests.post(f"{hall.url}/room/lab", json=entry).json()["status"] == "ok"


@pytest.mark.slow
def test_a_broken_list_is_named_at_the_start(tmp_path):
    project = with_own_app(tmp_path).cwd
    (project / "_rooms/lab.txt").write_text(f"Seat01\n{'x' * 101}\n")
    done = turnlab("serve", "--port=0", cwd=project, PYTHONPATH=str(ROOT))
    assert done.returncode == 2 and "lab.txt, line 2 has 101 characters" in done.stderr
    assert "Traceback" not in done.stderr
