"""Where a session's participants are, by oTree's own tables."""

from otree.database import session_scope
from otree.models import Participant, Session

from turnlab.control.attendee import Attendee
from turnlab.presets import APPS


def attendees(code: str) -> dict[int, Attendee]:
    """The caller holds the lock."""
    with session_scope():
        return attendees_within_request(code)


def attendees_within_request(code: str) -> dict[int, Attendee]:
    found = Participant.objects_filter(_session_code=code).with_entities(
        Participant.id_in_session,
        Participant.label,
        Participant.visited,
        Participant._current_page_name,
        Participant._index_in_pages > Participant._max_page_index,
        Participant._last_request_timestamp,
        Participant._current_app_name,
    )
    configs = Session.objects_filter(code=code).with_entities(Session.config)
    follows = any(config["app_sequence"][-1] not in APPS for (config,) in configs)
    return {
        number: Attendee(
            number,
            label or "",
            bool(came),
            page or "",
            bool(last),
            asked_at or 0,
            own_app_left=bool(app) and not last and (follows or app not in APPS),
        )
        for number, label, came, page, last, asked_at, app in found
    }


def slowest(code: str) -> list[dict[str, str]]:
    """Those whom "Advance" would move: the last of all who came and are on a page that it can leave."""
    with session_scope():
        movable = [
            each
            for each in Participant.objects_filter(_session_code=code, visited=True).order_by("id_in_session")
            if each._index_in_pages <= each._max_page_index
            and not (each._current_app_name in APPS and each._current_page_name in ("Consent", "Play", "Pay"))
        ]
        last = min((each._index_in_pages for each in movable), default=0)
        return [
            {
                "code": each.code,
                "seat": each.label or f"P{each.id_in_session}",
                "page": each._current_page_name,
            }
            for each in movable
            if each._index_in_pages == last
        ]
