"""The control room's buttons, as events."""

from collections.abc import Iterator
from typing import Any

from analysis.errors import InputError
from turnlab.design import PRACTICE
from turnlab.engine import events, leaving
from turnlab.engine.state import Session


def parse(request: Any, session: Session) -> Iterator[events.Intervention]:
    """The caller handles each event before it takes the next."""
    match request:
        case {"action": "pause", "group": int() | None as group}:
            yield events.Pause(group)
        case {"action": "resume", "group": int() | None as group}:
            yield events.Resume(group)
        case {"action": "end", "group": int(group)}:
            yield events.EndGroup(group)
        case {"action": "hand_over", "person": int(person), "agent": str(agent)}:
            yield events.HandOver(person, agent)
        case {"action": "start_with_agents", "person": int(person), "agent": str(agent)}:
            yield events.StartWithAgents(person, agent)
        case {"action": "dismiss", "person": int(person)}:
            yield events.Dismiss(person)
        case {"action": "hold"}:
            yield events.Hold()
        case {"action": "release"}:
            yield events.Release()
        case {"action": "say", "person": int() | None as person, "text": str(text)}:
            yield events.Say(person, text)
        case {"action": "helped", "person": int(person)}:
            yield events.AnswerHelp(person)
        case {"action": "end_session"}:
            yield from _ending(session)
        case _:
            raise InputError("That is not an action of the control room.")


def _ending(session: Session) -> Iterator[events.Intervention]:
    """Sending one person home can start a game for others, so this goes round until nobody is left."""
    yield events.Reconfigure({"completed_groups": 0})  # or freed seats would be given out again
    while rest := [person for person in session.people.values() if not session.has_finished(person)]:
        for person in sorted(rest, key=lambda person: not person.waiting):
            if (group := person.playing) and group.stage != PRACTICE:
                yield events.EndGroup(group.index)
            if leaving.can_go_home(session, person):
                yield events.Dismiss(person.number)
    yield events.Resume(None)
    yield events.Release()
