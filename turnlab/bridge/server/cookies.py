"""This server's cookie, among those of a university's other sites and of other servers on its host."""

from functools import cache
from hashlib import sha256

from itsdangerous import BadData, TimestampSigner
from otree import common, middleware
from starlette.middleware.sessions import SessionMiddleware
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_EARLIER_NAME = "session"  # a session that was begun under an earlier version goes on with this
_RENEW_SECONDS = 3600  # so that a cookie in use never expires


def install() -> None:
    middleware.SessionMiddleware = OwnSession


@cache
def name() -> str:
    """Browsers keep cookies by host and not by port, so each study's has a name of its own."""
    return f"turnlab_{sha256(f'cookie {common._SECRET}'.encode()).hexdigest()[:8]}"


def only_ours(header: bytes) -> bytes:
    """The Cookie header with no more than this server's own signed cookie."""
    cookies = [part.strip().partition(b"=") for part in header.split(b";")]
    for wanted in (name(), _EARLIER_NAME):
        for found, _, value in cookies:
            if found == wanted.encode() and _is_signed(value):
                return name().encode() + b"=" + value
    return b""


def _is_signed(value: bytes, within: int | None = None) -> bool:
    try:
        TimestampSigner(str(common._SECRET)).unsign(value, within)
    except BadData:
        return False
    return True


class OwnSession:
    """Starlette's own middleware reads any cookie named `session`, and fails on one that it did not make."""

    def __init__(self, app: ASGIApp, secret_key: str) -> None:
        self._app = SessionMiddleware(app, secret_key, session_cookie=name())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "lifespan":
            header = b";".join(value for key, value in scope["headers"] if key == b"cookie")
            parts = [part for part in header.split(b";") if part.strip().startswith(b"turnlab")]
            others = [part for part in parts if not part.strip().startswith(f"{name()}=".encode())]
            rest = [each for each in scope["headers"] if each[0] != b"cookie"]
            scope["headers"] = [*rest, (b"cookie", b"; ".join([*others, ours := only_ours(header)]))]
            if ours and ours in header and _is_signed(ours.partition(b"=")[2], _RENEW_SECONDS):
                send = _unless_changed(ours, send)
        await self._app(scope, receive, send)


def _unless_changed(cookie: bytes, send: Send) -> Send:
    """Starlette repeats the cookie in every answer, so a late one, say for the icon, would undo a login."""
    same = cookie.partition(b".")[0] + b"."  # its time and signature follow

    async def without_it(message: Message) -> None:
        if message["type"] == "http.response.start":
            message["headers"] = [each for each in message["headers"] if not each[1].startswith(same)]
        await send(message)

    return without_it
