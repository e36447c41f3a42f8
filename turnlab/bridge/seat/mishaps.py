"""What a participant sees when a page fails: a retry while that can help, and else a way on to the pay."""

import re
from contextlib import suppress
from html import escape
from urllib.parse import parse_qsl

from otree.database import db, session_scope
from otree.models import Participant
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.types import Scope

from turnlab.bridge import api
from turnlab.bridge.entry import notices
from turnlab.bridge.routing import route
from turnlab.bridge.runtime import runtime
from turnlab.engine.events import Leave
from turnlab.presets import APPS
from turnlab.wording import Wording

_OF_A_PARTICIPANT = re.compile(r"/(?:p|InitializeParticipant|OutOfRangeNotification)/(\w+)", re.ASCII)
# These pages use no template, which may be the very thing that failed.
_PAGE = """<!DOCTYPE html><html lang="{language}" dir="{direction}"><meta charset="utf-8">
<title>{title}</title><meta name="viewport" content="width=device-width">
<link rel="stylesheet" href="/static/turnlab/turnlab.css"><main><h1>{title}</h1>{body}</main></html>"""
_RETRYING = """<p>We are retrying, and nothing is lost. Please keep this page open.</p>
<p lang="de">Wir versuchen es erneut, und nichts geht verloren. Bitte lassen Sie diese Seite geöffnet.</p>
<form method="post">{fields}</form><script>setTimeout(() => {again}, 1500)</script>"""
_FAILED = """<p role="alert">{text}</p><p><a id="back" href="/InitializeParticipant/{code}">{back}</a></p>"""
_WAY_ON = """<p>{way_on}</p><form method="post" action="/turnlab/end/{code}"><button>{end}</button></form>"""


def retry_page(method: str, body: bytes) -> Response:
    """It sends the same request again, with the same answers."""
    answers = parse_qsl(body.decode(errors="replace"), keep_blank_values=True)
    fields = "".join(
        f'<input type="hidden" name="{escape(name)}" value="{escape(value)}">' for name, value in answers
    )
    again = "document.forms[0].submit()" if method == "POST" else "location.reload()"
    text = _RETRYING.format(fields=fields, again=again)
    html = _PAGE.format(language="en", direction="ltr", title="One moment, please", body=text)
    return HTMLResponse(html, 503, {"Retry-After": "2"})


async def failure_page(path: str) -> Response | None:
    """None if the address is not a participant's."""
    if not (found := _OF_A_PARTICIPANT.match(path)):
        return None
    words, body = Wording.for_study(None, APPS[0], "en"), _FAILED
    with suppress(Exception):  # a session without one of our apps has no pay page
        async with runtime.lock:
            with session_scope():
                session = runtime.lab.session(Participant.objects_get(code=found[1])._session_code)
        words, body = Wording(session.opened), _FAILED + _WAY_ON
    texts = {name: escape(words.text(f"error.{name}")) for name in ("text", "back", "way_on", "end")}
    return _page(words, "error.title", body.format(code=found[1], **texts), 500)


def gone_page(scope: Scope) -> Response | None:
    """For a seat whose session was deleted. None if the address is not a participant's."""
    if not _OF_A_PARTICIPANT.match(scope["path"]):
        return None
    words = notices.words_of(Request(scope))
    return _page(words, "door.sorry", words.paragraph("page.gone"), 404)


def _page(words: Wording, title: str, body: str, status: int) -> Response:
    title = escape(words.text(title))
    html = _PAGE.format(language=words.language, direction=words.direction, title=title, body=body)
    return HTMLResponse(html, status, {"Cache-Control": "no-store"})


async def _end(request: Request) -> Response:
    async with runtime.lock:
        with session_scope():
            participant = db.get_or_404(Participant, code=request.path_params["code"])
            api.handle_now(participant._session_code, Leave(participant.id_in_session, "withdrew"))
            api.skip_to_end(participant)
            return RedirectResponse(participant._url_i_should_be_on(), 303)


ROUTE = route("/turnlab/end/{code}", _end, "POST", private=False)
