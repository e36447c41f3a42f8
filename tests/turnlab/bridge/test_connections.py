"""Connections that are given up, and old sessions that are opened while others play."""

import asyncio
import errno
import socket
import struct
from contextlib import closing

import pytest
import requests

from tests.support.sockets import Tab, play, seated
from tests.support.stored import store_session
from turnlab.bridge.server.accepting import accept_forever
from turnlab.live.lab import Lab, NotLoaded
from turnlab.storage.database import Database


def test_the_server_listens_on_after_an_accept_fails_as_it_does_on_windows():
    class Greeter(asyncio.Protocol):
        def connection_made(self, transport):
            transport.write(b"hello")
            transport.close()

    async def visit():
        loop = asyncio.get_running_loop()
        accept, failures = loop.sock_accept, [OSError(errno.EINVAL, "The network name is gone")] * 3

        async def fails_at_first(listener):
            if failures:
                raise failures.pop()
            return await accept(listener)

        loop.sock_accept = fails_at_first
        with socket.create_server(("127.0.0.1", 0)) as listener:
            accepting = asyncio.create_task(accept_forever(listener, Greeter))
            reader, writer = await asyncio.open_connection(*listener.getsockname())
            with closing(writer):
                heard = await asyncio.wait_for(reader.read(), 10)
            accepting.cancel()
            await asyncio.wait([accepting])
        return heard, failures

    assert asyncio.run(visit()) == (b"hello", [])


def test_aborted_connections_and_sockets_leave_no_traceback(lab):
    session = lab.create(intro=False)
    path, logged = Tab(lab, session.codes[0]).attribute("data-socket-url"), len(lab.output)
    upgrade = "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
    handshake = (
        f"GET {path} HTTP/1.1\r\nHost: lab\r\n{upgrade}Sec-WebSocket-Key: {'A' * 22}==\r\n\r\n".encode()
    )

    for attempt in range(60):
        with socket.create_connection(("127.0.0.1", lab.port), 15) as connection:
            if attempt % 4:
                connection.sendall(handshake)
            if attempt % 4 > 1:
                connection.recv(4096)
                connection.sendall(b"\x88\x80" + bytes(4))  # a close frame, with no wait for the answer
            if attempt % 4 < 3:
                connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))

    play(seated(session), (1, 2))
    assert lab.output[logged:] == ""


def test_a_long_log_is_read_in_slices_to_the_same_state(lab):
    code = store_session(lab, "route_choice_2", 4, 300)
    with closing(Database(str(lab.study / "db.sqlite3"))) as database:
        whole, sliced = Lab(database).session(code), Lab(database)
        sliced.may_put_off = lambda: True
        with pytest.raises(NotLoaded):
            sliced.session(code)
        while not sliced.read_on(code):
            pass

    assert sliced.session(code).length == whole.length > 1200
    assert [each.points for each in sliced.session(code).people.values()] == [
        each.points for each in whole.people.values()
    ]


@pytest.mark.parametrize(
    "path",
    ["/turnlab/control/{}/status", "/turnlab/control/{}/payments", "/SessionPayments/{}", "/api/sessions/{}"],
)
def test_a_request_for_a_long_session_is_answered_as_if_it_had_been_in_memory(lab, path):
    code, admin, logged = store_session(lab, "route_choice_2", 4, 300), lab.admin(), len(lab.output)
    admin.headers["otree-rest-key"] = lab.variables["OTREE_REST_KEY"]

    first, second = (admin.get(lab.url + path.format(code)) for _ in range(2))

    assert first.status_code == second.status_code == 200 and lab.output[logged:] == ""
    assert first.text == second.text or path.endswith("status")


def test_a_link_to_no_seat_says_so_in_words(lab):
    page = requests.get(f"{lab.url}/InitializeParticipant/nobody00")
    assert page.status_code == 404 and "has been deleted" in page.text
