"""A link that many people share. Opening it only shows a button, so a preview or a scanner takes no seat."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from otree.models import Participant
from starlette.requests import Request
from starlette.responses import Response

from turnlab.arrival import register
from turnlab.arrival.pace import Pace
from turnlab.arrival.visitor import UnusableId, Visitor, same_code
from turnlab.bridge.entry import places
from turnlab.bridge.entry.notices import locked, notice, to_seat, words_of
from turnlab.bridge.entry.tickets import Tickets
from turnlab.bridge.runtime import runtime
from turnlab.design.config import Config
from turnlab.live.limits import Throttle, client_of
from turnlab.storage import personal
from turnlab.wording import Wording

CAME_BY_LINK = "turnlab_came_by_link"  # in participant.vars
GUESSES = Throttle(per_second=1, burst=20)  # of seat codes, recovery codes and submission ids
_DOORS_REMEMBERED = 50


class _Door(NamedTuple):
    session: str
    config: Config
    words: Wording
    pace: Pace


_doors: dict[str, _Door] = {}  # by path


async def enter(request: Request, find: Callable[[], Any], room: str = "") -> Response:
    """`find` runs under the lock. It gives oTree's session, or a response if the door has none to open."""
    form = dict(await request.form()) if request.method == "POST" else {}
    call = _Call(request, {name: value for name, value in form.items() if isinstance(value, str)}, room)
    return call.tickets.keep(await call.answer(find))


def own_seat(request: Request, otree_session: Any) -> Any:
    """The participant whom this browser has seated, if any. The caller holds the lock."""
    config = runtime.lab.session(otree_session.code).config
    with suppress(UnusableId):
        claim = _claim(otree_session, Visitor.from_link(request.query_params, config, Tickets(request).all))
        if claim and claim.by_browser:
            return places.seat(otree_session, claim.person, "")
    return None


class _Call:
    """One request at a door."""

    def __init__(self, request: Request, form: dict[str, str], room: str) -> None:
        self.request, self.form, self.room = request, form, room
        self.tickets = Tickets(request, form.get("ticket"))
        self.code = form.get("code", "").strip()
        self.counted = self.guessed_wrong = False

    async def answer(self, find: Callable[[], Any]) -> Response:
        is_guess, client = bool(self.code), client_of(self.request.scope)
        door = _doors.get(self.request.url.path)
        if door and self.request.method == "POST":
            visitor = self._visitor(door)
            if visitor and door.pace.knows(visitor):
                is_guess = True
            elif visitor and not is_guess and not self._needs_warning(visitor):
                if wait := door.pace.refuses():
                    return self._busy(door, wait)
                self.counted = True
        if is_guess and not await GUESSES.turn(client):
            words = door.words if door else words_of(self.request)
            return notice(words, "door.moment", 429, wait=20, text="room.too_many", button="door.again")
        try:
            return await locked(self.request, lambda: self._at(find()))
        finally:
            if is_guess and not self.guessed_wrong:
                GUESSES.refund(client)

    def _at(self, otree_session: Any) -> Response:
        if isinstance(otree_session, Response):
            return otree_session
        door = _door(self.request.url.path, otree_session.code)
        if not (visitor := self._visitor(door)):
            return notice(door.words, "door.sorry", 404, text="door.bad_id")
        if otree_session.is_demo:  # one browser tries several seats
            visitor = replace(visitor, tickets=(self.tickets.form,) if self.tickets.form else ())
        if self.code:
            return self._recover(door, otree_session, visitor)
        claim = _claim(otree_session, visitor)
        if self.request.method != "POST" and not (claim and claim.by_browser):
            asks_id = door.config.once_per_study and not visitor.panel_id
            return self._page(door, "door.title", text="door.text", button="door.start", asks_id=asks_id)
        if not claim or (claim.lacks_id and _is_repeat(door, visitor)):
            return self._newcomer(door, otree_session, visitor)
        door.pace.remember(visitor)
        if not claim.proven:
            self.guessed_wrong = True
            return self._page(door, "door.back", 403, text="door.in_use", asks_code=True)
        news = visitor if claim.lacks_id else Visitor(tickets=visitor.tickets)
        return self._return(otree_session, claim.person, None if claim.by_browser else news)

    def _newcomer(self, door: _Door, otree_session: Any, visitor: Visitor) -> Response:
        if self._needs_warning(visitor):
            return self._page(door, "door.title", text="door.no_cookies", button="door.anyway", warned=True)
        if not self.counted and (wait := door.pace.refuses()):
            return self._busy(door, wait)
        is_repeat = _is_repeat(door, visitor)
        participant = None if is_repeat else places.admit(otree_session, visitor, visitor.panel_id)
        reason = "door.repeat" if is_repeat else "door.full"
        if not (participant := participant or places.turn_away(otree_session, visitor, reason)):
            link = runtime.lab.session(door.session).design.links["turned_away"]
            text = "room.full" if not (is_repeat or link) else reason
            return notice(door.words, "door.sorry", 403 if is_repeat else 404, text=text, link=link)
        door.pace.remember(visitor)
        participant.vars[CAME_BY_LINK] = True
        if self.room:
            places.hand_over_vars(participant, self.room)
        return to_seat(participant)

    def _recover(self, door: _Door, otree_session: Any, visitor: Visitor) -> Response:
        seated = otree_session.pp_set.filter_by(visited=True)
        for code, number in seated.with_entities(Participant.code, Participant.id_in_session):
            if same_code(self.code, code):
                browser = Visitor(tickets=visitor.tickets)
                door.pace.remember(browser)
                return self._return(otree_session, number, browser)
        self.guessed_wrong = True
        return self._page(door, "door.back", 403, text="door.in_use", asks_code=True, help="door.wrong_code")

    def _return(self, otree_session: Any, number: int, news: Visitor | None) -> Response:
        if news:
            with runtime.lab.database.transaction() as database:
                register.note(database, otree_session.code, number, news)
        participant = places.seat(otree_session, number, news.panel_id if news else "")
        if not participant._vars.get(CAME_BY_LINK):
            participant.vars[CAME_BY_LINK] = True
        return to_seat(participant)

    def _visitor(self, door: _Door) -> Visitor | None:
        query = dict(self.request.query_params)
        if typed := self.form.get("panel_id", "").strip():
            query[door.config.panel_id_parameter] = typed
        try:
            return Visitor.from_link(query, door.config, self.tickets.all)
        except UnusableId:
            return None

    def _needs_warning(self, visitor: Visitor) -> bool:
        """With neither a cookie nor an id, the link could not tell that they have a seat already."""
        return not (self.tickets.cookie or visitor.panel_id or self.form.get("warned"))

    def _busy(self, door: _Door, wait: float) -> Response:
        return self._page(door, "door.moment", 429, wait=wait, text="door.busy", button="door.again")

    def _page(
        self, door: _Door, title: str, status: int = 200, warned: bool = False, **parts: Any
    ) -> Response:
        kept = {name: self.form[name] for name in ("panel_id", "warned") if self.form.get(name)}
        kept |= {"ticket": self.tickets.for_form} | ({"warned": "1"} if warned else {})
        return notice(door.words, title, status, fields=kept, offers_code=title == "door.title", **parts)


def _claim(otree_session: Any, visitor: Visitor) -> register.Claim | None:
    database = runtime.lab.database
    claim = register.claim(database, runtime.lab.session(otree_session.code), visitor)
    if claim or not visitor.panel_id:
        return claim
    # The host, or an earlier release, may have given this label to a seat.
    if not (labelled := otree_session.pp_set.filter_by(label=visitor.panel_id).first()):
        return None
    is_own = labelled.id_in_session in register.opened(database, otree_session.code, visitor)
    return register.Claim(labelled.id_in_session, by_browser=is_own, proven=is_own)


def _is_repeat(door: _Door, visitor: Visitor) -> bool:
    session = runtime.lab.session(door.session)
    return door.config.once_per_study and register.has_taken_part(runtime.lab, session, visitor.panel_id)


def _door(path: str, code: str) -> _Door:
    if path not in _doors or _doors[path].session != code:
        session, database = runtime.lab.session(code), runtime.lab.database
        known = [ids.get(personal.PANEL_ID, "") for ids in personal.read(database, code, "id").values()]
        known += [name for names in personal.read(database, code, "browser").values() for name in names]
        if len(_doors) >= _DOORS_REMEMBERED:
            del _doors[next(iter(_doors))]
        pace = Pace(session.config.arrivals_per_minute, known)
        _doors[path] = _Door(code, session.config, Wording(session.opened), pace)
    return _doors[path]
