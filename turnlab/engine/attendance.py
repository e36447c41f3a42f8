"""A person's own steps outside the rounds: coming, getting through the introduction, and leaving."""

from decimal import Decimal

from turnlab import records
from turnlab.design import PRACTICE
from turnlab.engine import events, leaving, matches
from turnlab.engine.group import Person
from turnlab.engine.step import Step


def note(step: Step, event: events.Attendance) -> None:
    session, now, number = step.session, step.now, event.person
    person = session.people.get(number)
    if not person or not (person.admitted or isinstance(event, events.Earn)):
        step.record(records.Admitted(now, number))
    person = session.people[number]
    match event:
        case events.Reach() if not (person.left or person.has_reached(event.step)):
            step.record(records.Reached(now, number, event.step))
        case events.FailQuiz() if not session.has_finished(person):
            step.record(records.FailedQuiz(now, number))
            if 0 < session.config.quiz_attempts <= person.quiz_errors:
                leave(step, events.Leave(number, "failed_quiz"))
        case events.Seen():
            if session.is_in_intro(person):
                person.heard, person.since = now, now if event.active else person.since
            if event.reloads or event.hidden_seconds:
                step.record(records.Noted(now, number, event.reloads, round(event.hidden_seconds, 3)))
        case events.Earn() if Decimal(event.amount) != person.other:
            step.record(records.Earned(now, number, str(event.amount)))
        case events.CallHelp() if person.calling is None:
            step.record(records.Called(now, number))


def greet(step: Step, event: events.Hello) -> None:
    session = step.session
    person = session.people[event.person]
    first = session.design.first_stage(person.number)
    too_early = event.stage > first and not session.is_done(person, event.stage - 1)
    if too_early or not (session.takes_part(person, event.stage) or person.left):
        return
    # A tab that was left open on an earlier stage must not turn the page back.
    person.present, person.page = True, max(person.page, event.stage)
    if event.stage == person.page:
        person.heard, person.pinged = step.now, False
    step.tell([person])
    if event.start and event.match in (None, person.match + 1) and session.is_between_matches(person):
        matches.go_on(step, person)
    if person.left or person.playing or (event.stage in person.groups and person.waiting != event.stage):
        return
    if event.stage not in person.arrived:
        if session.config.practice_rounds and event.stage == first:
            if PRACTICE not in person.groups:
                _start_practice(step, person)
                return
            if not event.start:
                return
        step.record(records.Arrived(step.now, person.number, event.stage))
    if event.ready and person.check:
        person.check.missing.discard(person)
    step.move([person])


def _start_practice(step: Step, person: Person) -> None:
    config = step.session.config
    agents = ["learner"] * (step.session.stage_of(person, PRACTICE).players - 1)
    hint, green = False, config.green_feedback and not config.vary_green
    step.record(
        records.Formed(
            step.now, PRACTICE, [person.number], agents, config.practice_rounds, hint, green, "lab"
        )
    )


def leave(step: Step, event: events.Leave) -> None:
    session = step.session
    person = session.people[event.person]
    step.tell([person])
    if event.cause == "gave_up" and not leaving.may_give_up(session, person):
        return
    if leaving.can_go_home(session, person):
        leaving.send_home(step, person, event.cause, leaving.stand_in(session, person))
    elif event.cause == "withdrew" and person.playing:
        leaving.release(step, person.playing, [person], event.cause, leaving.stand_in(session, person))
