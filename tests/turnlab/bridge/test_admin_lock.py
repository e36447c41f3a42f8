"""The admin is locked, although this project's settings.py leaves it open."""

import json
import re
import socket
import subprocess
import sys

import psutil
import pytest
import requests

from tests.support.server import KEY, PASSWORD, environment
from tests.support.sockets import Socket, Tab
from tests.turnlab.bridge.faults import row_counts
from tests.turnlab.bridge.project import copy_checkout

# All that may answer a stranger. A new address in oTree or turnlab is tested unless it is added here.
PUBLIC_PAGES = re.compile(
    r"/(p/.*|InitializeParticipant/.*|OutOfRangeNotification/.*|join/.*|room/.*|turnlab/(solo|end)/.*|GBATInactive"
    r"|MTurkStart/.*|browser_bot_start|login|logout|SaveDB|favicon.ico|static|)"
)
PUBLIC_SOCKETS = re.compile(
    r"/(live|trial|chat|auto_advance|wait_page|subsession_wait_page|group_by_arrival_time"
    r"|wait_for_session_in_room|browser_bot_wait|browser_bots_client/.*)"
)
_LIST_ROUTES = """
import json, otree.main
otree.main.setup()
from otree.urls import routes
from turnlab.bridge.server.gate import OUR_ROUTES
print(json.dumps([(type(route).__name__, route.path) for route in routes + OUR_ROUTES]))
"""


@pytest.fixture(scope="module")
def routes(tmp_path_factory):
    command, folder = [sys.executable, "-c", _LIST_ROUTES], copy_checkout(tmp_path_factory.mktemp("routes"))
    return json.loads(subprocess.check_output(command, cwd=folder, env=environment(OTREE_IN_MEMORY="1")))


def filled_in(path, session):
    return path.format(code=session.code, room_name="lab", config_name="route_choice_2", table="payments")


@pytest.mark.parametrize("key", [None, "", KEY[:-1]])
def test_every_admin_page_rest_route_and_export_needs_the_password_or_key(lab, routes, key):
    session = lab.create()
    private = [path for kind, path in routes if kind == "Route" and not PUBLIC_PAGES.fullmatch(path)]
    assert len(private) > 50 and {"/api/export_wide", "/turnlab/control/{code}/archive"} <= set(private)
    stranger = requests.Session()
    stranger.headers["otree-rest-key"] = key
    token = re.search(r'name="csrftoken" value="(\d+)"', stranger.get(f"{lab.url}/login").text)[1]
    stranger.post(f"{lab.url}/login", {"username": "admin", "password": key or "", "csrftoken": token})

    for path in private:
        url = f"{lab.url}{filled_in(path, session)}?app=route_choice"
        answers = [stranger.request(method, url, allow_redirects=False) for method in ("GET", "POST")]
        refusals = {answer.headers.get("location", "")[-6:] or answer.status_code for answer in answers}
        assert refusals - {405} in ({"/login"}, {403}), path


def test_every_admin_socket_needs_the_password(lab, routes):
    session = lab.create()
    private = [
        path for kind, path in routes if kind == "WebSocketRoute" and not PUBLIC_SOCKETS.fullmatch(path)
    ]
    assert {"/export", "/delete_sessions", "/create_session", "/session_monitor/{code}"} <= set(private)
    before = row_counts(lab)
    wishes = {
        "/delete_sessions": [session.code],
        "/export": {"app_name": "route_choice", "is_custom": True},
    }

    for path in private:
        wish = wishes.get(path, {"session_config": "route_choice_2", "num_participants": "2"})
        heard = Socket.unheeding(lab, filled_in(path, session), wish)
        assert heard.partition(b"\r\n\r\n")[2] == b"\x88\x02" + (1008).to_bytes(2), path

    assert lab.request("GET", "/api/otree_version").ok
    assert row_counts(lab) == before


def test_another_sites_form_cannot_use_the_admins_login(lab):
    session, http = lab.create(), lab.admin()
    action = f"{lab.url}/turnlab/control/{session.code}/action"
    pause = {"action": "pause", "group": None}

    assert http.post(action, json.dumps(pause), headers={"content-type": "text/plain"}).status_code == 400
    assert http.post(f"{lab.url}/AdvanceSession/{session.code}", {"advancemode": "all"}).status_code == 403
    assert session.stored("Paused") == []
    assert http.post(action, json=pause).ok


def test_it_listens_on_loopback_only(lab):
    listening = [
        each for each in psutil.Process(lab.process.pid).net_connections() if each.status == "LISTEN"
    ]
    assert [each.laddr.ip for each in listening] == ["127.0.0.1"]


@pytest.mark.parametrize("path", ["/static/../study/secrets.json", "/static/%2e%2e/settings.py"])
def test_the_studys_files_are_not_served(lab, path):
    with socket.create_connection(("127.0.0.1", lab.port)) as connection:
        connection.sendall(f"GET {path} HTTP/1.1\r\nHost: lab\r\n\r\n".encode())
        assert connection.recv(12) == b"HTTP/1.1 404"


def test_neither_the_log_nor_a_page_shows_the_secrets(lab):
    shown = lab.output + Tab(lab, lab.create().codes[0]).html + requests.get(f"{lab.url}/login").text
    assert PASSWORD not in shown and KEY not in shown
