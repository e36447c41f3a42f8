"""Deleting sessions: never one that is running, and never without a backup."""

import time
from html import escape
from typing import Any

from otree import common
from otree.channels import consumers
from otree.database import session_scope
from otree.models import Session
from otree.views.cbv import enqueue_admin_message

from analysis.support.errors import InputError
from analysis.support.phrases import counted, listed
from turnlab.bridge.creation import app_of
from turnlab.bridge.host import downloads
from turnlab.bridge.host.attendance import attendees_within_request
from turnlab.bridge.runtime import runtime
from turnlab.control.attendee import Attendee, named
from turnlab.control.jobs import JobFailed
from turnlab.presets import APPS

_GONE_SECONDS = 600  # someone outside a game who has asked for no page this long has left


def install() -> None:
    consumers.WSDeleteSessions.on_receive = _delete_when_asked


async def question(codes: Any) -> str:
    """What to ask the host first. Raises InputError if one of the sessions is running."""
    if not isinstance(codes, list) or not all(isinstance(code, str) for code in codes):
        raise InputError("Name the sessions to delete in a list of their codes.")
    async with runtime.lock:
        with session_scope():
            described = _check(codes)
    kept = (
        "This server keeps no backup." if runtime.in_memory else "A backup of the whole study is made first."
    )
    if runtime.lab.database.postgres:
        kept += " A host that wipes its disk will lose it, so download the archive first."
    return f"Delete {listed(described, 8)}, with all choices and payments? {kept}"


def _check(codes: list[str]) -> list[str]:
    described = []
    for session in Session.objects_filter(Session.code.in_(codes)):
        attendees = attendees_within_request(session.code)
        name = f"session {session.code}" + (f" “{session.label}”" if session.label else "")
        if busy := _still_there(session, attendees):
            way = "End it in its control room" if _can_be_ended(session, busy) else "Let them finish"
            raise InputError(
                f"Nothing was deleted, because {name} is running for {named(busy)}. {way} first."
            )
        came = sum(attendee.came for attendee in attendees.values())
        described.append(f"{name} ({counted(came, 'participant')} came)")
    if not described:
        raise InputError("There is no such session. It may have been deleted already.")
    return described


def _can_be_ended(otree_session: Any, busy: list[Attendee]) -> bool:
    if not app_of(otree_session.config):
        return False
    session = runtime.lab.session(otree_session.code)
    return not all(session.has_finished(session.people[each.number]) for each in busy)


def _still_there(otree_session: Any, attendees: dict[int, Attendee]) -> list[Attendee]:
    people = runtime.lab.session(otree_session.code).people if app_of(otree_session.config) else {}

    ends_with_pay = otree_session.config["app_sequence"][-1] in APPS

    def is_there(attendee: Attendee) -> bool:
        person = people.get(attendee.number)
        if attendee.past_last_page or (ends_with_pay and attendee.page == "Pay") or (person and person.left):
            return False
        if person and (person.playing or person.present):
            return True
        return attendee.came and time.time() - attendee.asked_at < _GONE_SECONDS

    return list(filter(is_there, attendees.values()))


async def _delete_when_asked(consumer: Any, socket: Any, codes: Any) -> None:
    if consumer._requires_login and socket.session.get(common.AUTH_COOKIE_NAME) != common.AUTH_COOKIE_VALUE:
        return
    try:
        message = await _delete(codes)
    except (InputError, JobFailed, OSError) as error:
        enqueue_admin_message("danger", escape(str(error)))
        await socket.send_json({"error": str(error)})
    else:
        enqueue_admin_message("success", escape(message))
        await socket.send_json("ok")


async def _delete(codes: list[str]) -> str:
    await question(codes)
    backup = await downloads.back_up()  # outside the lock, so that other sessions play on
    async with runtime.lock:
        with session_scope():
            deleted = _check(codes)  # somebody may have come in the meantime
            # Play in a session that only memory still holds would fail the commits shared with others.
            runtime.lab.forget(codes)
            Session.objects_filter(Session.code.in_(codes)).delete(synchronize_session=False)
    return f"Deleted {listed(deleted, 8)}." + (f" The study as it was is kept in {backup}." if backup else "")
