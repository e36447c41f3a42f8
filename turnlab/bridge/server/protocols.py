"""Repairs to uvicorn's connections, whichever command started the server."""

import asyncio
import logging
import math
from contextlib import suppress
from typing import Any

import h11
from uvicorn import config
from uvicorn.protocols.http.h11_impl import H11Protocol
from uvicorn.protocols.websockets.websockets_impl import WebSocketProtocol
from websockets.exceptions import ConnectionClosed
from websockets.frames import OP_TEXT

from turnlab.bridge.server.cookies import only_ours
from turnlab.live.limits import MAX_HEADER_BYTES, MAX_REQUEST_BYTES

_JUST_NOW_SECONDS = 3
_LONGEST_LINE = 4000  # websockets refuses a longer header, and says nothing


def install() -> None:
    config.HTTP_PROTOCOLS["auto"] = _Http
    config.WS_PROTOCOLS["auto"] = config.WS_PROTOCOLS["websockets"] = _Socket
    logging.getLogger("websockets.server").addFilter(_unless_given_up)


def _unless_given_up(record: logging.LogRecord) -> bool:
    """A browser that leaves in the middle of a handshake is no news for the host."""
    return not (record.exc_info and isinstance(record.exc_info[1], ConnectionClosed | ConnectionError))


class _Http(H11Protocol):
    """Takes all the cookies that a university's other sites have set, and spares the sockets them."""

    headers: list[tuple[bytes, bytes]]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.conn = h11.Connection(h11.SERVER, max_incomplete_event_size=MAX_HEADER_BYTES)

    def handle_upgrade(self, event: Any) -> None:
        cookies = b";".join(value for name, value in self.headers if name == b"cookie")
        headers = [*(each for each in self.headers if each[0] != b"cookie"), (b"cookie", only_ours(cookies))]
        self.headers = [
            (name, value) for name, value in headers if value.isascii() and len(name + value) < _LONGEST_LINE
        ]
        super().handle_upgrade(event)


class _Socket(WebSocketProtocol):
    """Notices a vanished browser in seconds, and spends neither time nor memory on compression."""

    ping_timeout: float | None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.available_extensions: list[Any] = []
        self.max_size = MAX_REQUEST_BYTES
        # oTree sends while it holds the lock, so sending must not wait. Pings end a socket that is deaf.
        self.write_limit = 2**31
        self.ping_interval, self.ping_timeout, self.close_timeout = 5, 10, 1
        self.logger = logging.getLogger("websockets.server")
        self._heard_at = -math.inf
        self._next_message: asyncio.Future[None] | None = None

    async def process_request(self, path: str, headers: Any) -> Any:
        if path == "/export":
            self.ping_timeout = None  # on a slow line, the ping waits behind the whole file
        return await super().process_request(path, headers)

    async def run_asgi(self) -> None:
        self.scope["write_at_once"] = self._write_at_once
        await super().run_asgi()

    def _write_at_once(self, text: str) -> bool:
        """It spares each view two turns of the event loop."""
        if ready := self.open and not (self.transport.get_write_buffer_size() or self.transport.is_closing()):
            self.write_frame_sync(True, OP_TEXT, text.encode())
        return bool(ready)

    async def asgi_receive(self) -> Any:
        """uvicorn drops what came just before the close: after a stall, that is a choice made in time."""
        # A socket that this end has closed, as oTree does without a login, must not be read any further.
        if self.scope["path"] != "/live" or self.closed_event.is_set() or not self.transfer_data_task:
            return await super().asgi_receive()
        if not self.messages and not self.transfer_data_task.done():
            # This costs half as much as the waiting in recv.
            self._next_message = self._pop_message_waiter = self.loop.create_future()
            try:
                await self._next_message
            finally:
                self._next_message = self._pop_message_waiter = None
        try:
            data = await self.recv()
        except ConnectionClosed as closed:
            return {"type": "websocket.disconnect", "code": closed.code}
        self._heard_at = self.loop.time()
        return {"type": "websocket.receive", "text" if isinstance(data, str) else "bytes": data}

    async def transfer_data(self) -> None:
        try:
            await super().transfer_data()
        finally:
            if self._next_message and not self._next_message.done():
                self._next_message.set_result(None)

    async def ping(self, data: Any = None) -> Any:
        """A page that has just spoken, and has taken all that it was sent, need not be asked."""
        if self.loop.time() - self._heard_at > _JUST_NOW_SECONDS or self.transport.get_write_buffer_size():
            return await super().ping(data)
        (answered := self.loop.create_future()).set_result(None)
        return answered

    async def close_connection(self) -> None:
        with suppress(OSError):  # the other end was quicker, and websockets has closed ours all the same
            await super().close_connection()
