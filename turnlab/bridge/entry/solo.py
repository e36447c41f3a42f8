"""The link with which to play alone against the model. Its one button starts the game."""

from hmac import compare_digest

from otree import common
from otree.models import Session
from otree.session import SESSION_CONFIGS_DICT, CreateSessionInvalidArgs
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

from analysis.support.errors import InputError
from turnlab.arrival.visitor import Visitor
from turnlab.bridge import creation
from turnlab.bridge.entry import places
from turnlab.bridge.entry.notices import locked, notice, to_seat
from turnlab.bridge.entry.tickets import Tickets
from turnlab.bridge.runtime import runtime
from turnlab.live.limits import Throttle
from turnlab.storage import personal
from turnlab.wording import Wording

_CONFIG = "route_choice_solo"
_games = Throttle(per_second=1, burst=60)  # each is a session of its own


def solo_path() -> str:
    return f"/turnlab/solo/{common.make_hash('solo link')}"


async def play_alone(request: Request) -> Response:
    if not compare_digest(request.url.path.encode(), solo_path().encode()):
        return PlainTextResponse("This link is not valid.", 404)
    language = SESSION_CONFIGS_DICT.get(_CONFIG, {}).get("language", "en")
    words = Wording.for_study(runtime.study, "route_choice", language)
    tickets = Tickets(request, (await request.form()).get("ticket") if request.method == "POST" else "")
    fields = {"ticket": tickets.for_form}
    if request.method != "POST":
        return tickets.keep(
            notice(words, "door.alone", text="door.alone_text", button="door.play", fields=fields)
        )
    if wait := _games.refuses():
        return notice(
            words, "door.moment", 429, wait=wait, text="door.busy", button="door.again", fields=fields
        )
    return await locked(request, lambda: _game(Visitor(tickets=tickets.all)))


def _game(visitor: Visitor) -> Response:
    """The browser's unfinished game, or else a new one."""
    for browser in visitor.browsers:
        for code, number in personal.of_browser(runtime.lab.database, browser)[:1]:
            session = runtime.lab.session(code)
            is_solo = session.opened.demo and session.opened.name == _CONFIG
            if is_solo and not session.has_finished(session.people[number]):
                return to_seat(places.seat(Session.objects_get(code=code), number, ""))
    settings = {
        "num_participants": None,
        "modified_session_config_fields": {"intro": False, "questions": "none"},
    }
    try:
        otree_session = creation.create_session(_CONFIG, is_demo=True, **settings)
    except CreateSessionInvalidArgs as error:
        raise InputError(str(error)) from None
    return to_seat(places.admit(otree_session, visitor, ""))
