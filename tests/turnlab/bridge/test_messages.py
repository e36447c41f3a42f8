"""Messages that are wrong, too large or too many."""

import socket

import pytest
import requests

from tests.support.sockets import Socket, Tab, play, seated
from tests.turnlab.bridge.faults import create_in_form
from turnlab.live import limits

CHOICE = {"type": "choose", "stage": 1, "round": 2, "choice": 1}
MALFORMED = [
    *(
        "",
        "{",
        "null",
        "1",
        '"hello"',
        "[]",
        "[" * 5000,
        '{"type":"choose","round":' + "9" * 5000 + "}",
        b"\xff",
    ),
    *({}, {"type": ["choose"]}, {"type": "choose"}, {"type": "pause"}, {"action": "end", "group": 0}),
    *(CHOICE | {"choice": wrong} for wrong in (0, 3, -1, True, 1.0, "1", None, [1], float("nan"))),
    *(CHOICE | {"round": wrong} for wrong in (2.0, "2", None)),
]
OUT_OF_TURN = [
    *(CHOICE | {"round": wrong} for wrong in (-1, 0, 1, 3, 10**30)),
    *(CHOICE | {"stage": wrong} for wrong in (0, 2, -1)),
    {"type": "start"},
    {"type": "leave"},
]


def log_of(session):
    return session.server.sql("SELECT * FROM turnlab_log WHERE session = ? ORDER BY position", session.code)


def test_malformed_late_early_and_repeated_messages_change_nothing(lab):
    session = lab.create(intro=False, rounds=2)
    ann, bob = seated(session)
    play([ann, bob], (2, 1))
    before, view, logged = log_of(session), ann.view, len(lab.output)

    for message in MALFORMED:
        ann.socket.send(message)
    for message in OUT_OF_TURN:
        ann.socket.send(message)
        assert ann.hear() == view
    assert log_of(session) == before

    ann.socket.send_at_once([CHOICE, CHOICE, CHOICE | {"choice": 2}])
    play([bob], (2,), first=2)
    ann.wait_for(phase="over")
    bob.choose(1, 3)
    assert bob.hear()["phase"] == "over"
    assert session.choices() == [(2, 1), (1, 2)] and len(session.stored()) == 4
    assert lab.output[logged:] == ""


@pytest.mark.parametrize("size", [limits.MAX_MESSAGE_BYTES + 1, limits.MAX_REQUEST_BYTES + 1])
def test_a_message_too_large_closes_only_its_own_socket(lab, size):
    session = lab.create(participants=4, intro=False)
    tabs = seated(session)

    tabs[0].socket.send('{"type":"choose","stage":1,"round":1,"choice":1}'.ljust(size))

    assert tabs[0].socket.until_closed()[1] in (1009, 1006)  # 1006 if the rest of it was never read
    assert session.stored() == []
    tabs[0].connect()
    play(tabs, (1, 2, 1, 2))


def test_a_flood_closes_only_its_own_socket(lab):
    session = lab.create(participants=4, intro=False)
    tabs = seated(session)

    tabs[0].socket.send_at_once([{"type": "hello"}] * 3 * limits.BURST + [CHOICE | {"round": 1}])

    play(tabs[2:], (1, 2), (2, 1))
    assert tabs[0].socket.until_closed()[1] == 1008
    assert {chose["group"] for chose in session.stored()} == {1}
    play([tabs[0].connect(), tabs[1]], (1, 2))


def test_the_fastest_play_is_never_limited(lab):
    rounds = 4 * limits.BURST
    session = lab.create("route_choice_solo", 1, intro=False, rounds=rounds, agents="always_1")
    play(tabs := seated(session), *[(2,)] * rounds)
    assert tabs[0].view["cause"] == "complete"


def test_a_seat_has_a_limited_number_of_sockets(lab):
    ann, bob = seated(lab.create(intro=False))
    more = [Tab(lab, ann.code).connect() for _ in range(limits.SOCKETS_A_SEAT - 1)]

    assert Socket(lab, ann.attribute("data-socket-url")).until_closed() == ([], 1008)
    play([more[-1], bob], (1, 2))


def test_the_admin_form_of_a_project_with_many_configs_is_not_too_large(lab):
    others = {f"config_{number}.real_world_currency_per_point": "0.0001" for number in range(60 * 35)}
    assert "session_url" in create_in_form(lab, extra=others)


def test_a_request_too_large_is_refused(lab):
    tab = Tab(lab, lab.create().codes[0])
    answers = {"consent": "True", "more": "x" * limits.MAX_REQUEST_BYTES}
    assert requests.post(lab.url + tab.path, answers).status_code == 413
    assert tab.load().page == "Consent"


def test_a_half_sent_request_holds_up_nobody_and_is_not_half_stored(lab):
    tabs, reader = seated(lab.create(intro=False)), Tab(lab, lab.create().codes[0])
    head = f"POST {reader.path} HTTP/1.1\r\nHost: lab\r\nContent-Type: application/x-www-form-urlencoded\r\n"

    with socket.create_connection(("127.0.0.1", lab.port)) as slow:
        slow.sendall(f"{head}Content-Length: 99\r\n\r\nconsent=False&".encode())
        assert reader.load().page == "Consent"
        play(tabs, (1, 2), (2, 1))

    assert reader.load().page == "Consent"
