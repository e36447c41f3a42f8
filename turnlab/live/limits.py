"""How much one connection may send, and how often one client may guess. Play comes nowhere near these."""

import asyncio
import time
from collections.abc import Callable
from ipaddress import IPv6Address, ip_network

from starlette.types import Message, Receive, Scope, Send

MAX_REQUEST_BYTES = 256 * 1024  # also for oTree's own sockets: its admin form sends all configs' fields
MAX_HEADER_BYTES = 1024 * 1024  # more cookies than a browser keeps for one domain
MAX_MESSAGE_BYTES = 16 * 1024
MESSAGES_A_SECOND = 20
BURST = 100
SOCKETS_A_SEAT = 8
_TOO_BIG, _AGAINST_POLICY = 1009, 1008
_CLIENTS_REMEMBERED = 10_000


def client_of(scope: Scope) -> str:
    """The sender's address. uvicorn has taken it from X-Forwarded-For only if it trusts the proxy."""
    host = str((scope.get("client") or ("",))[0])
    try:
        address = IPv6Address(host.partition("%")[0])
    except ValueError:
        return host
    # One household holds a whole /64.
    return str(address.ipv4_mapped or ip_network((address, 64), strict=False))


class Throttle:
    """Lets each client do something `burst` times at once, and `per_second` times a second after that."""

    def __init__(self, per_second: float, burst: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._interval, self._burst, self._clock = 1 / per_second, burst, clock
        self._rested_at: dict[str, float] = {}  # when each client has its whole burst again

    def refuses(self, client: str = "") -> float:
        """Count one go and return 0, or count nothing and return the seconds until there is room."""
        if wait := self._book(client):
            self.refund(client)
        return wait

    async def turn(self, client: str, patience: float = 20) -> bool:
        """Wait for the client's turn to guess. False, at once, if that would take longer than `patience`.

        Guesses queue and are not barred, since a whole lab may share one address with the person who errs.
        """
        if (wait := self._book(client)) > patience:
            self.refund(client)
            return False
        if wait:
            await asyncio.sleep(wait)
        return True

    def refund(self, client: str = "") -> None:
        """The go does not count, as when the guess was right."""
        if client in self._rested_at:
            self._rested_at[client] -= self._interval

    def _book(self, client: str) -> float:
        now = self._clock()
        rested_at = self._rested_at[client] = max(self._rested_at.pop(client, now), now) + self._interval
        if len(self._rested_at) > _CLIENTS_REMEMBERED:
            del self._rested_at[next(iter(self._rested_at))]
        return max(0.0, round(rested_at - now - self._burst * self._interval, 6))


class Allowance:
    """Stands between a websocket and its reader, and closes it at a message that is too large or too many."""

    def __init__(self, receive: Receive, send: Send, largest: int = MAX_MESSAGE_BYTES) -> None:
        self._receive, self._send, self._largest = receive, send, largest
        self._left, self._counted_at = float(BURST), time.monotonic()

    def refund(self) -> None:
        """A choice that counts is limited by the game itself."""
        self._left += 1

    async def receive(self) -> Message:
        message = await self._receive()
        if message["type"] != "websocket.receive":
            return message
        now = time.monotonic()
        self._left = min(BURST, self._left + (now - self._counted_at) * MESSAGES_A_SECOND) - 1
        self._counted_at = now
        too_big = len(message.get("text") or message.get("bytes") or "") > self._largest
        if not too_big and self._left >= 0:
            return message
        code = _TOO_BIG if too_big else _AGAINST_POLICY
        await self._send({"type": "websocket.close", "code": code})
        return {"type": "websocket.disconnect", "code": code}
