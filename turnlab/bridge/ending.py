"""Where a researcher's own app comes last, our last page follows it, with the pay and the panel's link."""

import re
from collections.abc import Callable
from html import escape
from typing import Any

from otree import common, templating
from otree.api import Page
from otree.database import db
from otree.models import Participant
from otree.views.participant import OutOfRangeNotification
from starlette.responses import HTMLResponse, RedirectResponse

from turnlab.bridge.api import NO_STORE, GuardedPage, Player, stored_session
from turnlab.bridge.creation import app_of
from turnlab.wording import Wording

_out_of_range = OutOfRangeNotification.get
_render_page = Page.render_page
_A_WAY_ON = re.compile(rb"""<button\b|type=["']?submit|\.submit\(""", re.IGNORECASE)


def show_after_all_apps(template: str, context: Callable[[Player], dict[str, Any]]) -> None:
    def last_page(view: Any, request: Any) -> Any:
        otrees = _out_of_range(view, request)  # it also tells a browser bot's runner that the bot is done
        participant = db.get_or_404(Participant, code=request.path_params["code"])
        if not (app := app_of(participant.session.config)):
            return otrees
        if participant._index_in_pages <= participant._max_page_index:
            return RedirectResponse(participant._url_i_should_be_on(), 302)
        player = common.get_models_module(app).Player.objects_get(participant=participant, round_number=1)
        response = templating.render(template, context(player))
        response.headers.update(NO_STORE)
        return response

    OutOfRangeNotification.get = last_page
    Page.render_page = _with_a_way_on


def _with_a_way_on(page: Any, context: dict[str, Any]) -> Any:
    """An oTree app usually ends on a page without a button, which would keep people from their pay."""
    response = _render_page(page, context)
    if isinstance(page, GuardedPage) or page._index_in_pages != page.participant._max_page_index:
        return response
    ends_by_itself = page.live_method or page.remaining_timeout_seconds() is not None
    if ends_by_itself or not app_of(page.session.config):
        return response
    before, end, after = response.body.partition(b"</form>")
    if not end or _A_WAY_ON.search(before.rpartition(b"<form")[2]):
        return response
    label = escape(Wording(stored_session(page.session.code).opened).text("page.next"))
    button = f'<p><button class="otree-btn-next btn btn-primary">{label}</button></p>'
    return HTMLResponse(before + button.encode() + end + after)
