"""A study's sessions, read from its database without oTree and one at a time."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from analysis.support.errors import InputError
from turnlab.engine import handle
from turnlab.engine.events import Earn
from turnlab.engine.state import Session
from turnlab.presets import APPS
from turnlab.records import Record
from turnlab.storage import log, openings, versions
from turnlab.storage.database import Database


def chosen(database: Database, codes: Sequence[str] = (), app: str = "") -> list[str]:
    """Without `codes`, all sessions; with `app`, only that app's."""
    known = openings.read(database) if versions.stored_version(database) else []
    wanted = [code.removeprefix("session-") for code in codes]
    for code in wanted:
        if code not in (names := [opened.code for opened in known]):
            raise InputError(
                f"This study has no session {code[:40]!r}. It has: {', '.join(names) or 'none'}."
            )
    return [each.code for each in known if (each.code in wanted or not wanted) and app in ("", each.app)]


def logs(database: Database, codes: Sequence[str]) -> Iterator[list[Record]]:
    """A session that was deleted in the meantime has none."""
    return filter(None, (list(log.read(database, code)) for code in codes))


def replayed(database: Database, codes: Sequence[str]) -> Iterator[Session]:
    for records in logs(database, codes):
        session = Session.replay(records)
        for person, amount in _paid_by_other_apps(database, session):
            handle(session, Earn(person, amount), session.clock_start)
        yield session


def _paid_by_other_apps(database: Database, session: Session) -> list[tuple[int, Decimal]]:
    """The log learns of this money only when a page shows it, so oTree's own tables may know more."""
    players = f"{APPS[APPS.index(session.opened.app)]}_player"
    with database.transaction():
        if not database.columns(players):
            return []
        rows = database.execute(
            f"SELECT person.id_in_session, person.payoff, player._payoff FROM otree_participant AS person "
            f"JOIN {players} AS player ON player.participant_id = person.id AND player.round_number = 1 "
            "WHERE person._session_code = ?",
            [session.code],
        )
    return [
        (person, Decimal(whole) - Decimal(ours)) for person, whole, ours in rows if person in session.people
    ]
