"""A researcher's own apps beside ours: their pages keep in touch too, and our last page follows them."""

import re
from collections.abc import Callable
from functools import partialmethod
from typing import Any

from otree import common, templating
from otree.api import Page
from otree.database import db
from otree.models import Participant
from otree.views.abstract import FormPageOrInGameWaitPage
from otree.views.participant import OutOfRangeNotification
from starlette.responses import HTMLResponse, RedirectResponse

from turnlab.bridge.api import NO_STORE, GuardedPage, Player
from turnlab.bridge.creation import app_of

Describe = Callable[[Player], dict[str, Any]]  # gives a template its context
_out_of_range = OutOfRangeNotification.get
_render_page = FormPageOrInGameWaitPage.render_page
_A_WAY_ON = re.compile(rb"""<button\b|type=["']?submit|\.submit\(""", re.IGNORECASE)


def install(last_page: Describe, own_page: Describe) -> None:
    OutOfRangeNotification.get = partialmethod(_show_last_page, last_page)
    FormPageOrInGameWaitPage.render_page = partialmethod(_render_own_page, own_page)


def _our_player(participant: Any) -> Player | None:
    if not (app := app_of(participant.session.config)):
        return None
    return common.get_models_module(app).Player.objects_get(participant=participant, round_number=1)


def _show_last_page(view: Any, describe: Describe, request: Any) -> Any:
    otrees = _out_of_range(view, request)  # it also tells a browser bot's runner that the bot is done
    participant = db.get_or_404(Participant, code=request.path_params["code"])
    if not (player := _our_player(participant)):
        return otrees
    if participant._index_in_pages <= participant._max_page_index:
        return RedirectResponse(participant._url_i_should_be_on(), 302)
    return HTMLResponse(templating.render("turnlab/pay.html", describe(player)).body, headers=NO_STORE)


def _render_own_page(page: Any, describe: Describe, context: dict[str, Any]) -> Any:
    response = _render_page(page, context)
    if isinstance(page, GuardedPage) or not (player := _our_player(page.participant)):
        return response
    ours, html = describe(player), response.body
    if _is_dead_end(page, html):
        button = f'<p><button class="otree-btn-next btn btn-primary">{ours["t"]["page"]["next"]}</button></p>'
        html = html.replace(b"</form>", f"{button}</form>".encode(), 1)
    before, end, after = html.rpartition(b"</body>")
    addition = templating.render("turnlab/own_page.html", ours).body if end else b""
    return HTMLResponse(before + addition + end + after, headers=NO_STORE)


def _is_dead_end(page: Any, html: bytes) -> bool:
    """An oTree app usually ends on a page without a button, which would keep people from their pay."""
    if not isinstance(page, Page) or page._index_in_pages != page.participant._max_page_index:
        return False
    ends_by_itself = page.live_method or page.remaining_timeout_seconds() is not None
    return not ends_by_itself and not _A_WAY_ON.search(html.partition(b"</form>")[0].rpartition(b"<form")[2])
