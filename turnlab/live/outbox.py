"""The way of views to one play page."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from starlette.types import Send

WriteAtOnce = Callable[[str], bool]  # False if the socket is not ready for it


class Outbox:
    """The newest view for one socket. A slow browser misses older views and holds up nobody."""

    def __init__(self, send: Send, write_at_once: WriteAtOnce | None) -> None:
        self._send, self._write_at_once, self._text = send, write_at_once, ""
        self._filled = asyncio.Event()

    def put(self, text: str) -> None:
        if self._text or not (self._write_at_once and self._write_at_once(text)):
            self._text = text
            self._filled.set()

    async def run(self) -> None:
        with suppress(Exception):  # the socket closed, which its reader deals with
            while await self._filled.wait():
                self._filled.clear()
                await self._send({"type": "websocket.send", "text": self._text})
                if not self._filled.is_set():
                    self._text = ""
