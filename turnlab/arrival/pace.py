"""How quickly a session lets newcomers in. It needs no database, so a refusal never waits behind play."""

from collections.abc import Iterable

from turnlab.arrival.visitor import Visitor
from turnlab.live.limits import Throttle


class Pace:
    def __init__(self, per_minute: float, known: Iterable[str]) -> None:
        """`known` are the ids and browsers of those who have a seat already."""
        self._throttle = Throttle(per_minute / 60, per_minute) if per_minute else None
        self._known = {hash(name.lower()) for name in known}  # no id outlives its erasure here

    def knows(self, visitor: Visitor) -> bool:
        """A hint that they are coming back. Only the database can say so."""
        return any(hash(name) in self._known for name in _names(visitor))

    def remember(self, visitor: Visitor) -> None:
        self._known.update(map(hash, _names(visitor)))

    def refuses(self) -> float:
        """Count one newcomer and return 0, or return the seconds until there is room."""
        return self._throttle.refuses() if self._throttle else 0


def _names(visitor: Visitor) -> list[str]:
    return [name.lower() for name in (visitor.panel_id, *visitor.browsers) if name]
