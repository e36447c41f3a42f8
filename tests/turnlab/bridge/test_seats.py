"""Nobody can act or listen as another participant."""

import re
from html import unescape
from urllib.parse import urlencode

import pytest
import requests
from websockets.exceptions import InvalidStatusCode

from tests.support.sockets import Socket, Tab, play, seated


def seat_links(lab):
    page = unescape(lab.admin().get(f"{lab.url}/room_without_session/lab").text)
    return list(dict.fromkeys(re.findall(r"http://\S+/room/lab\?participant_label=\w+&hash=\w+", page)))


@pytest.fixture
def empty_room(lab):
    http = lab.admin()
    http.post(f"{lab.url}/CloseRoom/lab", {"csrftoken": http.csrf})
    return [f"{link}&welcome_page_ok=1" for link in seat_links(lab)]


def test_a_seat_needs_its_own_code(lab, empty_room):
    first, second = empty_room[:2]
    codes = [re.search(r"hash=(\w+)", link)[1] for link in (first, second)]
    request = {"session_config_name": "route_choice_2", "num_participants": 2, "room_name": "lab"}
    assert lab.request("POST", "/api/sessions", json=request).ok
    mine = requests.get(first).url

    for wrong in (codes[1], "", "0" * 8):
        assert requests.get(first.replace(codes[0], wrong)).status_code == 404
    assert requests.get(f"{lab.url}/room/lab?welcome_page_ok=1").status_code == 404
    assert requests.get(first).url == mine != requests.get(second).url
    one_too_many = requests.get(empty_room[2])
    assert one_too_many.status_code == 404 and "Please tell the experimenter" in one_too_many.text
    cards = lab.request("GET", "/turnlab/seats").text
    assert f"{lab.url}/room/lab" in cards and all(code in cards for code in codes)


def test_nobody_can_show_anothers_seat_as_taken(lab, empty_room):
    paths = [
        unescape(re.search(r"/wait_for_session_in_room\?[^\"']+", requests.get(link).text)[0])
        for link in empty_room[:2]
    ]
    mine, theirs = (re.search(r"participant_label=\w+", path)[0] for path in paths)

    with Socket(lab, "/room_without_session/lab", lab.admin()) as admin:
        assert admin.receive()["present_labels"] == []
        for forged in (paths[0].replace(mine, theirs), paths[0].replace("?", f"?{theirs}&")):
            with pytest.raises(InvalidStatusCode):
                Socket(lab, forged)
        with Socket(lab, paths[0]):
            assert admin.receive() == {"status": "add_participant", "participant": mine.partition("=")[2]}


def test_the_session_code_gives_no_seat(lab):
    session = lab.create()
    for path in (f"/MTurkStart/{session.code}?assignmentId=1&workerId=1", f"/join/{session.code}"):
        assert requests.get(lab.url + path).status_code == 404


def test_a_socket_is_whose_secret_code_it_gives_whatever_else_it_claims(lab):
    session, other = lab.create(participants=4, intro=False), lab.create(intro=False)
    ann, bob, *neighbours = seated(session)
    claims = {
        "session_code": other.code,
        "page_index": 10,
        "id_in_group": 2,
        "person": 2,
        "participant_id": 2,
    }
    ann.socket.close()
    ann.socket = Socket(
        lab, "/live?" + urlencode({"participant_code": ann.code, "page_name": "Play"} | claims)
    )
    view = ann.ask()

    bob.choose(2, 1)
    bob.wait_for(phase="wait")
    play(neighbours, (1, 2))
    assert ann.ask() == view, "she has heard of somebody else's choice"
    ann.socket.send({"type": "choose", "stage": 1, "round": 1, "choice": 1, "seat": 1, "group": 1} | claims)

    assert ann.hear()["last"]["choice"] == 1
    assert [session.stored()[-1][key] for key in ("group", "seat")] == [0, 0] and other.stored() == []
    assert not any(code in ann.html for code in session.codes[1:])


def test_the_play_socket_refuses_all_but_those_on_the_play_page(lab):
    session = lab.create()
    reading, absent = Tab(lab, session.codes[0]).code, session.codes[1]

    for code in (reading, absent, session.code, "1", "", "' OR 1=1 --", "\0"):
        with pytest.raises(InvalidStatusCode):
            Socket(lab, "/live?" + urlencode({"participant_code": code, "page_name": "Play"}))
    assert session.stored("Arrived") == []
