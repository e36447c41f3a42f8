"""The host's side of a room: its seat list, its cards, and closing it."""

import logging
from pathlib import Path
from typing import Any

from otree import common
from otree.room import ROOM_DICT, BaseRoom, LabelRoom
from otree.templating import ibis_loader
from otree.templating.errors import TemplateLoadError
from otree.views.room import RoomWithSession
from starlette.requests import Request
from starlette.responses import Response

from analysis.support.errors import InputError
from turnlab.arrival import seat_list
from turnlab.bridge.entry import places
from turnlab.bridge.entry.way_back import ROOM
from turnlab.bridge.host import admin
from turnlab.bridge.routing import page
from turnlab.bridge.runtime import runtime

# oTree's page finds a seat with a CSS selector made of its label, and writes the label as HTML.
_TEMPLATE_EDITS = {
    "otree/RoomWithoutSession.html": [
        ("{{ participant_label }}", "{{ participant_label|text }}"),
        ("participant_label|escape", "participant_label|text"),
        *(
            (
                f"$('#{state}-participant-label-' + participant_label)",
                f"$(document.getElementById('{state}-participant-label-' + participant_label))",
            )
            for state in ("present", "absent")
        ),
    ],
    "otree/RoomWithSession.html": [
        (
            'id="close-room">',
            'id="close-room" data-question="{{ closing_question|text }}" '
            'onclick="return !this.dataset.question || confirm(this.dataset.question)">',
        ),
    ],
}
_SEATS_NAMED = 40
_set_session = BaseRoom.set_session
_room_context = RoomWithSession.get_context_data
_read: dict[
    str, tuple[bytes, list[str]]
] = {}  # by room: the file as it was last seen, and the last good list
logger = logging.getLogger("turnlab")


def install() -> None:
    LabelRoom.get_participant_labels = _seats
    BaseRoom.set_session = _set_and_remember
    RoomWithSession.get_context_data = lambda view, **more: _room_context(
        view, closing_question=_closing_question(view.room.get_session()), **more
    )
    for template, edits in _TEMPLATE_EDITS.items():
        admin.TEMPLATE_EDITS.setdefault(template, []).extend(edits)
    for room in ROOM_DICT.values():
        _drop_missing_welcome_page(room)
        if runtime.study and room.has_participant_labels:
            _seats(room)


async def seat_cards(request: Request) -> Response:
    room = ROOM_DICT.get(request.query_params.get("room", "lab"))
    if not room or not room.has_participant_labels:
        raise InputError("Seat cards need a room with a participant_label_file.")
    seats = [(label, common.make_hash(label)) for label in room.get_participant_labels()]
    return page("turnlab/seat_cards.html", seats=seats, address=room.get_room_wide_url(request))


def _drop_missing_welcome_page(room: Any) -> None:
    try:
        ibis_loader.search_template(room.welcome_page or "")
    except TemplateLoadError:
        text = "The welcome_page of the room %s, %s, does not exist. The room uses turnlab's own page."
        logger.warning(text, room.name, room.welcome_page)
        room.welcome_page = None


def _seats(room: Any) -> list[str]:
    """The host may edit the list while the server runs. A slip then must not lock the room."""
    path = Path(room.participant_label_file)
    seen, seats = _read.get(room.name, (None, []))
    try:
        data = path.read_bytes()
    except OSError as error:
        data = b""
        if seen != data:
            logger.warning(
                "The seats of the room %s cannot be read from %s: %s.", room.name, path, error.strerror
            )
    else:
        try:
            seats = seats if data == seen else seat_list.parse(data, path)
        except InputError as error:
            if seen is None:
                raise
            logger.warning("%s Until then, the room keeps the seats that it had.", error)
    _read[room.name] = data, seats
    return seats


def _set_and_remember(room: Any, session: Any) -> None:
    for each in filter(None, (room.get_session(), session)):
        each.vars[ROOM] = room.name
    _set_session(room, session)


def _closing_question(otree_session: Any) -> str:
    """Empty if closing the room affects nobody."""
    if not places.app_of(otree_session):
        return ""
    session = runtime.lab.session(otree_session.code)
    busy = [
        each.label or f"P{each.id_in_session}"
        for each in otree_session.pp_set.filter_by(visited=True).order_by("id")
        if not session.has_finished(session.people[each.id_in_session])
    ]
    if not busy:
        return ""
    names = ", ".join(busy[:_SEATS_NAMED]) + ", ..." * (len(busy) > _SEATS_NAMED)
    return (
        f"These seats have not finished: {names}. Their games go on, and their links lead back to them. "
        "No other seat can join the session afterwards. Close it?"
    )
