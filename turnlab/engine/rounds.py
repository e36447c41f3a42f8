"""The choices of a running game."""

from turnlab.engine import agents
from turnlab.engine.events import Choose
from turnlab.engine.group import Group
from turnlab.engine.step import Step
from turnlab.records import Chose


def choose(step: Step, event: Choose) -> None:
    person = step.session.people[event.person]
    person.heard, person.pinged = step.now, False
    step.tell([person])  # also when the choice is refused, so that the page catches up
    group = person.playing
    if not group or step.session.is_paused(group) or event.match not in (None, group.match):
        return
    seat = group.seat_of(person)
    if (group.stage, group.round) == (event.stage, event.round) and seat not in group.pending:
        person.since = step.now
        step.record(Chose(step.now, group.index, seat, event.round, event.choice, "person", event.ms))
        close_if_ready(step, group, event.round)


def time_out(step: Step, group: Group) -> None:
    round = group.round
    for seat in group.undecided():
        step.record(Chose(step.now, group.index, seat, round, agents.habit(group, seat), "timeout", None))
    close_if_ready(step, group, round)


def close_if_ready(step: Step, group: Group, round: int) -> None:
    """Agents choose last, but from finished rounds alone, so that nobody ever waits for them."""
    if group.round == round:
        if group.undecided():
            return
        for seat in [seat for seat in range(len(group.seats)) if seat not in group.pending]:
            chance = step.session.random("agent", group.stage, group.number, round, seat).random()
            choice = agents.choose(group, seat, chance)
            step.record(Chose(step.now, group.index, seat, round, choice, "agent", None))
    step.tell(group.people)
    if group.over:
        step.move(group.people)
