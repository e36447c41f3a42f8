"""What an experimenter does during play. Each runs in another process, so as not to slow the scripts."""

import asyncio
import json
import time

from websockets.legacy.client import connect

from tests.support.server import KEY
from turnlab.rehearsal.client import Server
from turnlab.rehearsal.rehearse import Rehearsal


def watch(url, code, seconds):
    server, began = Server(url, KEY), time.monotonic()
    for look in range(1, seconds + 1):
        assert server.api("GET", f"/turnlab/control/{code}/status").json()["groups"]
        time.sleep(max(0, began + look - time.monotonic()))


def export_by_rest(url, app, rows):
    data = Server(url, KEY).api("GET", "/api/export_app_custom", params={"app": app}).content
    assert data.count(b"\n") == rows + 1


def export_from_data_page(url, app, rows, cookie):
    async def download():
        address, headers = f"ws{url.removeprefix('http')}/export", {"Cookie": cookie}
        async with connect(address, extra_headers=headers, max_size=None) as socket:
            await socket.send(json.dumps({"app_name": app, "is_custom": True}))
            return await socket.recv()

    assert json.loads(asyncio.run(download()))["data"].count("\n") == rows + 1


def report(url, code):
    assert b"</html>" in Server(url, KEY).api("GET", f"/turnlab/control/{code}/report").content


def another_session(url):
    """It is created, and its 24 people hurry from consent to pay."""
    Rehearsal(Server(url, KEY), "route_choice_2", 24, {"rounds": 1}).play()
