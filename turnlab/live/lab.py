"""Sessions in memory, kept equal to the log. Nothing leaves here before it is committed."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable

from analysis.support.errors import InputError
from turnlab.engine import handle
from turnlab.engine.events import Event, Tick
from turnlab.engine.state import Session
from turnlab.engine.views import View
from turnlab.records import Record
from turnlab.storage import log
from turnlab.storage.database import Database

Address = tuple[str, int]  # session code and participant number
_IDLE_SECONDS = 600
_RECORDS_A_SLICE = 400  # a few milliseconds of reading
_NEWEST_SESSIONS = 50
_RECENT_SECONDS = 7 * 24 * 3600


class NoSuchSession(KeyError):
    """The session has no log: it was deleted, or never existed."""


class NotLoaded(BaseException):
    """The log is too long to read while others wait. Like a cancellation, this passes all error handling."""

    def __init__(self, code: str) -> None:
        self.code = code


class Lab:
    """Not thread-safe: the server calls it under oTree's one lock."""

    def __init__(self, database: Database, clock: Callable[[], float] = time.time) -> None:
        self.database = database
        self.clock = clock
        self.connected: dict[Address, int] = {}  # the stage of each open play page; it outlives a reload
        self.may_put_off: Callable[[], bool] = lambda: False  # whether the caller can take a NotLoaded
        self._sessions: dict[str, Session] = {}
        self._used: dict[str, float] = {}
        self._half_read: dict[str, Session] = {}
        self.spoiled: dict[str, Session] = {}  # by a failure; kept for their timers until they are read anew

    def __contains__(self, code: str) -> bool:
        return code in self._sessions

    def session(self, code: str) -> Session:
        while not self.read_on(code):
            if self.may_put_off():
                raise NotLoaded(code)
        self._used[code] = self.clock()
        return self._sessions[code]

    def read_on(self, code: str) -> bool:
        """Read the next slice of a session's log. True once the session is in memory."""
        if code in self._sessions:
            return True
        session = self._half_read.pop(code, None)
        records = list(log.read(self.database, code, session.length if session else 0, _RECORDS_A_SLICE))
        if session:
            for record in records:
                session.apply(record)
        elif records:
            session = Session.replay(records)
        else:
            self.forget([code])
            raise NoSuchSession(code)
        if len(records) == _RECORDS_A_SLICE:
            self._half_read[code] = session
            return False
        self._used[code] = now = self.clock()
        session.clock_start = max(session.clock_start, now)  # nobody loses a round to a restart
        for (other, number), stage in self.connected.items():
            if other == code:
                session.people[number].present, session.people[number].page = True, stage
        if before := self.spoiled.pop(code, None):
            session.keep_timers_of(before)
        self._sessions[code] = session
        return True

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
            # A refused action has changed nothing, and spares its session a new reading.
            if effective or not isinstance(error, InputError | NotLoaded):
                self.spoiled |= {code: self._sessions.pop(code) for code in new if code in self._sessions}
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
        due = []
        for code, session in self._sessions.items():
            if session.has_timers and (code in watched or (session.unattended and any(session.alarms))):
                due.append(code)
            else:  # with nobody connected, the lab's own network may be down: no timer runs against anyone
                session.clock_start = self.clock()
        return [(code, Tick()) for code in due]

    def left_unattended(self) -> list[str]:
        """The recent sessions whose timers must run after a restart, even if nobody asks for them."""
        found = []
        for code in log.sessions(self.database)[-_NEWEST_SESSIONS:]:
            opened = next(log.read(self.database, code, 0, 1))
            if self.clock() - opened.at < _RECENT_SECONDS and Session.replay([opened]).unattended:
                found.append(code)
        return found

    def forget(self, codes: Iterable[str]) -> None:
        for code in codes:
            for kept in (self._sessions, self._used, self._half_read, self.spoiled):
                kept.pop(code, None)
