"""Other people's cookies and guesses keep nobody out."""

import re
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from tests.support.server import PASSWORD, until
from tests.support.sockets import Socket, Tab

FOREIGN = {
    "a session of another site": "session=abc123",
    "a signed session of another site": "session=eyJhIjoxfQ.X1Yz.bm90IG91cnM",
    "5 kB": "; ".join(f"track{k}={'x' * 1000}" for k in range(5)),
    "150 kB": "; ".join(f"track{k}={'x' * 3000}" for k in range(50)),
    "not ASCII": 'name=Jürgen; json={"a": [1, 2]}; novalue',
}


@pytest.mark.parametrize("cookies", FOREIGN.values(), ids=FOREIGN)
def test_pages_play_and_the_admin_work_beside_foreign_cookies(lab, cookies):
    session = lab.create("route_choice_solo", 1, intro=False)
    own = "; ".join(f"{name}={value}" for name, value in lab.admin().cookies.items())
    headers = {"Cookie": f"{cookies}; {own}"}

    assert requests.get(session.links[0], headers=headers).ok
    for path in ("/sessions", f"/turnlab/control/{session.code}/status"):
        assert requests.get(lab.url + path, headers=headers, allow_redirects=False).status_code == 200
    with Socket(lab, Tab(lab, session.codes[0]).attribute("data-socket-url"), extra_headers=headers) as play:
        play.send({"type": "hello"})
        assert play.receive()["live_method_payload"]["phase"] == "choose"
    with Socket(lab, f"/session_monitor/{session.code}", extra_headers=headers) as monitor:
        assert monitor.receive()


def test_one_browser_stays_logged_in_to_two_servers_on_a_host(lab, server):
    browser = lab.admin()
    server.admin(http=browser)
    for each in (lab, server):
        assert browser.get(f"{each.url}/sessions").url.endswith("/sessions")


@pytest.mark.parametrize("path", ["/favicon.ico", "/static/turnlab/admin.css", "/login"])
def test_a_late_answer_to_a_request_from_before_the_login_does_not_undo_it(lab, path):
    before = requests.get(f"{lab.url}/login").cookies
    assert len(before) == 1
    late = requests.get(lab.url + path, cookies=before, allow_redirects=False)
    assert late.status_code < 400 and "set-cookie" not in late.headers


def test_a_cookie_from_an_earlier_version_still_counts(lab):
    (value,) = [cookie.value for cookie in lab.admin().cookies if cookie.path == "/"]
    assert requests.get(f"{lab.url}/sessions", cookies={"session": value}).url.endswith("/sessions")


def log_in(lab, password, address, http=None):
    """From behind a proxy on this machine, which the server trusts."""
    http = http or requests.Session()
    http.headers["x-forwarded-for"] = address
    token = re.search(r'name="csrftoken" value="(\d+)"', http.get(f"{lab.url}/login").text)[1]
    form = {"username": "admin", "password": password, "csrftoken": token}
    return http.post(f"{lab.url}/login", form, allow_redirects=False).status_code


def test_wrong_logins_are_slowed_and_the_right_one_still_gets_in(lab):
    began = time.monotonic()
    assert [log_in(lab, "wrong", "192.0.2.1") for _ in range(7)] == [200] * 7
    assert time.monotonic() - began > 1.9
    assert log_in(lab, PASSWORD, "192.0.2.1") == 302


@pytest.mark.slow
def test_a_flood_of_guesses_is_refused_while_the_host_logs_in(lab):
    known = lab.admin()
    known.get(f"{lab.url}/logout")
    with ThreadPoolExecutor(40) as pool:
        guesses = [pool.submit(log_in, lab, "wrong", "192.0.2.2") for _ in range(40)]
        until(lambda: any(guess.done() and guess.result() == 429 for guess in guesses))

        assert log_in(lab, PASSWORD, "192.0.2.2", known) == log_in(lab, PASSWORD, "192.0.2.3") == 302
        assert not all(guess.done() for guess in guesses), "neither has waited behind the guesses"
