"""The play pages' sockets. Messages that arrive together share one commit, and replies leave after it."""

import asyncio
import json
import logging
import time
from contextlib import suppress
from typing import Any

from starlette.types import Send

from turnlab.engine.events import Event, Goodbye, from_browser
from turnlab.engine.views import View
from turnlab.lab import Address, Lab, NoSuchSession
from turnlab.limits import SOCKETS_A_SEAT, Allowance
from turnlab.storage.database import DATABASE_ERRORS

RETRY: View = {"retry": True}
_TICK_SECONDS = 0.1
_REST_SECONDS = 0.3  # after a failure, so that retries do not swamp the server
_encode = json.JSONEncoder(separators=(",", ":")).encode
logger = logging.getLogger("turnlab")


class Outbox:
    """The newest view for one socket. A slow browser misses older views and holds up nobody."""

    def __init__(self, send: Send) -> None:
        self._send, self._text = send, ""
        self._filled = asyncio.Event()

    def put(self, text: str) -> None:
        self._text = text
        self._filled.set()

    async def run(self) -> None:
        with suppress(Exception):  # the socket closed, which its reader deals with
            while await self._filled.wait():
                self._filled.clear()
                await self._send({"type": "websocket.send", "text": self._text})


class Hub:
    def __init__(self, lab: Lab, lock: asyncio.Lock) -> None:
        self._lab, self._lock = lab, lock
        self._outboxes: dict[Address, list[Outbox]] = {}
        self._queue: list[tuple[Address, Event, Allowance]] = []
        self._queued = asyncio.Event()
        self._tasks: list[asyncio.Task[None]] = []
        self._reported_at = 0.0

    async def attend(self, address: Address, stage: int, allowance: Allowance, send: Send) -> None:
        """Serve one accepted socket until it closes."""
        outboxes = self._outboxes.setdefault(address, [])
        if len(outboxes) >= SOCKETS_A_SEAT:
            return await send({"type": "websocket.close", "code": 1008})
        self._tasks = self._tasks or [asyncio.create_task(self._pump()), asyncio.create_task(self._tick())]
        outbox = Outbox(send)
        outboxes.append(outbox)
        self._lab.connected[address] = max(stage, self._lab.connected.get(address, 0))
        writer = asyncio.create_task(outbox.run())
        try:
            while (message := await allowance.receive())["type"] == "websocket.receive":
                if event := from_browser(_decoded(message.get("text")), address[1], stage):
                    self._enqueue(address, event, allowance)
        finally:
            writer.cancel()
            outboxes.remove(outbox)
            if not outboxes:
                del self._outboxes[address], self._lab.connected[address]
                self._enqueue(address, Goodbye(address[1]), allowance)

    def apply(self, events: list[tuple[str, Event]]) -> dict[Address, View]:
        """Handle events at once, from any thread. The caller holds the lock."""
        views, _ = self._lab.handle(events)
        if self._tasks:
            # Queued before the lock is released, so it cannot overtake a newer view.
            self._tasks[0].get_loop().call_soon_threadsafe(self._deliver, views)
        return views

    def report(self, error: BaseException) -> None:
        if time.monotonic() - self._reported_at > 5:
            self._reported_at = time.monotonic()
            cause = str(getattr(error, "orig", error)).strip().partition("\n")[0]
            logger.error("The database failed: %s. Nothing is lost, and browsers keep retrying.", cause)

    def _enqueue(self, address: Address, event: Event, allowance: Allowance) -> None:
        self._queue.append((address, event, allowance))
        self._queued.set()

    async def _pump(self) -> None:
        while await self._queued.wait():
            async with self._lock:
                healthy = self._handle_queue()
            if not healthy:
                await asyncio.sleep(_REST_SECONDS)

    def _handle_queue(self) -> bool:
        self._queued.clear()
        batch, self._queue = self._queue, []
        return self._handle(batch)

    def _handle(self, batch: list[tuple[Address, Event, Allowance]]) -> bool:
        codes = {code for (code, _), _, _ in batch}
        try:
            # Before any event: a tab left open on a deleted session would make the lab read the others anew.
            for code in codes:
                self._lab.session(code)
            views, effective = self._lab.handle((code, event) for (code, _), event, _ in batch)
        except DATABASE_ERRORS as error:
            self.report(error)
            self._deliver({address: RETRY for address, _, _ in batch})
            return False
        except Exception as error:
            if len(codes) > 1:  # one session's trouble must not become the others'
                return min(self._handle([each for each in batch if each[0][0] == code]) for code in codes)
            if not isinstance(error, NoSuchSession):
                logger.exception("A message could not be handled. Nothing of it was stored.")
            self._deliver({address: RETRY for address, _, _ in batch})
            return True
        counted = set(map(id, effective))
        for _, event, allowance in batch:
            if id(event) in counted:
                allowance.refund()
        self._deliver(views)
        return True

    async def _tick(self) -> None:
        while True:
            await asyncio.sleep(_TICK_SECONDS)
            async with self._lock:
                # Choices that were waiting for the lock came in time.
                self._handle_queue()
                try:
                    self._deliver(self._lab.handle(self._lab.ticks())[0])
                except DATABASE_ERRORS as error:
                    self.report(error)
                except Exception:
                    logger.exception("A timer could not be handled. Nothing of it was stored.")

    def _deliver(self, views: dict[Address, View]) -> None:
        for address, view in views.items():
            text = _encode({"otree_success": True, "live_method_payload": view})
            for outbox in self._outboxes.get(address, ()):
                outbox.put(text)


def _decoded(text: str | None) -> Any:
    try:
        return json.loads(text or "")
    except (ValueError, RecursionError):
        return None
