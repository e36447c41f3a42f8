"""The play pages' sockets. Messages that arrive together share one commit, and replies leave after it."""

import asyncio
import json
import logging
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from starlette.types import Send

from turnlab.engine.events import Choose, Event, Goodbye, from_browser
from turnlab.engine.views import View
from turnlab.live.lab import Address, Lab, NoSuchSession
from turnlab.live.limits import SOCKETS_A_SEAT, Allowance
from turnlab.live.outbox import Outbox, WriteAtOnce
from turnlab.live.timekeeper import Timekeeper
from turnlab.storage.database import CHECK_SECONDS, DATABASE_ERRORS, cause_of

RETRY: View = {"retry": True}
_TICK_SECONDS = 0.1
_REST_SECONDS = 0.3  # after a failure, so that retries do not swamp the server
_KEPT_A_SEAT = 4
_encode = json.JSONEncoder(separators=(",", ":")).encode
logger = logging.getLogger("turnlab")

Letter = tuple[Address, Event, Allowance]


class Hub:
    def __init__(self, lab: Lab, lock: asyncio.Lock) -> None:
        self._lab, self._lock = lab, lock
        self._outboxes: dict[Address, list[Outbox]] = {}
        self._queue: list[Letter] = []
        self._queued = asyncio.Event()
        self._kept: dict[Address, dict[Event, Allowance]] = {}  # choices that could not be stored yet
        self._loading: dict[str, asyncio.Task[None]] = {}
        self._parked: dict[str, list[Letter]] = {}  # until their session is loaded
        self._timekeeper = Timekeeper(lab.clock)
        self._tasks: list[asyncio.Task[None]] = []
        self._reported_at = 0.0

    def start(self) -> None:
        self._tasks = self._tasks or [asyncio.create_task(job()) for job in (self._pump, self._keep_time)]

    async def attend(
        self, address: Address, stage: int, allowance: Allowance, send: Send, write: WriteAtOnce | None = None
    ) -> None:
        """Serve one accepted socket until it closes."""
        outboxes = self._outboxes.setdefault(address, [])
        if len(outboxes) >= SOCKETS_A_SEAT:
            return await send({"type": "websocket.close", "code": 1008})
        self.start()
        outbox = Outbox(send, write)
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
        if not self._tasks:  # oTree's bots play without a server
            return self._lab.handle(events)[0]
        views, _ = self._in_fair_time(events)
        if views:
            # Queued before the lock is released, so it cannot overtake a newer view.
            self._tasks[0].get_loop().call_soon_threadsafe(self._deliver, views)
        return views

    def load(self, code: str) -> asyncio.Task[None]:
        """Read a session in slices, between which others play. A failure shows when it is next used."""
        if code not in self._loading:
            self._loading[code] = asyncio.create_task(self._read(code))
        return self._loading[code]

    def report(self, error: BaseException) -> None:
        if time.monotonic() - self._reported_at > 5:
            self._reported_at = time.monotonic()
            cause = cause_of(error)
            logger.error("The database failed: %s. Nothing is lost, and browsers keep retrying.", cause)

    async def _read(self, code: str) -> None:
        with suppress(Exception):
            while True:
                async with self._lock:
                    if self._lab.read_on(code):
                        break
                await asyncio.sleep(0.001)
        del self._loading[code]
        self._queue[:0] = self._parked.pop(code, [])
        self._queued.set()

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

    def _handle(self, batch: list[Letter], *, first_try: bool = True) -> bool:
        """False if the database failed."""
        codes = {code for (code, _), _, _ in batch}
        try:
            # Before any event: a tab left open on a deleted session would make the lab read the others anew.
            if long := {code for code in codes if code in self._parked or not self._lab.read_on(code)}:
                for letter in (letter for letter in batch if letter[0][0] in long):
                    self._parked.setdefault(letter[0][0], []).append(letter)
                    self.load(letter[0][0])
                batch = [letter for letter in batch if letter[0][0] not in long]
            views, effective = self._in_fair_time([(code, event) for (code, _), event, _ in batch])
        except DATABASE_ERRORS as error:
            self.report(error)
            self._keep_choices(batch)
            self._deliver({address: RETRY for address, _, _ in batch if first_try})
            return False
        except Exception as error:
            if len(codes) > 1:  # one session's trouble must not become the others'
                parts = ([each for each in batch if each[0][0] == code] for code in codes)
                return min(self._handle(part, first_try=first_try) for part in parts)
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

    def _keep_choices(self, batch: list[Letter]) -> None:
        """They were made in time, and count even if their page is gone when the database is back."""
        for address, event, allowance in batch:
            if isinstance(event, Choose) and len(kept := self._kept.setdefault(address, {})) < _KEPT_A_SEAT:
                kept[event] = allowance

    def _in_fair_time(self, events: Iterable[tuple[str, Event]]) -> tuple[dict[Address, View], list[Event]]:
        return self._lab.handle(self._timekeeper.fair(events, self._lab.session))

    async def _keep_time(self) -> None:
        async with self._lock:
            with suppress(Exception):  # they are loaded when somebody asks for them
                for code in self._lab.left_unattended():
                    self.load(code)
        checked_at = 0.0
        while True:
            await asyncio.sleep(_TICK_SECONDS)
            async with self._lock:
                if check := time.monotonic() - checked_at > CHECK_SECONDS:
                    checked_at = time.monotonic()
                healthy = self._tick(check)
            if not healthy:
                checked_at = 0.0
                await asyncio.sleep(_REST_SECONDS)
                if (line := self._lab.database.line) and line.down:
                    line.down = not await asyncio.to_thread(self._lab.database.is_back)

    def _tick(self, check: bool) -> bool:
        """Choices that wait for the database or for the lock came in time, so they go first."""
        try:
            if check:
                self._lab.database.check()
            kept, self._kept = self._kept, {}
            again = [(address, *each) for address, choices in kept.items() for each in choices.items()]
            if not (self._handle(again, first_try=False) and self._handle_queue()):
                return False
            for code in self._lab.spoiled:
                self.load(code)
            self._timekeeper.beat()
            for code, tick in self._lab.ticks():
                if code not in self._parked:
                    self._run_timers(code, tick)
        except DATABASE_ERRORS as error:
            self.report(error)
            return False
        return True

    def _run_timers(self, code: str, tick: Event) -> None:
        try:
            self._deliver(self._in_fair_time([(code, tick)])[0])
        except DATABASE_ERRORS:
            raise
        except Exception:
            logger.exception("A timer could not be handled. Nothing of it was stored.")

    def _deliver(self, views: dict[Address, View]) -> None:
        for address, view in views.items():
            if outboxes := self._outboxes.get(address):
                text = _encode({"otree_success": True, "live_method_payload": view})
                for outbox in outboxes:
                    outbox.put(text)


def _decoded(text: str | None) -> Any:
    try:
        return json.loads(text or "")
    except (ValueError, RecursionError):
        return None
