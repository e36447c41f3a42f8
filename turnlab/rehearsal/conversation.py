"""The play page's side of its socket. Like the page, it repeats a choice until a view confirms it."""

import asyncio
import json
import random
import time
from contextlib import suppress

from websockets.exceptions import ConnectionClosed, WebSocketException
from websockets.legacy.client import WebSocketClientProtocol, connect

from analysis.support.errors import InputError
from turnlab.design import PRACTICE
from turnlab.engine.views import View
from turnlab.rehearsal.client import RETRY_SECONDS, Server
from turnlab.rehearsal.script import Script, Turn

_SILENCE_SECONDS = 4  # after which a browser asks again
_OPEN_SECONDS = 60  # a full hall connects at once


class Conversation:
    def __init__(self, server: Server, path: str, script: Script) -> None:
        self._server, self._script = server, script
        self._url = "ws" + server.url.removeprefix("http") + path
        self._socket: WebSocketClientProtocol | None = None
        self._heard = time.monotonic()
        self._asked: Turn | None = None  # the round that waits for our choice
        self._thinking: asyncio.Task[None] | None = None
        self._unconfirmed = ""

    async def play(self) -> None:
        """Until the game is over, through any number of lost connections."""
        asking = asyncio.create_task(self._keep_in_touch())
        try:
            while True:
                with suppress(OSError, WebSocketException):
                    async with connect(
                        self._url,
                        compression=None,
                        ping_interval=None,
                        open_timeout=_OPEN_SECONDS,
                        close_timeout=0.2,
                    ) as self._socket:
                        return await self._listen(self._socket)
                if time.monotonic() - self._heard > self._server.patience + _SILENCE_SECONDS:
                    raise InputError(
                        f"The play page cannot reach the server at {self._server.url}. "
                        "Is it still running? A proxy in front of it must pass on websockets."
                    )
                await asyncio.sleep(RETRY_SECONDS * random.uniform(0.5, 1.5))
        finally:
            asking.cancel()
            self._forget_round()

    async def _listen(self, socket: WebSocketClientProtocol) -> None:
        await self._greet()
        while True:
            text = await socket.recv()
            self._heard = time.monotonic()
            view = json.loads(text).get("live_method_payload")
            if view is None:
                raise InputError("The play page's live method failed. The server's log says why.")
            if view.get("retry"):
                await asyncio.sleep(RETRY_SECONDS)
                await self._greet()
                continue
            self._script.note(view, len(text))
            if self._script.walked_out:
                return
            if view["phase"] != "choose":
                self._forget_round()
            elif self._asked is not self._script.turn_of(view):
                await self._open_round(view)
            if view["phase"] == "over" and (view["stage"], view["cause"]) != (PRACTICE, "complete"):
                return
            if reply := _reply(view):
                await self._send(json.dumps(reply))

    async def _open_round(self, view: View) -> None:
        self._forget_round()
        self._asked = self._script.turn_of(view)
        if seconds := self._script.thinking_seconds():
            # Beside the listening, because a deadline or a pause may come first.
            self._thinking = asyncio.create_task(self._choose(view, seconds))
        else:
            await self._choose(view, 0)

    def _forget_round(self) -> None:
        if self._thinking:
            self._thinking.cancel()
        self._asked, self._thinking, self._unconfirmed = None, None, ""

    async def _choose(self, view: View, seconds: float) -> None:
        if seconds:
            await asyncio.sleep(seconds)
        turn = self._script.turn_of(view)
        if turn.choice is None:
            turn.choice, turn.ms = self._script.decide(view), int(seconds * 1000)
        turn.sent = time.perf_counter()
        self._unconfirmed = json.dumps(
            {
                "type": "choose",
                "stage": view["stage"],
                "match": view.get("match"),
                "round": view["round"],
                "choice": turn.choice,
                "ms": turn.ms,
            }
        )
        await self._send(self._unconfirmed)

    async def _greet(self) -> None:
        await self._send('{"type":"hello"}')
        if self._unconfirmed:
            await self._send(self._unconfirmed)

    async def _keep_in_touch(self) -> None:
        while True:
            await asyncio.sleep(max(1, self._heard + _SILENCE_SECONDS - time.monotonic()))
            if time.monotonic() - self._heard >= _SILENCE_SECONDS:
                await self._greet()

    async def _send(self, text: str) -> None:
        if self._socket and self._socket.open:
            with suppress(ConnectionClosed):  # the listener connects again
                await self._socket.send(text)


def _reply(view: View) -> View | None:
    """To all that the page asks besides a choice."""
    match view["phase"]:
        case "over":  # the practice
            return {"type": "start"}
        case "between":
            return {"type": "start", "match": view["match"] + 1}
        case "ready":
            return {"type": "ready"}
    return {"type": "hello"} if view.get("ping") else None
