"""Choices, deadlines and drop-outs within a running game."""

from turnlab.engine import agents
from turnlab.engine.events import Choose
from turnlab.engine.group import Group, Person
from turnlab.engine.step import Step
from turnlab.records import Chose, Ended, Left


def choose(step: Step, event: Choose) -> None:
    person = step.session.people[event.person]
    step.tell([person])  # also when the choice is refused, so that the page catches up
    group = person.playing
    if not group or (group.stage, group.round) != (event.stage, event.round) or step.session.is_paused(group):
        return
    seat = group.seat_of(person)
    if seat not in group.pending:
        step.record(Chose(step.now, group.index, seat, event.round, event.choice, "person", event.ms))
        _close_if_ready(step, group, event.round)


def enforce_deadlines(step: Step) -> None:
    session, config = step.session, step.session.config
    for group in list(session.running()):
        deadline = session.deadline(group)
        if deadline is None or step.now < deadline:
            continue
        round = group.round
        for seat in group.undecided():
            step.record(Chose(step.now, group.index, seat, round, agents.habit(group, seat), "timeout", None))
        _close_if_ready(step, group, round)
        dropouts = [seat.person for seat in group.seats if seat.person and seat.misses >= config.max_misses]
        if dropouts and not group.over:
            release(
                step, group, dropouts, "missed", None if config.on_dropout == "end" else config.on_dropout
            )


def release(step: Step, group: Group, people: list[Person], cause: str, agent: str | None) -> None:
    """Take people out of a running game. It goes on if agents take their seats and somebody is left."""
    step.tell(group.people)
    step.may_regroup = True
    for person in people:
        step.record(Left(step.now, person.number, cause, agent))
    if agent and group.people:
        _close_if_ready(step, group, group.round)
    else:
        step.record(Ended(step.now, group.index, "dropout" if cause == "missed" else "experimenter"))


def _close_if_ready(step: Step, group: Group, round: int) -> None:
    """Agents choose last, but from finished rounds alone, so that nobody ever waits for them."""
    if group.round == round:
        if group.undecided():
            return
        for seat in [seat for seat in range(len(group.seats)) if seat not in group.pending]:
            chance = step.session.random("agent", group.stage, group.number, round, seat).random()
            choice = agents.choose(group, seat, chance)
            step.record(Chose(step.now, group.index, seat, round, choice, "agent", None))
    step.tell(group.people)
    step.may_regroup |= group.over
