"""The ways into a seat, none of which leads to somebody else's."""

from hmac import compare_digest
from typing import Any

from otree import common
from otree.channels import utils as channels
from otree.database import db, session_scope
from otree.models import Session
from otree.room import ROOM_DICT
from otree.session import CreateSessionInvalidArgs
from otree.views import participant
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import Scope

from analysis.errors import InputError
from turnlab.bridge import creation
from turnlab.bridge.routing import page, query_of, route
from turnlab.bridge.runtime import runtime

_LABELS_A_BROWSER = 8
_join = participant.SessionWideLink.get
_join_from_mturk = participant.MTurkStart.get
_waiting_room_path = channels.room_participant_path


def install() -> None:
    participant.SessionWideLink.get = _join_own_seat
    participant.MTurkStart.get = _join_mturk_session_only
    participant.no_participants_left_http_response = _session_is_full
    channels.room_participant_path = lambda **query: _waiting_room_path(
        **query | {"tab_unique_id": _proof_of_seat(query)}
    )


def solo_path() -> str:
    return f"/turnlab/solo/{common.make_hash('solo link')}"


def is_impostor(scope: Scope) -> bool:
    """oTree's socket would let anybody show any seat of a room as taken, or as empty."""
    if scope["path"] != "/wait_for_session_in_room":
        return False
    query = query_of(scope)
    return not compare_digest(query.get("tab_unique_id", "").encode(), _proof_of_seat(query).encode())


def _proof_of_seat(query: dict[str, str]) -> str:
    return str(common.make_hash(f"waiting in {query.get('room_name')} {query.get('participant_label', '')}"))


def _join_own_seat(view: Any, request: Request) -> Any:
    """oTree gives a seat to anybody who names its label. Only the browser that took it may come back."""
    session = db.get_or_404(Session, _anonymous_code=request.path_params["anonymous_code"])
    if not (label := request.query_params.get("participant_label")) or not creation.app_of(session.config):
        return _join(view, request)
    own = request.session.get(cookie := f"seats_{session.code}", [])
    if label not in own and session.pp_set.filter_by(label=label).count():
        return PlainTextResponse("This label is in use in another browser. Please ask the experimenter.", 403)
    response = _join(view, request)
    if label not in own and response.status_code == 302:
        request.session[cookie] = [*own, label][-_LABELS_A_BROWSER:]
    return response


def _session_is_full() -> Response:
    response = page("turnlab/full.html")
    response.status_code = 404  # as in oTree, whose browser bots rely on it
    return response


def _join_mturk_session_only(view: Any, request: Request) -> Any:
    """This link hands out free seats for the session's code, which every participant can see."""
    db.get_or_404(Session, code=request.path_params["code"], is_mturk=True)
    return _join_from_mturk(view, request)


async def _seat_cards(request: Request) -> Response:
    room = ROOM_DICT.get(request.query_params.get("room", "lab"))
    if not room or not room.has_participant_labels:
        raise InputError("Seat cards need a room with a participant_label_file.")
    seats = [(label, common.make_hash(label)) for label in room.get_participant_labels()]
    return page("turnlab/seat_cards.html", seats=seats, address=room.get_room_wide_url(request))


async def _solo(request: Request) -> Response:
    if not compare_digest(request.url.path.encode(), solo_path().encode()):
        return PlainTextResponse("This link is not valid.", 404)
    settings = {"num_participants": None, "modified_session_config_fields": {"intro": False}}
    async with runtime.lock:
        with session_scope():
            try:
                session = creation.create_session("route_choice_solo", is_demo=True, **settings)
            except CreateSessionInvalidArgs as error:
                raise InputError(str(error)) from None
            return RedirectResponse(session.get_participants()[0]._start_url(), 302)


ROUTES = [route("/turnlab/seats", _seat_cards), route("/turnlab/solo/{token}", _solo, private=False)]
