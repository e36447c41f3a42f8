"""What the experimenter can do. An action that does not apply raises InputError and changes nothing."""

from analysis.support.errors import InputError
from turnlab.design import PRACTICE
from turnlab.design.config import AGENTS
from turnlab.engine import events, leaving, matching
from turnlab.engine.group import Group, Person
from turnlab.engine.step import Step
from turnlab.records import Answered, Ended, Held, Paused, Reconfigured, Released, Resumed, Said

_LONGEST_MESSAGE = 1000


def intervene(step: Step, event: events.Intervention) -> None:
    match event:
        case events.Pause() | events.Resume():
            _set_pause(step, event.group, isinstance(event, events.Pause))
        case events.EndGroup():
            _end_group(step, _running_group(step, event.group))
        case events.EndSession():
            _end_session(step)
        case events.HandOver():
            _hand_over(step, _person(step, event.person), _agent(step, event.agent))
        case events.StartWithAgents():
            _start_with_agents(step, _person(step, event.person), _agent(step, event.agent))
        case events.Dismiss():
            person = _person(step, event.person)
            if not leaving.can_go_home(step.session, person):
                raise InputError(f"P{person.number} is playing, or has finished.")
            leaving.send_home(step, person, "dismissed")
        case events.Reconfigure():
            changes = {
                key: value
                for key, value in event.config.items()
                if getattr(step.session.config, key) != value
            }
            if changes:
                step.record(Reconfigured(step.now, changes))
        case events.Hold() | events.Release():
            if step.session.held != isinstance(event, events.Hold):
                step.record(Released(step.now) if step.session.held else Held(step.now))
        case events.Say():
            if not 0 < len(text := event.text.strip()) <= _LONGEST_MESSAGE:
                raise InputError(f"A message needs from 1 to {_LONGEST_MESSAGE:,} characters.")
            step.record(
                Said(step.now, None if event.person is None else _person(step, event.person).number, text)
            )
        case events.AnswerHelp():
            if _person(step, event.person).calling is not None:
                step.record(Answered(step.now, event.person))


def _end_group(step: Step, group: Group) -> None:
    step.record(Ended(step.now, group.index, "experimenter"))
    step.tell(group.people)
    step.move(group.people)


def _end_session(step: Step) -> None:
    """In one step, so that nobody counts as deserted by someone who was sent home a moment before."""
    session = step.session
    for group in list(session.running()):
        _end_group(step, group)
    for person in session.people.values():
        if not session.has_finished(person):
            # A panel pays no fee to those who are turned away, and these have done nothing wrong.
            blameless = session.unattended and person.has_reached("consented")
            leaving.send_home(step, person, "closed" if blameless else "dismissed")
    for event in (events.Reconfigure({"completed_groups": 0}), events.Resume(None), events.Release()):
        intervene(step, event)


def _hand_over(step: Step, person: Person, agent: str) -> None:
    if person.playing and person.playing.stage != PRACTICE:
        leaving.release(step, person.playing, [person], "replaced", agent)
    elif person.matching_group and not step.session.has_finished(person):
        leaving.send_home(step, person, "replaced", agent)
    else:
        raise InputError(f"P{person.number} holds no seat in a running game.")


def _set_pause(step: Step, index: int | None, paused: bool) -> None:
    group = None if index is None else _running_group(step, index)
    if (group or step.session).paused != paused:
        step.record(Paused(step.now, index) if paused else Resumed(step.now, index))
        step.tell(group.people if group else step.session.people.values())


def _start_with_agents(step: Step, person: Person, agent: str) -> None:
    session = step.session
    if not (number := matching.waiting_for(person)):
        raise InputError(f"P{person.number} is not waiting for a group.")
    if person.matching_group:
        raise InputError(
            f"P{person.number} waits for the rest of their matching group. "
            "Dismiss whoever holds it up, or hand their seat to an agent."
        )
    stage = session.design.stages[number]
    if plan := matching.planned_group(session, stage, person):
        people = [member for member in plan if number in member.arrived]
    else:
        waiting = [other for other in session.people.values() if matching.waiting_for(other) == number]
        pool = [other for other in waiting if not matching.planned_group(session, stage, other)]
        people = matching.best_match(session, stage, pool, around=person)
    matching.form(step, stage, people if person in people else [person], stand_in=agent)


def _running_group(step: Step, index: int) -> Group:
    if not 0 <= index < len(step.session.groups) or step.session.groups[index].over:
        raise InputError("That group is not playing.")
    return step.session.groups[index]


def _person(step: Step, number: int) -> Person:
    if number not in step.session.people:
        raise InputError(f"This session has no participant {number}.")
    return step.session.people[number]


def _agent(step: Step, kind: str) -> str:
    if not step.session.config.tell_agents:
        raise InputError("No agent can take a seat, because people were not told that one may (tell_agents).")
    if kind not in AGENTS:
        raise InputError(f"An agent is one of {', '.join(AGENTS)}.")
    return kind
