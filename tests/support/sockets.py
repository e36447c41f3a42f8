"""Websockets for tests, one step at a time, and a participant's tab made of them."""

import asyncio
import json
import re
import socket
import threading
from functools import cache
from html import unescape
from urllib.parse import urlsplit

import requests
from websockets.exceptions import ConnectionClosed
from websockets.legacy.client import connect

PATIENCE = 15


@cache
def _loop():
    """It runs all the time, so that idle sockets answer pings as a browser's do."""
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, daemon=True).start()
    return loop


def _run(start, seconds=PATIENCE):
    async def limited():
        return await asyncio.wait_for(start(), seconds)

    return asyncio.run_coroutine_threadsafe(limited(), _loop()).result()


class Socket:
    """`http` lends its cookies."""

    def __init__(self, server, path, http=None, **options):
        cookies = [("Cookie", f"{name}={value}") for name, value in http.cookies.items()] if http else []
        options = {
            "extra_headers": cookies,
            "max_size": None,
            "max_queue": None,
            "close_timeout": 1,
        } | options
        self._socket = _run(lambda: connect("ws" + server.url.removeprefix("http") + path, **options))

    @staticmethod
    def unheeding(server, path, message):
        """Send although the server closes the socket, as no client library would. Returns all its bytes."""
        headers = "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
        request = f"GET {path} HTTP/1.1\r\nHost: lab\r\n{headers}Sec-WebSocket-Key: {'A' * 22}==\r\n\r\n"
        with socket.create_connection(("127.0.0.1", server.port), PATIENCE) as connection:
            connection.sendall(request.encode())
            answer = connection.recv(2**16)
            connection.sendall(_frame(json.dumps(message).encode()) + b"\x88\x80" + bytes(4))
            return answer + connection.makefile("rb").read()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def send(self, message):
        _run(lambda: self._socket.send(message if isinstance(message, str | bytes) else json.dumps(message)))

    def send_at_once(self, messages):
        """In one write, so that the server has them all before it can answer or close."""
        frames = (_frame(json.dumps(message).encode()) for message in messages)
        _loop().call_soon_threadsafe(self._socket.transport.write, b"".join(frames))

    def receive(self, seconds=PATIENCE):
        return json.loads(_run(self._socket.recv, seconds))

    def until_closed(self):
        """The messages still to come, and the code that the server closes with."""
        messages = []
        try:
            while True:
                messages.append(self.receive())
        except ConnectionClosed as closed:
            return messages, closed.code

    def stop_reading(self):
        _loop().call_soon_threadsafe(self._socket.transport.pause_reading)

    def drop(self):
        """Without a closing handshake."""
        _loop().call_soon_threadsafe(self._socket.transport.abort)

    def close(self):
        _run(self._socket.close)


def _frame(text):
    """A text frame whose mask is zero."""
    length = bytes([0x80 | len(text)]) if len(text) < 126 else b"\xfe" + len(text).to_bytes(2)
    return b"\x81" + length + bytes(4) + text


class Tab:
    """One participant's browser tab."""

    def __init__(self, server, code):
        self.server, self.code, self.socket, self.view = server, code, None, None
        self.path = f"/InitializeParticipant/{code}"
        self.load()

    @property
    def page(self):
        return self.path.split("/")[-2]

    def load(self):
        return self._show(requests.get(self.server.url + self.path, timeout=PATIENCE))

    def submit(self, **answers):
        return self._show(requests.post(self.server.url + self.path, answers, timeout=PATIENCE))

    def _show(self, response):
        assert response.ok, (response.status_code, self.server.output)
        self.path, self.html = urlsplit(response.url).path, response.text
        return self

    def attribute(self, name):
        return unescape(re.search(f'{name}="([^"]*)"', self.html)[1])

    def connect(self):
        self.socket = Socket(self.server, self.attribute("data-socket-url"))
        self.ask()
        return self

    def hear(self):
        self.view = self.socket.receive()["live_method_payload"]
        return self.view

    def ask(self):
        self.socket.send({"type": "hello"})
        return self.hear()

    def wait_for(self, **expected):
        while not expected.items() <= self.view.items():
            self.hear()
        return self.view

    def choose(self, choice, round, stage=1):
        self.socket.send({"type": "choose", "stage": stage, "round": round, "choice": choice})

    def finish(self, **answers):
        """From the end of the game to the pay page."""
        self.submit().submit(**answers)
        assert self.page == "Pay"
        return self.attribute("data-pay")


def seated(session):
    """Everybody in round 1 of a session without intro."""
    tabs = [Tab(session.server, code).connect() for code in session.codes]
    for tab in tabs:
        tab.wait_for(phase="choose", round=1)
    return tabs


def play(tabs, *rounds, first=1, stage=1):
    """Each of `rounds` holds a choice for every tab."""
    for round, choices in enumerate(rounds, first):
        for tab, choice in zip(tabs, choices, strict=True):
            tab.choose(choice, round, stage)
        for tab in tabs:
            while (tab.view.get("stage"), tab.view.get("last", {}).get("round")) != (stage, round):
                tab.hear()
