"""The outermost layer of oTree's server. It replaces oTree's transaction middleware.

Unlike that, it locks every request, and holds the lock neither while a slow client sends nor while it reads.
"""

import logging

from otree import middleware, settings
from otree.channels import consumers
from otree.database import db
from starlette.exceptions import ExceptionMiddleware
from starlette.responses import PlainTextResponse
from starlette.routing import Router
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from turnlab.bridge import api
from turnlab.bridge.entry import seats
from turnlab.bridge.host import downloads
from turnlab.bridge.host.control_routes import ROUTES
from turnlab.bridge.runtime import runtime
from turnlab.bridge.seat import mishaps, shortcut
from turnlab.bridge.server import connection, cookies, logins, protocols
from turnlab.live.limits import MAX_REQUEST_BYTES, Allowance
from turnlab.storage.database import cause_of, database_failure

OUR_ROUTES = [*ROUTES, *api.ROUTES, *seats.ROUTES, downloads.ROUTE, mishaps.ROUTE]
_OUR_PATHS = ("/turnlab/", *seats.PREFIXES)
logger = logging.getLogger("turnlab")


def install() -> None:
    middleware.CommitTransactionMiddleware = Gate
    consumers._OTreeAsyncJsonWebsocketConsumer.lock = consumers.BaseCreateSession.lock = runtime.lock
    consumers.lock2 = runtime.lock  # for other apps' live pages
    for part in (protocols, cookies, logins, downloads):
        part.install()


class Gate:
    def __init__(self, app: ASGIApp) -> None:
        self._otree = app
        self._ours = cookies.OwnSession(ExceptionMiddleware(Router(OUR_ROUTES)), middleware._SECRET)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            runtime.hub.start()
            await self._otree(scope, receive, send)
        elif scope["type"] == "websocket":
            await self._socket(scope, receive, send)
        elif scope["path"].startswith("/static/"):
            await self._otree(scope, receive, send)
        elif (body := await _whole_body(receive)) is None:
            await PlainTextResponse("This request is too large.", 413)(scope, receive, send)
        elif refusal := await logins.refusal(scope, body):
            await refusal(scope, receive, send)
        else:
            await runtime.patiently(lambda: self._request({**scope}, body, receive, send))

    async def _socket(self, scope: Scope, receive: Receive, send: Send) -> None:
        if seats.is_impostor(scope):
            await send({"type": "websocket.close"})
        elif not await shortcut.serve(scope, Allowance(receive, send), send):
            try:
                await self._otree(scope, Allowance(receive, send, MAX_REQUEST_BYTES).receive, send)
            except Exception as error:
                if not _reported(error):
                    raise

    async def _request(self, scope: Scope, body: bytes, receive: Receive, send: Send) -> None:
        if scope["path"].startswith(_OUR_PATHS) or downloads.is_ours(scope):
            scope["router"] = scope["app"].router  # for links to oTree's pages
            await self._ours(scope, _replay(body, receive), send)
        else:
            await self._transaction(scope, body, receive, send)

    async def _transaction(self, scope: Scope, body: bytes, receive: Receive, send: Send) -> None:
        """The response leaves only after the commit."""
        response: list[Message] = []

        async def hold(message: Message) -> None:
            response.append(message)

        try:
            async with runtime.lock:
                db.new_session()
                try:
                    await self._otree(scope, _replay(body, receive), hold)
                    if response[0]["status"] < 400:
                        db.commit()
                finally:
                    db.close()
        except Exception as error:
            if _reported(error):
                await mishaps.retry_page(scope["method"], body)(scope, receive, send)
                return
            shown = bool(response) and response[0]["status"] >= 500
            if not (shown and settings.DEBUG) and (page := await mishaps.failure_page(scope["path"])):
                _tell_the_host(scope["path"], error)
                await page(scope, receive, send)
                return
            for message in response if shown else ():
                await send(message)
            raise
        if response[0]["status"] == 404 and (page := mishaps.gone_page(scope)):
            await page(scope, receive, send)
            return
        for message in response:
            await send(message)


def _tell_the_host(path: str, error: Exception) -> None:
    page = "/".join(path.split("/")[3:5]) or "that opens or ends the study"
    failure = database_failure(error)
    logger.error(
        "The page %s failed for a participant, who was offered a way on to the pay: %s",
        *(page, cause_of(failure or error)),
        exc_info=None if failure else error,
    )


def _reported(error: Exception) -> bool:
    """False unless the database failed."""
    if failed := runtime.reported(error):
        connection.reconnect()
    return failed


async def _whole_body(receive: Receive) -> bytes | None:
    """None if it is too large, or the client went away before the end."""
    body: bytes = b""
    while (message := await receive())["type"] == "http.request":
        body += bytes(message.get("body", b""))
        if len(body) > MAX_REQUEST_BYTES:
            return None
        if not message.get("more_body"):
            return body
    return None


def _replay(body: bytes, receive: Receive) -> Receive:
    unread: list[Message] = [{"type": "http.request", "body": body}]

    async def again() -> Message:
        return unread.pop() if unread else await receive()

    return again
