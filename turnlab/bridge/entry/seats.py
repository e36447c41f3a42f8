"""The ways into a seat, none of which leads to somebody else's."""

from collections.abc import Callable
from contextlib import suppress
from hmac import compare_digest
from typing import Any

from otree import common
from otree.channels import utils as channels
from otree.database import db
from otree.models import Participant, Session
from otree.views import abstract, participant
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.types import Scope

from turnlab.arrival import register
from turnlab.arrival.visitor import UnusableId, Visitor
from turnlab.bridge.entry import door, places, room_admin, rooms
from turnlab.bridge.entry.notices import notice, words_of
from turnlab.bridge.entry.solo import play_alone, solo_path
from turnlab.bridge.entry.way_back import seat_path
from turnlab.bridge.routing import query_of, route
from turnlab.bridge.runtime import runtime
from turnlab.storage import personal

__all__ = ["PREFIXES", "ROUTES", "install", "is_impostor", "solo_path"]

PREFIXES = ("/join/", "/room/")  # oTree's addresses that are answered here, outside its lock
_join = participant.SessionWideLink.get
_join_from_mturk = participant.MTurkStart.get
_initialize = participant.InitializeParticipant.get
_waiting_room_path = channels.room_participant_path


def install() -> None:
    participant.MTurkStart.get = _join_mturk_session_only
    participant.InitializeParticipant.get = _initialize_with_ids
    _hide_once_moved_on(abstract.Page, lambda page: page.participant)
    _hide_once_moved_on(
        participant.OutOfRangeNotification,
        lambda _, request: db.get_or_404(Participant, code=request.path_params["code"]),
    )
    channels.room_participant_path = lambda **query: _waiting_room_path(
        **query | {"tab_unique_id": _proof_of_seat(query)}
    )
    room_admin.install()


def is_impostor(scope: Scope) -> bool:
    """oTree's socket would let anybody show any seat of a room as taken, or as empty."""
    if scope["path"] != "/wait_for_session_in_room":
        return False
    query = query_of(scope)
    return not compare_digest(query.get("tab_unique_id", "").encode(), _proof_of_seat(query).encode())


def _proof_of_seat(query: dict[str, str]) -> str:
    return str(common.make_hash(f"waiting in {query.get('room_name')} {query.get('participant_label', '')}"))


async def _session_wide_link(request: Request) -> Response:
    def find() -> Any:
        code = request.path_params["anonymous_code"]
        if not (session := code.isalnum() and Session.objects_filter(_anonymous_code=code).first()):
            return notice(words_of(request), "door.sorry", 404, text="door.no_session")
        return session if places.app_of(session) and not session.use_browser_bots else _join(None, request)

    return await door.enter(request, find)


def _join_mturk_session_only(view: Any, request: Request) -> Any:
    """This link hands out free seats for the session's code, which every participant can see."""
    db.get_or_404(Session, code=request.path_params["code"], is_mturk=True)
    return _join_from_mturk(view, request)


def _initialize_with_ids(view: Any, request: Request) -> Any:
    """A personal link may carry a panel's ids too. The first ones stay."""
    seat = request.query_params and db.get_or_404(Participant, code=request.path_params["code"])
    if seat and places.app_of(seat.session) and not seat.label:
        database, code = runtime.lab.database, seat._session_code
        with suppress(UnusableId):
            visitor = Visitor.from_link(request.query_params, runtime.lab.session(code).config)
            if visitor.panel_id and seat.id_in_session not in personal.read(database, code, "id"):
                with database.transaction():
                    register.note(database, code, seat.id_in_session, visitor)
                seat.set_label(request.query_params.get("participant_label") or visitor.panel_id)
    return _initialize(view, request)


def _hide_once_moved_on(view: Any, whose: Callable[..., Any]) -> None:
    """The Back button must not show the pay of whoever sat there in the session before."""
    show = view.get

    def get(*arguments: Any) -> Any:
        if room := rooms.has_moved_on(seat := whose(*arguments)):
            return RedirectResponse(seat_path(room, seat.label), 302)
        return show(*arguments)

    view.get = get


ROUTES = [
    route("/turnlab/seats", room_admin.seat_cards),
    route("/room/{room_name}/session", rooms.news, private=False),
    *(
        route(path, endpoint, method, private=False)
        for path, endpoint in (
            ("/join/{anonymous_code}", _session_wide_link),
            ("/room/{room_name}", rooms.visit),
            ("/turnlab/solo/{token}", play_alone),
        )
        for method in ("GET", "POST")
    ),
]
