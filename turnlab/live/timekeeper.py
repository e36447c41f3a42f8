"""Timers count only the time in which a person could act.

The server proves that it was there by ticking. Any gap between a session's ticks was a stall, whatever its
cause: a silent database, a frozen or sleeping machine, a long wait for the lock, or a clock that was set on.
"""

from collections.abc import Callable, Iterable, Iterator

from turnlab.engine.events import Event, Stall, Tick
from turnlab.engine.state import Session

STALL_SECONDS = 0.5
# After this long, pages give their socket up. They then need a moment to repeat what was pressed in time.
_LONG_STALL_SECONDS = 3.0
SECONDS_TO_RETURN = 3.0


class Timekeeper:
    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._beat_at = clock()
        self._lenient_until = 0.0
        self._counted_until: dict[str, float] = {}

    def beat(self) -> None:
        """The server and its database work, and no choice is waiting."""
        now = self._clock()
        if now - self._beat_at > _LONG_STALL_SECONDS:
            self._lenient_until = now + SECONDS_TO_RETURN
        self._beat_at = now

    def fair(
        self, events: Iterable[tuple[str, Event]], session: Callable[[str], Session]
    ) -> Iterator[tuple[str, Event]]:
        """The events, each after the stall that its session has had, and without ticks that come too soon."""
        for code, event in events:
            if not session(code).has_timers:
                yield code, event
                continue
            now = self._clock()
            if (gap := now - self._counted_until.setdefault(code, now)) > STALL_SECONDS:
                self._counted_until[code] = now
                yield code, Stall(gap)
            if not isinstance(event, Tick):
                yield code, event
            elif now - self._beat_at <= STALL_SECONDS:
                self._counted_until[code] = now
                if now >= self._lenient_until:
                    yield code, event
