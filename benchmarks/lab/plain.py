"""The two ordinary oTree apps under oTree's own prodserver, and scripts that play them."""

import asyncio
import os
import random
import re
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from html import unescape
from pathlib import Path
from urllib.parse import urlsplit

from websockets.legacy.client import connect

from tests.support.server import KEY, environment
from turnlab.design import Design
from turnlab.design.config import Config
from turnlab.rehearsal import timing
from turnlab.rehearsal.client import Server
from turnlab.rehearsal.conversation import Conversation
from turnlab.rehearsal.script import Script, Turn


@contextmanager
def prodserver(folder, wal=False):
    """oTree leaves SQLite as it comes: a rollback journal, synced at each commit. WAL is synced too."""
    shutil.copytree(Path(__file__).with_name("plain_otree"), folder)
    (folder / "_static").mkdir()
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    variables = environment(PATH=path, OTREE_PRODUCTION="1", OTREE_AUTH_LEVEL="STUDY", OTREE_REST_KEY=KEY)
    with closing(sqlite3.connect(folder / "db.sqlite3")) as database:
        assert database.execute("PRAGMA synchronous").fetchone() == (2,), (
            "this SQLite does not sync by default"
        )
        if wal:
            subprocess.run(["otree", "resetdb", "--noinput"], cwd=folder, env=variables, capture_output=True)
            database.execute("PRAGMA journal_mode = WAL")
    with (folder / "log.txt").open("w") as log:
        command = ["otree", "prodserver", address]
        process = subprocess.Popen(
            command, cwd=folder, env=variables, stdout=log, stderr=log, start_new_session=True
        )
    try:
        server = Server(f"http://{address}", KEY, patience=20)
        server.api("GET", "/api/otree_version")
        yield server
    finally:
        os.killpg(process.pid, signal.SIGKILL)  # with its timeout worker
        process.wait()


def live_page(server, participants, rounds):
    """Played by the same scripts as turnlab's page."""
    pages = _first_pages(server, "live_page", participants, rounds=rounds)
    scripts = [Script(Design(Config(rounds=rounds)), number, 0) for number in range(participants)]

    async def play():
        paths = (unescape(re.search('data-socket-url="(/live[^"]*)"', page.text)[1]) for page in pages)
        await asyncio.gather(
            *(Conversation(server, *each).play() for each in zip(paths, scripts, strict=True))
        )

    asyncio.run(play())
    return _speed([[script.turn(1, round + 1) for round in range(rounds)] for script in scripts])


def page_per_round(server, participants):
    """The scripts fetch no styles or scripts and draw nothing, so a browser would be slower."""
    pages = _first_pages(server, "page_per_round", participants)

    async def play():
        asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(8))
        return await asyncio.gather(*(_turn_pages(server, page) for page in pages))

    return _speed(asyncio.run(play()))


async def _turn_pages(server, page):
    turns = []
    while "/Choose/" in page.url:
        turns.append(turn := Turn(choice=random.choice((1, 2)), sent=time.perf_counter()))
        page = await _open(server, "POST", page, data={"choice": turn.choice})
        while "/Wait/" in page.url:
            path = re.search(r"""["'](/wait_page\?[^"']*)""", page.text)[1]
            async with connect(f"ws{server.url.removeprefix('http')}{unescape(path)}") as waiting:
                await waiting.recv()
            page = await _open(server, "GET", page)
        turn.result, turn.received = {"choice": turn.choice}, time.perf_counter()
    return turns


async def _open(server, method, page, **options):
    response = await asyncio.to_thread(server.request, method, urlsplit(page.url).path, **options)
    assert response.ok, response.text
    return response


def _first_pages(server, config, participants, **settings):
    request = {
        "session_config_name": config,
        "num_participants": participants,
        "modified_session_config_fields": settings,
    }
    code = server.api("POST", "/api/sessions", json=request).json()["code"]
    people = sorted(server.session(code)["participants"], key=lambda each: each["id_in_session"])
    return [server.request("GET", f"/InitializeParticipant/{each['code']}") for each in people]


def _speed(turns):
    """oTree pairs participants in the order of their numbers."""
    spans = [
        timing.span(round, pair)
        for one, other in zip(turns[::2], turns[1::2], strict=True)
        for round, pair in enumerate(zip(one, other, strict=True), start=1)
    ]
    assert spans and all(spans), "a round was not played"
    return timing.speed(spans)
