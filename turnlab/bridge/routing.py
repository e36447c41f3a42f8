"""What turnlab's own addresses need from oTree: its login, its templates and its participants."""

import os
from collections.abc import Awaitable, Callable
from hmac import compare_digest
from typing import Any
from urllib.parse import parse_qsl

from otree import common, settings, templating
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.routing import Route
from starlette.types import Scope

from analysis.support.errors import InputError
from turnlab.bridge.runtime import runtime
from turnlab.control.jobs import JobFailed
from turnlab.live.lab import NoSuchSession

Endpoint = Callable[[Request], Awaitable[Response]]


def route(path: str, endpoint: Endpoint, method: str = "GET", *, private: bool = True) -> Route:
    """The endpoint runs outside oTree's lock and transaction, and takes `runtime.lock` where it needs it."""

    async def guarded(request: Request) -> Response:
        if private and not _is_experimenter(request):
            in_browser = "text/html" in request.headers.get("accept", "")
            return RedirectResponse("/login", 302) if in_browser else PlainTextResponse("Please log in.", 403)
        try:
            return await endpoint(request)
        except NoSuchSession:
            return PlainTextResponse("There is no such session.", 404)
        except (InputError, JobFailed) as error:
            return PlainTextResponse(str(error), 400)
        except Exception as error:
            if not runtime.reported(error):
                raise
            return PlainTextResponse("The database is not answering. Nothing is lost: try again.", 503)

    return Route(path, guarded, methods=[method])


def _is_experimenter(request: Request) -> bool:
    key, given = os.environ.get("OTREE_REST_KEY", ""), request.headers.get("otree-rest-key", "")
    logged_in = request.session.get(common.AUTH_COOKIE_NAME) == common.AUTH_COOKIE_VALUE
    return (
        not settings.AUTH_LEVEL or logged_in or (bool(key) and compare_digest(key.encode(), given.encode()))
    )


def query_of(scope: Scope) -> dict[str, str]:
    """Of a repeated parameter the first counts, as for oTree's sockets."""
    return dict(reversed(parse_qsl(scope["query_string"].decode(errors="replace"))))


def page(template: str, **context: Any) -> Response:
    response: Response = templating.render(template, context)
    return response


def download(content: bytes | str, name: str, kind: str = "text/csv") -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, headers=headers, media_type=kind)
