"""The pages that somebody sees before they have a seat, and the language of those pages."""

import math
import re
from collections.abc import Callable
from typing import Any

from otree import settings
from otree.database import session_scope
from otree.session import SESSION_CONFIGS_DICT
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from turnlab.bridge.entry.places import app_of
from turnlab.bridge.routing import page
from turnlab.bridge.runtime import runtime
from turnlab.presets import APPS
from turnlab.wording import Wording
from turnlab.wording.files import languages

_PRIVATE = {"Cache-Control": "no-store", "X-Robots-Tag": "noindex"}
_PARTS = (
    "seat",
    "script",
    "text",
    "button",
    "link",
    "help",
    "asks_id",
    "asks_code",
    "offers_code",
    "retries",
)


def words_of(request: Request, otree_session: Any = None, earlier: Any = None) -> Wording:
    """The session's. Without one, the best sign of the next session's language decides."""
    if otree_session and app_of(otree_session):
        return Wording(runtime.lab.session(otree_session.code).opened)
    configured = {config.get("language", "en") for config in SESSION_CONFIGS_DICT.values()}
    signs = [
        *({settings.LANGUAGE_CODE} - {"en"}),
        *([earlier.config.get("language", "en")] if earlier else []),
        *(configured - {"en"} if len(configured) == 1 else []),
        *re.findall(r"(?:^|,)\s*([a-z]{2,3})\b", request.headers.get("accept-language", "")[:200]),
    ]
    app = (earlier and app_of(earlier)) or APPS[0]
    offered = languages(runtime.study, app)
    return Wording.for_study(runtime.study, app, next((each for each in signs if each in offered), "en"))


def notice(words: Wording, title: str, status: int = 200, *, wait: float = 0, **parts: Any) -> Response:
    """`text`, `button` and `help` name texts, `fields` are sent with the form, and `wait` is in seconds."""
    context = dict.fromkeys(_PARTS, "") | parts
    context["fields"] = list(parts.get("fields", {}).items())
    context |= {name: words.html(context[name]) for name in ("text", "button", "help") if context[name]}
    response = render("turnlab/door.html", words, title, status, **context)
    if wait:
        response.headers["Retry-After"] = str(math.ceil(wait))
    return response


def render(template: str, words: Wording, title: str, status: int = 200, **context: Any) -> Response:
    response = page(template, t=words.sections(), words=words, heading=words.html(title), **context)
    response.status_code = status
    response.headers.update(_PRIVATE)
    return response


def to_seat(participant: Any) -> Response:
    return RedirectResponse(participant._url_i_should_be_on(), 302, _PRIVATE)


async def locked(request: Request, work: Callable[[], Response]) -> Response:
    """One transaction of oTree's. While the database is away, the page tries again by itself."""
    try:
        async with runtime.lock:
            with session_scope():
                return work()
    except Exception as error:
        if not runtime.reported(error):
            raise
    fields = dict(await request.form()) if request.method == "POST" else {}
    return notice(
        words_of(request),
        "door.moment",
        503,
        wait=2,
        text="door.retrying",
        retries=request.method,
        fields=fields,
    )
