"""Connections to PostgreSQL that give up on a database which has gone silent.

The server waits for its database under the one lock, so one endless wait would hang every page.
"""

import selectors
import time
from contextlib import closing
from typing import Any

import psycopg2
from psycopg2 import extensions

# Without these, a database whose network has gone would keep a command waiting for a quarter of an hour.
_GIVE_UP_SOON: dict[str, Any] = {
    "connect_timeout": 5,
    "tcp_user_timeout": 10_000,
    "keepalives_idle": 5,
    "keepalives_interval": 2,
}
_SILENCE_SECONDS = 2.0
_LONGEST_WORK_SECONDS = 60
_IS_WORKING = """SELECT FROM pg_stat_activity
    WHERE pid = %s AND state = 'active' AND coalesce(wait_event, 'DataFileRead') = 'DataFileRead'"""
# Only Windows lacks poll, and elsewhere select cannot take the high file numbers of a full hall.
_Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)


class Silent(psycopg2.OperationalError):
    def __init__(self) -> None:
        super().__init__("it does not answer")


class Line:
    """The connections of one server. Once it is `down`, all fail at once, until that is taken back."""

    def __init__(self, url: str, patience: float) -> None:
        self._url, self._patience = url, patience
        self.down = False
        # A class attribute, since psycopg2 already waits while it builds the connection.
        self._ours = type("Connection", (extensions.connection,), {"line": self})
        extensions.set_wait_callback(_wait)

    def connect(self) -> Any:
        if self.down:
            raise Silent
        return connect(self._url, self._patience, self._ours)

    def ask(self, sql: str, *values: Any) -> bool:
        """Whether a new connection promptly gets a row. It blocks, but any thread may call it."""
        try:
            with closing(connect(self._url, self._patience, _Probe)) as probe, probe.cursor() as cursor:
                cursor.execute(sql, values)
                return bool(cursor.rowcount)
        except psycopg2.Error:
            return False


class _Probe(extensions.connection):
    pass


def connect(url: str, patience: float, factory: Any = None) -> Any:
    """`patience` is how many seconds a statement waits for another's lock."""
    url = url.replace("+psycopg2://", "://", 1)
    connection = psycopg2.connect(url, connection_factory=factory, **_GIVE_UP_SOON)
    with connection, connection.cursor() as cursor:
        cursor.execute("SET lock_timeout = %s", [int(patience * 1000)])
    return connection


def _wait(connection: Any) -> None:
    """psycopg2 calls this in place of blocking, and closes the connection if it raises."""
    line, began = getattr(connection, "line", None), time.monotonic()
    if line and line.down:
        raise Silent
    while (state := connection.poll()) != extensions.POLL_OK:
        with _Selector() as selector:
            wanted = selectors.EVENT_READ if state == extensions.POLL_READ else selectors.EVENT_WRITE
            selector.register(connection.fileno(), wanted)
            if selector.select(_SILENCE_SECONDS):
                continue
        if isinstance(connection, _Probe):
            raise Silent
        # Deleting or sorting a large session is silent too, but it is no outage.
        in_time = time.monotonic() - began < _LONGEST_WORK_SECONDS
        if line and not (in_time and line.ask(_IS_WORKING, connection.get_backend_pid())):
            line.down = True
            raise Silent
