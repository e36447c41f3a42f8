"""Every participant page keeps in touch, over the socket on which oTree only announces "Advance"."""

from contextlib import suppress
from typing import Any

from otree.channels import consumers
from otree.database import session_scope
from otree.lookup import get_min_idx_for_app
from otree.models import Participant

from turnlab.bridge.api import skip_to, skip_to_end
from turnlab.bridge.runtime import runtime
from turnlab.engine.events import CallHelp, Event, Leave, Seen
from turnlab.live.lab import Address, NoSuchSession

_LONGEST_ABSENCE = 86_400
_PLAY_BEATS_A_SECOND = 100  # from all play pages together, whose own sockets notice an outage anyway
_RELOAD = {"auto_advanced": True}


def install() -> None:
    consumers.DetectAutoAdvance.on_receive = _answer


async def _answer(consumer: Any, websocket: Any, beat: object) -> None:
    """No answer is the answer when the database fails: the page then shows its banner."""
    if not isinstance(beat, dict):
        return

    async def hear() -> dict[str, Any]:
        async with runtime.lock:
            if beat.get("stop") is True:
                return _stop(consumer)
            return _RELOAD if _led_out_of_own_app(consumer) else _news(_address(consumer), beat)

    try:
        news = await runtime.patiently(hear)
    except NoSuchSession:
        news = _RELOAD  # the page then says so, where the banner would promise a return
    except Exception as error:
        if not runtime.reported(error):
            raise
        return
    with suppress(Exception):  # the socket has closed, which its reader deals with
        await websocket.send_json(news)


def _address(consumer: Any) -> Address:
    """The secret participant code alone says who this is. It is looked up once."""
    if not hasattr(consumer, "address"):
        code = consumer.cleaned_kwargs["participant_code"]
        with session_scope():
            query = Participant.objects_filter(code=code)
            found = query.with_entities(Participant._session_code, Participant.id_in_session).first()
        if not found:
            raise NoSuchSession(code)
        consumer.address = tuple(found)
    address: Address = consumer.address
    return address


def _stop(consumer: Any) -> dict[str, Any]:
    """From a page of a researcher's own app. Our own pages send their form instead."""
    code, number = _address(consumer)
    runtime.hub.apply([(code, Leave(number, "withdrew"))])
    with session_scope():
        skip_to_end(Participant.objects_get(code=consumer.cleaned_kwargs["participant_code"]))
    return _RELOAD


def _led_out_of_own_app(consumer: Any) -> bool:
    """Whoever is sent home during an app before ours goes on to ours, which has their pay."""
    code, number = _address(consumer)
    session = runtime.lab.session(code)
    # Someone who only lacks a partner keeps what they can still earn there.
    if session.people[number].left in ("", "left_over") or hasattr(consumer, "in_ours"):
        return False
    with session_scope():
        participant = Participant.objects_get(code=consumer.cleaned_kwargs["participant_code"])
        if participant._index_in_pages < (ours := get_min_idx_for_app(code, session.opened.app)):
            skip_to(participant, ours)
        if consumer.cleaned_kwargs["page_index"] < ours:
            return True
    consumer.in_ours = True
    return False


def _news(address: Address, beat: dict[str, Any]) -> dict[str, Any]:
    code, number = address
    hidden = beat.get("hidden")
    hidden = hidden if isinstance(hidden, int | float) and 0 < hidden <= _LONGEST_ABSENCE else 0
    seen = Seen(number, int(beat.get("reloads") == 1), float(hidden), beat.get("active") is True)
    session = runtime.lab.session(code)
    # A study that is full tells a closed tab from a quiet reader by their beats.
    awaited = session.config.completed_groups and session.is_in_intro(session.people[number])
    events: list[Event] = [seen] if seen.active or seen.reloads or seen.hidden_seconds or awaited else []
    if beat.get("call") is True:
        events.append(CallHelp(number))
    if events:
        runtime.hub.apply([(code, event) for event in events])
    person = session.people[number]
    return {
        "beat": True,
        "play_pause_ms": 1000 * len(runtime.lab.connected) // _PLAY_BEATS_A_SECOND,
        "left": bool(person.left),
        "held": session.held,
        "calling": person.calling is not None,
        "messages": [said.text for said in session.messages(person)],
    }
