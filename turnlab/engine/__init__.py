"""The round engine: (state, event) -> (records, messages), in plain Python, with the clock passed in.

Records are the truth. The caller stores them before it sends any message, and `Session.replay` rebuilds the
state from them. An event that is late, repeated or out of turn makes no record.
"""

from turnlab.engine import attendance, events, interventions, matching, rounds, timers
from turnlab.engine.state import Session
from turnlab.engine.step import Step
from turnlab.engine.views import View, view
from turnlab.records import Record


def handle(session: Session, event: events.Event, now: float) -> tuple[list[Record], dict[int, View]]:
    """Update `session` in place. Messages are keyed by participant number."""
    step = Step(session, now)
    match event:
        case events.Choose():
            rounds.choose(step, event)
        case events.Hello():
            attendance.greet(step, event)
        case events.Goodbye():
            session.people[event.person].present = False
        case events.Leave():
            attendance.leave(step, event)
        case events.Tick():
            timers.enforce(step)
            if event.knock:
                timers.make_room(step)
        case events.Stall():
            timers.stall(step, event.seconds)
        case _ if isinstance(event, events.Attendance):
            attendance.note(step, event)
        case _:
            interventions.intervene(step, event)
    while step.moved:
        matching.regroup(step)
    told = (session.people[number] for number in step.told)
    return step.records, {person.number: view(session, person, now) for person in told if person.present}
