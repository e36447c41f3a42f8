"""Which seat is whose. An id says who somebody claims to be, and a browser or a submission proves it."""

import time
from typing import NamedTuple

from turnlab.arrival.visitor import Visitor
from turnlab.engine.state import Session
from turnlab.live.lab import Lab
from turnlab.storage import personal
from turnlab.storage.database import Database


class Claim(NamedTuple):
    person: int
    by_browser: bool = False  # the seat was opened in this browser before, under the same id
    proven: bool = False
    lacks_id: bool = False  # the seat was taken by a link without the id that the visitor now brings


def claim(database: Database, session: Session, visitor: Visitor) -> Claim | None:
    """None for a newcomer. Two ids in one browser are two people."""
    own = opened(database, session.code, visitor)
    if not visitor.panel_id:
        return Claim(own[0], by_browser=True, proven=True) if own else None
    if holders := _holders(database, session, personal.PANEL_ID, visitor.panel_id):
        if (person := holders[0]) in own:
            return Claim(person, by_browser=True, proven=True)
        # An id that the host typed into the link is the same for everybody, and proves nothing.
        proof = visitor.submission
        return Claim(person, proven=proof is not None and _holders(database, session, *proof) == [person])
    for person in own:
        ids = personal.read(database, session.code, "id").get(person, {})
        if personal.PANEL_ID not in ids and not session.outcome(session.people[person]):
            return Claim(person, proven=True, lacks_id=True)
    return None


def opened(database: Database, session: str, visitor: Visitor) -> list[int]:
    """The seats that were opened in the visitor's browser, the latest first."""
    return [person for each in visitor.browsers for _, person in personal.of_browser(database, each, session)]


def note(database: Database, session: str, person: int, visitor: Visitor) -> None:
    """Within a transaction."""
    personal.write(database, session, person, "id", visitor.ids)
    personal.write(
        database, session, person, "browser", dict.fromkeys(visitor.browsers, f"{time.time():.3f}")
    )


def has_taken_part(lab: Lab, session: Session, panel_id: str) -> bool:
    """In another real session of the study. Somebody who went home before consenting has seen nothing."""
    for code, number in personal.holders(lab.database, personal.PANEL_ID, panel_id):
        other = lab.session(code)
        if code == session.code or other.opened.demo or other.config.simulated != session.config.simulated:
            continue
        person = other.people[number]
        if not other.outcome(person) or other.reached(person) not in ("", "arrived"):
            return True
    return False


def _holders(database: Database, session: Session, name: str, value: str) -> list[int]:
    return sorted(person for _, person in personal.holders(database, name, value, session.code))
