"""The outermost layer of oTree's server. It replaces oTree's transaction middleware.

Unlike that, it locks every request, and holds the lock neither while a slow client sends nor while it reads.
"""

from html import escape
from urllib.parse import parse_qsl

from otree import middleware
from otree.channels import consumers
from otree.database import db
from starlette.exceptions import ExceptionMiddleware
from starlette.responses import HTMLResponse, PlainTextResponse
from starlette.routing import Router
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from turnlab.bridge import api, connection, downloads, seats, shortcut
from turnlab.bridge.runtime import runtime
from turnlab.control.routes import ROUTES
from turnlab.limits import MAX_REQUEST_BYTES, Allowance

OUR_ROUTES = [*ROUTES, *api.ROUTES, *seats.ROUTES, downloads.ROUTE]
_RETRY_PAGE = """<!DOCTYPE html><html lang="en"><title>One moment, please</title>
<meta name="viewport" content="width=device-width">
<link rel="stylesheet" href="/static/turnlab/turnlab.css"><main><h1>One moment, please</h1>
<p>We are retrying, and nothing is lost. Please keep this page open.</p>
<p lang="de">Wir versuchen es erneut, und nichts geht verloren. Bitte lassen Sie diese Seite geöffnet.</p>
<form method="post">{fields}</form></main><script>setTimeout(() => {again}, 1500)</script></html>"""


def install() -> None:
    middleware.CommitTransactionMiddleware = Gate
    consumers._OTreeAsyncJsonWebsocketConsumer.lock = consumers.BaseCreateSession.lock = runtime.lock
    consumers.lock2 = runtime.lock  # for other apps' live pages
    downloads.install()


class Gate:
    def __init__(self, app: ASGIApp) -> None:
        self._otree = app
        ours = ExceptionMiddleware(Router(OUR_ROUTES))
        self._ours = middleware.SessionMiddleware(ours, secret_key=middleware._SECRET)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or scope["path"].startswith("/static/"):
            await self._otree(scope, receive, send)
        elif scope["type"] == "websocket":
            await self._socket(scope, receive, send)
        elif (body := await _whole_body(receive)) is None:
            await PlainTextResponse("This request is too large.", 413)(scope, receive, send)
        elif scope["path"].startswith(("/turnlab/", *getattr(seats, "PREFIXES", ()))) or downloads.is_ours(
            scope
        ):
            scope["router"] = scope["app"].router  # for links to oTree's pages
            await self._ours(scope, _replay(body, receive), send)
        else:
            await self._transaction(scope, body, receive, send)

    async def _socket(self, scope: Scope, receive: Receive, send: Send) -> None:
        if seats.is_impostor(scope):
            await send({"type": "websocket.close"})
        elif not await shortcut.serve(scope, Allowance(receive, send), send):
            try:
                await self._otree(scope, Allowance(receive, send, MAX_REQUEST_BYTES).receive, send)
            except Exception as error:
                if not _reported(error):
                    raise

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
                await _retry_page(scope["method"], body)(scope, receive, send)
                return
            if response and response[0]["status"] >= 500:
                for message in response:
                    await send(message)
            raise
        for message in response:
            await send(message)


def _reported(error: Exception) -> bool:
    """False unless the database failed."""
    if failed := runtime.reported(error):
        connection.reconnect()
    return failed


def _retry_page(method: str, body: bytes) -> HTMLResponse:
    """It sends the same request again, with the same answers."""
    answers = parse_qsl(body.decode(errors="replace"), keep_blank_values=True)
    fields = "".join(
        f'<input type="hidden" name="{escape(name)}" value="{escape(value)}">' for name, value in answers
    )
    again = "document.forms[0].submit()" if method == "POST" else "location.reload()"
    return HTMLResponse(_RETRY_PAGE.format(fields=fields, again=again), 503, {"Retry-After": "2"})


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
