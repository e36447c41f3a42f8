"""The control room's buttons, as events."""

from typing import Any

from analysis.support.errors import InputError
from turnlab.engine import events


def parse(request: Any) -> events.Intervention:
    match request:
        case {"action": "pause", "group": int() | None as group}:
            return events.Pause(group)
        case {"action": "resume", "group": int() | None as group}:
            return events.Resume(group)
        case {"action": "end", "group": int(group)}:
            return events.EndGroup(group)
        case {"action": "hand_over", "person": int(person), "agent": str(agent)}:
            return events.HandOver(person, agent)
        case {"action": "start_with_agents", "person": int(person), "agent": str(agent)}:
            return events.StartWithAgents(person, agent)
        case {"action": "dismiss", "person": int(person)}:
            return events.Dismiss(person)
        case {"action": "hold"}:
            return events.Hold()
        case {"action": "release"}:
            return events.Release()
        case {"action": "say", "person": int() | None as person, "text": str(text)}:
            return events.Say(person, text)
        case {"action": "helped", "person": int(person)}:
            return events.AnswerHelp(person)
        case {"action": "end_session"}:
            return events.EndSession()
    raise InputError("That is not an action of the control room.")
