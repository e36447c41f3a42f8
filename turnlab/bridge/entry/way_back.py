"""What leads back: to one's seat from another device, and from the pay to the room's next session."""

from html import escape
from typing import Any
from urllib.parse import quote, urlencode

from otree import common
from otree.channels import utils as channels
from otree.room import ROOM_DICT

from turnlab.bridge.entry.door import CAME_BY_LINK
from turnlab.wording import Wording

ROOM = "turnlab_room"  # in session.vars, because oTree forgets it when the room is closed
SAW_PAY = "turnlab_saw_pay"  # in participant.vars


def footer(participant: Any, words: Wording, last: bool = False) -> str:
    """HTML for the end of a participant's page. `last` says that it shows the pay and nothing follows."""
    notes = participant._vars  # merely reading `vars` would make oTree write the row again
    if not last:
        return _recovery_code(participant.code, words) if notes.get(CAME_BY_LINK) else ""
    room, label = room_of(participant.session), participant.label or ""
    if room and not notes.get(SAW_PAY):
        participant.vars[SAW_PAY] = True
    if not room or not room.has_participant_labels or label not in room.get_participant_labels():
        return ""
    return f'<p id="next-session" class="note" role="status" hidden>{words.html("room.next")}</p>' + watcher(
        room, label, participant.session.code
    )


def room_of(otree_session: Any) -> Any:
    """The room in which the session takes or took place."""
    return ROOM_DICT.get(otree_session._vars.get(ROOM)) or otree_session.get_room()


def seat_path(room: Any, label: str) -> str:
    query = {"participant_label": label} | ({"hash": common.make_hash(label)} if room.use_secure_urls else {})
    return f"/room/{quote(room.name)}?{urlencode(query | {'welcome_page_ok': 1})}"


def session_mark(code: str) -> str:
    """It tells one session from the next, and does not give away the code."""
    return str(common.make_hash(f"session {code}")) if code else ""


def watcher(room: Any, label: str, session_code: str = "") -> str:
    """The script that shows the seat as present, and opens its link when the room has a new session."""
    data = {
        "socket": channels.room_participant_path(room_name=room.name, participant_label=label),
        "news": f"/room/{quote(room.name)}/session",
        "session": session_mark(session_code),
        "seat": seat_path(room, label) if session_code else "",
    }
    attributes = " ".join(f'data-{name}="{escape(value)}"' for name, value in data.items())
    return f'<script src="/static/turnlab/room.js" {attributes} defer></script>'


def _recovery_code(code: str, words: Wording) -> str:
    shown = f'<bdi id="recovery-code"><strong>{code[:4]}-{code[4:]}</strong></bdi>'
    return f'<p class="recovery"><small>{words.html("door.keep_code")} {shown}</small></p>'
