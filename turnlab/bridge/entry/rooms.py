"""A room's seats: entering one, waiting for a session, and getting back into a game."""

import time
from contextlib import suppress
from typing import Any

from otree import common
from otree.models import Participant, Session
from otree.room import ROOM_DICT
from otree.views import participant as otree_views
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response

from turnlab.arrival import seat_list
from turnlab.arrival.visitor import Visitor, same_code
from turnlab.bridge.entry import door, places
from turnlab.bridge.entry.notices import locked, notice, render, to_seat, words_of
from turnlab.bridge.entry.way_back import SAW_PAY, room_of, session_mark, watcher
from turnlab.bridge.routing import page
from turnlab.bridge.runtime import runtime
from turnlab.live.limits import client_of
from turnlab.wording import Wording

_OUR_WELCOME = "turnlab/seat.html"
_ABANDONED_SECONDS = 3 * 3600
_SESSIONS_REMEMBERED = 20
_assign = otree_views.AssignVisitorToRoom.get


async def visit(request: Request) -> Response:
    if not (room := ROOM_DICT.get(request.path_params["room_name"])):
        return PlainTextResponse("There is no such room. Please check the address.", 404)
    query = dict(request.query_params)
    if request.method == "POST" and (entry := await _json(request)) is not None:
        return await _check_entry(request, room, query | entry)
    if not query.get("welcome_page_ok") and room.welcome_page not in (None, _OUR_WELCOME):
        return page(room.welcome_page, has_participant_label_file=room.has_participant_labels)
    if not room.has_participant_labels:
        return await door.enter(request, lambda: _open_session(request, room), room.name)
    if not query.get("welcome_page_ok") or request.method == "HEAD":
        return await locked(request, lambda: _entry_page(request, room, 200))
    if (label := await _label(request, room, query)) is None:
        return notice(words_of(request), "door.moment", 429, wait=20, text="room.too_many")
    return await locked(
        request, lambda: _sit_down(request, room, label) if label else _entry_page(request, room, 404)
    )


async def news(request: Request) -> Response:
    """Waiting seats ask this, since a socket can fall silent unnoticed."""

    def current() -> Response:
        room = ROOM_DICT.get(request.path_params["room_name"])
        session = room and room.get_session()
        return JSONResponse({"session": session_mark(session.code if session else "")})

    response = await locked(request, current)
    response.headers["Cache-Control"] = "no-store"
    return response


def _is_unfinished(participant: Any) -> bool:
    """They have begun, and have not got to their pay."""
    if participant._vars.get(SAW_PAY) or not 0 < participant._index_in_pages <= participant._max_page_index:
        return False
    if not places.app_of(participant.session):
        return False
    session = runtime.lab.session(participant._session_code)
    person = session.people[participant.id_in_session]
    has_begun = person.arrived or person.groups or person.reached not in ("", "arrived")
    is_awaited = any(code == session.code for code, _ in runtime.lab.connected)
    last_signs = [participant._last_request_timestamp or 0, *(group.opened_at for group in person.games)]
    return bool(is_awaited or (has_begun and time.time() - max(last_signs) < _ABANDONED_SECONDS))


def has_moved_on(participant: Any) -> Any:
    """The room, if the seat has a place in a later session there, and so may have another person."""
    if not participant._vars.get(SAW_PAY) or not (room := room_of(participant.session)):
        return None
    if not room.has_participant_labels or participant.label not in room.get_participant_labels():
        return None
    return room if _latest_of_seat(room, participant.label) not in (None, participant) else None


async def _json(request: Request) -> dict[str, str] | None:
    """oTree's welcome pages send their fields as JSON, with any content type."""
    with suppress(ValueError, RecursionError):
        if isinstance(entry := await request.json(), dict):
            return {name: str(value) for name, value in entry.items()}
    return None


async def _check_entry(request: Request, room: Any, entry: dict[str, str]) -> Response:
    if not room.has_participant_labels:
        return JSONResponse({"status": "ok"})
    if (label := await _label(request, room, entry)) is None:
        return JSONResponse({"errors": {"hash": "Too many wrong codes."}}, 429, {"Retry-After": "20"})
    if not label:
        return JSONResponse({"errors": {"participant_label": "This seat or its code is not right."}})
    return JSONResponse({"status": "ok", "participant_label": label})


async def _label(request: Request, room: Any, entry: dict[str, str]) -> str | None:
    """The seat that the entry leads to. Empty if there is none, and None after too many wrong guesses."""
    if not await door.GUESSES.turn(client := client_of(request.scope)):
        return None
    seats = seat_list.meant_by(entry.get("participant_label", "").strip(), room.get_participant_labels())
    if room.use_secure_urls:
        seats = [seat for seat in seats if same_code(entry.get("hash", ""), common.make_hash(seat))]
    if len(seats) != 1:
        return ""
    door.GUESSES.refund(client)
    return seats[0]


def _entry_page(request: Request, room: Any, status: int) -> Response:
    words = _words(request, room)
    troubles = {"slow": words.text("room.too_many"), "away": words.text("room.away"), "wrong": status != 200}
    return render(_OUR_WELCOME, words, "door.title", status, secure=room.use_secure_urls, **troubles)


def _sit_down(request: Request, room: Any, label: str) -> Response:
    session, earlier = room.get_session(), _latest_of_seat(room, label)
    left_behind = earlier and earlier.session != session and _is_unfinished(earlier)
    # A new session comes first, unless somebody is waiting for this seat's choice right now.
    if left_behind and (not session or _is_missed(earlier)):
        return to_seat(earlier)
    if not session:
        return _waiting_page(request, room, label)
    participant = session.pp_set.filter_by(label=label).first()
    if not participant and places.app_of(session):
        participant = places.admit(session, Visitor(), label)
    elif not participant:
        participant = session.pp_set.filter_by(visited=False).order_by("id").first()
    if not participant:
        return _waiting_page(request, room, label, full=session)
    participant = places.seat(session, participant.id_in_session, label)
    places.hand_over_vars(participant, room.name)
    return to_seat(participant)


def _is_missed(participant: Any) -> bool:
    code = participant._session_code
    person = runtime.lab.session(code).people[participant.id_in_session]
    company = person.matching_group or person.playing
    others = [other for other in company.people if other is not person] if company and not person.left else []
    return any((code, other.number) in runtime.lab.connected for other in others)


def _open_session(request: Request, room: Any) -> Any:
    """For a room without a seat list, whose one link everybody shares."""
    session = room.get_session()
    if session and places.app_of(session):
        return session
    if session:
        return _assign(None, request)
    last = _last_session(room)
    participant = last and places.app_of(last) and door.own_seat(request, last)
    return (
        to_seat(participant)
        if participant and _is_unfinished(participant)
        else _waiting_page(request, room, "")
    )


def _waiting_page(request: Request, room: Any, label: str, full: Any = None) -> Response:
    """A seat for which the session has no place waits for the next one."""
    title, text, status = ("door.sorry", "room.full", 404) if full else ("room.wait", "room.waiting", 200)
    words = _words(request, room)
    script = watcher(room, label, full.code if full else "")
    return notice(words, title, status, text=text, seat=label, script=script)


def _words(request: Request, room: Any) -> Wording:
    session = room.get_session()
    return words_of(request, session, None if session else _last_session(room))


def _last_session(room: Any) -> Any:
    recent = Session.objects_filter(is_demo=False).order_by(Session.id.desc()).limit(_SESSIONS_REMEMBERED)
    return next((session for session in recent if room_of(session) is room), None)


def _latest_of_seat(room: Any, label: str) -> Any:
    recent = (
        Participant.objects_filter(label=label).order_by(Participant.id.desc()).limit(_SESSIONS_REMEMBERED)
    )
    return next((each for each in recent if room_of(each.session) is room), None)
