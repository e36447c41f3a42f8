"""Sessions in memory, kept equal to the log. Nothing leaves here before it is committed."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable

from analysis.errors import InputError
from turnlab.engine import handle
from turnlab.engine.events import Event, Tick
from turnlab.engine.state import Session
from turnlab.engine.views import View
from turnlab.records import Record
from turnlab.storage import log
from turnlab.storage.database import Database

Address = tuple[str, int]  # session code and participant number
_IDLE_SECONDS = 600


class NoSuchSession(KeyError):
    """The session has no log: it was deleted, or never existed."""


class Lab:
    """Not thread-safe: the server calls it under oTree's one lock."""

    def __init__(self, database: Database, clock: Callable[[], float] = time.time) -> None:
        self.database = database
        self.clock = clock
        self.connected: dict[Address, int] = {}  # the stage of each open play page; it outlives a reload
        self._sessions: dict[str, Session] = {}
        self._used: dict[str, float] = {}

    def session(self, code: str) -> Session:
        if code not in self._sessions:
            records = list(log.read(self.database, code))
            if not records:
                raise NoSuchSession(code)
            self._sessions[code] = session = Session.replay(records, self.clock())
            for (other, number), stage in self.connected.items():
                if other == code:
                    session.people[number].present, session.people[number].page = True, stage
        self._used[code] = self.clock()
        return self._sessions[code]

    def handle(self, events: Iterable[tuple[str, Event]]) -> tuple[dict[Address, View], list[Event]]:
        """Handle events with one commit. Returns the views to send, and the events that changed something.

        After any failure the sessions are forgotten and next read from the log, which alone knows whether
        the commit went through. Browsers then repeat their choices, and a repeat counts once.
        """
        views: dict[Address, View] = {}
        effective: list[Event] = []
        new: defaultdict[str, list[Record]] = defaultdict(list)
        try:
            for code, event in events:
                made = new[code]
                records, messages = handle(self.session(code), event, self.clock())
                views.update(((code, number), message) for number, message in messages.items())
                if records:
                    made += records
                    effective.append(event)
            if effective:
                with self.database.transaction():
                    for code, records in new.items():
                        log.append(self.database, code, self._sessions[code].length - len(records), records)
        except BaseException as error:
            # A refused action has changed nothing, and reading its session anew would restart the timers.
            if effective or not isinstance(error, InputError):
                self.forget(new)
            raise
        return views, effective

    def ticks(self) -> list[tuple[str, Event]]:
        """A tick for each session with timers. Sessions that nobody has used for long leave memory."""
        watched = {code for code, _ in self.connected}
        self.forget(
            [
                code
                for code, at in self._used.items()
                if code not in watched and self.clock() - at > _IDLE_SECONDS
            ]
        )
        # With nobody connected, the server's own network may be down: then no timer runs against anyone.
        for code in self._sessions.keys() - watched:
            self._sessions[code].clock_start = self.clock()
        configs = {code: self._sessions[code].config for code in watched & self._sessions.keys()}
        return [
            (code, Tick()) for code, config in configs.items() if config.round_seconds or config.lobby_seconds
        ]

    def forget(self, codes: Iterable[str]) -> None:
        for code in codes:
            self._sessions.pop(code, None)
            self._used.pop(code, None)
