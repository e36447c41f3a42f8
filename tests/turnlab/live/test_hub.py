"""How the hub batches what arrives together."""

import asyncio
import json
from contextlib import closing

import pytest

from turnlab.live.hub import Hub
from turnlab.live.lab import Lab
from turnlab.live.limits import Allowance
from turnlab.storage import log
from turnlab.storage.database import Database


@pytest.fixture
def lab(server):
    """A lab of this process, on sessions that the server made and does not touch again."""
    with closing(Database(str(server.study / "db.sqlite3"))) as database:
        yield Lab(database)


async def exchange(hub, *turns):
    """Each turn's messages, by address, arrive together. Returns the newest view of each address."""
    inboxes, views = {address: asyncio.Queue() for address in turns[0]}, {}

    async def attend(address):
        async def send(message):
            views[address] = json.loads(message["text"])["live_method_payload"]

        await hub.attend(address, 1, Allowance(inboxes[address].get, send), send)

    async with asyncio.timeout(20), asyncio.TaskGroup() as sockets:
        tasks = [sockets.create_task(attend(address)) for address in inboxes]
        for turn in turns:
            views.clear()
            for address, message in turn.items():
                inboxes[address].put_nowait({"type": "websocket.receive", "text": json.dumps(message)})
            while views.keys() < turn.keys():
                await asyncio.sleep(0.01)
        for task in tasks:
            task.cancel()
    return views


def test_choices_that_arrive_together_share_one_write(server, lab, monkeypatch):
    code = server.create(participants=4).code
    everybody, written, append = [(code, number) for number in range(1, 5)], [], log.append
    monkeypatch.setattr(log, "append", lambda *call: written.append(len(call[-1])) or append(*call))
    hello, choice = {"type": "hello"}, {"type": "choose", "stage": 1, "round": 1, "choice": 1}
    turns = (dict.fromkeys(everybody, message) for message in (hello, choice))
    views = asyncio.run(exchange(Hub(lab, asyncio.Lock()), *turns))
    assert [view["round"] for view in views.values()] == [2] * 4
    assert written == [6, 4]  # four arrivals and two groups, then four choices


def test_a_tab_on_a_deleted_session_does_not_make_the_lab_read_another_anew(server, lab):
    code = server.create().code
    session, hello = lab.session(code), {"type": "hello"}
    views = asyncio.run(exchange(Hub(lab, asyncio.Lock()), {(code, 1): hello, ("deleted", 1): hello}))
    assert (views[code, 1]["phase"], views["deleted", 1]) == ("lobby", {"retry": True})
    assert lab.session(code) is session
