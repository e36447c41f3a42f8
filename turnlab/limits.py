"""How much one connection may send. A person's play comes nowhere near these limits."""

import time

from starlette.types import Message, Receive, Send

MAX_REQUEST_BYTES = 256 * 1024  # also for oTree's own sockets: its admin form sends all configs' fields
MAX_MESSAGE_BYTES = 16 * 1024
MESSAGES_A_SECOND = 20
BURST = 100
SOCKETS_A_SEAT = 8
_TOO_BIG, _AGAINST_POLICY = 1009, 1008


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
