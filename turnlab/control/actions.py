"""The control room's buttons, as events."""

import json

from analysis.errors import InputError
from turnlab.engine import events


def parse(body: bytes) -> events.Intervention:
    try:
        request = json.loads(body)
    except (ValueError, RecursionError):
        request = None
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
    raise InputError("That is not an action of the control room.")
