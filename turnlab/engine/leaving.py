"""Taking people out of the session, and what that means for those who stay."""

from turnlab.design import PRACTICE
from turnlab.engine import rounds
from turnlab.engine.group import Group, Person
from turnlab.engine.state import Session
from turnlab.engine.step import Step
from turnlab.records import Ended, Left

_ENDS_GAME_AS = {"missed": "dropout", "withdrew": "withdrew", "replaced": "experimenter"}


def can_go_home(session: Session, person: Person) -> bool:
    """Somebody with a game still ahead, whom no other person is playing with."""
    return not session.has_finished(person) and (not person.playing or person.playing.stage == PRACTICE)


def may_give_up(session: Session, person: Person) -> bool:
    return session.design.may_give_up and bool(person.waiting) and not person.matching_group


def stand_in(session: Session, person: Person) -> str | None:
    """The agent that takes the person's place, if they hold one and the config has agents take over."""
    placed = person.matching_group or (person.last_game and person.playing)
    return session.config.on_dropout if placed and session.config.on_dropout != "end" else None


def send_home(step: Step, person: Person, cause: str, agent: str | None = None) -> None:
    if practice := person.playing:
        step.record(Ended(step.now, practice.index, "experimenter" if cause == "dismissed" else "dropout"))
    _go(step, person, cause, agent)


def release(step: Step, group: Group, people: list[Person], cause: str, agent: str | None) -> None:
    """Take people out of a running game. It goes on if agents take their seats and somebody is left."""
    step.tell(group.people)
    for person in people:
        _go(step, person, cause, agent)
    if agent and group.people:
        rounds.close_if_ready(step, group, group.round)
    else:
        step.record(Ended(step.now, group.index, _ENDS_GAME_AS[cause]))
        step.move(group.people)


def call_off_check(step: Step, person: Person) -> None:
    """Everyone in the person's ready check returns to the head of the lobby."""
    if check := person.check:
        for member in check.people:
            member.check, member.returned = None, True
        step.tell(check.people)
        step.move(check.people)


def _go(step: Step, person: Person, cause: str, agent: str | None) -> None:
    session = step.session
    call_off_check(step, person)
    step.record(Left(step.now, person.number, cause, agent))
    step.tell([person])
    step.move(person.matching_group.people if person.matching_group else session.planned_with(person))
