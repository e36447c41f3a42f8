"""When to look at each timer, so that a tick touches only those that may have run out."""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count

from turnlab.engine.group import Group, Person

Timed = Group | Person


class Alarms:
    """An alarm may ring early, but never late. So a deadline that moves on needs no new one."""

    def __init__(self) -> None:
        self._times: dict[Timed, float] = {}
        self._heap: list[tuple[float, int, Timed]] = []
        self._order = count()

    def __iter__(self) -> Iterator[Timed]:
        return iter(self._times)

    def set(self, timed: Timed, at: float = 0.0) -> None:
        """By default it rings at the next tick."""
        if self._times.get(timed) != at:
            self._times[timed] = at
            heappush(self._heap, (at, next(self._order), timed))

    def ringing(self, now: float) -> Iterator[Timed]:
        while self._heap and self._heap[0][0] <= now:
            at, _, timed = heappop(self._heap)
            if self._times.get(timed) == at:
                del self._times[timed]
                yield timed
