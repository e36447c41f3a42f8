"""Wrong passwords and REST keys are slowed, and no stranger's guessing keeps the host out."""

from hmac import compare_digest
from os import environ
from urllib.parse import parse_qsl

from otree import common, settings
from otree.views import admin
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, Response
from starlette.types import Scope

from turnlab.bridge.server import cookies
from turnlab.live.limits import Throttle, client_of
from turnlab.storage.study import is_generated

_A_YEAR = 365 * 24 * 3600
_logins, _keys = Throttle(per_second=1, burst=5), Throttle(per_second=10, burst=300)
_log_in = admin.Login.form_valid


def install() -> None:
    admin.Login.form_valid = _log_in_and_remember


async def refusal(scope: Scope, body: bytes) -> Response | None:
    """Waits, outside the lock, until it is this client's turn to guess. None lets the request go on."""
    request, client = HTTPConnection(scope), client_of(scope)
    if scope["path"] == "/login" and scope["method"] == "POST":
        throttle, secret = _logins, settings.ADMIN_PASSWORD
        given = dict(parse_qsl(body.decode(errors="replace"))).get("password", "")
        if _same(request.cookies.get(_known_cookie(), ""), _known_value()):
            client = "a browser that has logged in before"
    elif "otree-rest-key" in request.headers:
        throttle, secret, given = _keys, environ.get("OTREE_REST_KEY"), request.headers["otree-rest-key"]
    else:
        return None
    right = _same(given, secret or "")
    # A quick yes would tell a guesser enough, but nobody can guess a generated secret at any speed.
    if right and is_generated(given):
        return None
    if not await throttle.turn(client):
        text = "Too many wrong attempts have come from this address. Please try again in half a minute."
        return PlainTextResponse(text, 429, {"Retry-After": "30"})
    if right:
        throttle.refund(client)
    return None


def _same(given: str, secret: str) -> bool:
    return compare_digest(given.encode(), secret.encode())


def _known_cookie() -> str:
    return f"{cookies.name()}_known"


def _known_value() -> str:
    return str(common.signer_sign("known"))


def _log_in_and_remember(view: admin.Login, form: admin.LoginForm) -> Response:
    response: Response = _log_in(view, form)
    response.set_cookie(_known_cookie(), _known_value(), _A_YEAR, path="/login", httponly=True)
    return response
