"""The lobby: who plays with whom, and who is sent home.

With fixed grouping, a planned group starts when all of it has arrived. Those whose plan fell through, and
everybody under grouping by arrival, are matched among the people who are connected right now.
"""

from collections import Counter

from turnlab.design import PRACTICE, Stage
from turnlab.engine import treatments
from turnlab.engine.events import Hello, Leave
from turnlab.engine.group import Person
from turnlab.engine.state import Session
from turnlab.engine.step import Step
from turnlab.records import Arrived, Ended, Formed, Left


def greet(step: Step, event: Hello) -> None:
    session, config = step.session, step.session.config
    person = session.people[event.person]
    first = session.design.first_stage(person.number)
    too_early = event.stage > first and not session.is_done(person, event.stage - 1)
    if too_early or not (session.takes_part(person, event.stage) or person.left):
        return
    # A tab that was left open on an earlier stage must not turn the page back.
    person.present, person.page = True, max(person.page, event.stage)
    step.tell([person])
    if person.left or person.playing or event.stage in person.groups:
        return
    if event.stage not in person.arrived:
        if config.practice_rounds and event.stage == first:
            if PRACTICE not in person.groups:
                _start_practice(step, person)
                return
            if not event.start:
                return
        step.record(Arrived(step.now, person.number, event.stage))
    step.may_regroup = True


def _start_practice(step: Step, person: Person) -> None:
    config = step.session.config
    agents = ["learner"] * (step.session.stage_of(person, PRACTICE).players - 1)
    hint, green = False, config.green_feedback and not config.vary_green
    step.record(
        Formed(step.now, PRACTICE, [person.number], agents, config.practice_rounds, hint, green, "lab")
    )


def leave(step: Step, event: Leave) -> None:
    session = step.session
    person = session.people[event.person]
    step.tell([person])
    allowed = event.cause != "gave_up" or (session.config.grouping == "arrival" and waiting_for(person))
    if allowed and can_go_home(session, person):
        send_home(step, person, event.cause)


def can_go_home(session: Session, person: Person) -> bool:
    """Somebody with a game still ahead, whom no other person is playing with."""
    return (
        not person.left
        and session.design.last_stage.number not in person.groups
        and (not person.playing or person.playing.stage == PRACTICE)
    )


def send_home(step: Step, person: Person, cause: str) -> None:
    if practice := person.playing:
        step.record(Ended(step.now, practice.index, "experimenter"))
    step.record(Left(step.now, person.number, cause))
    step.tell([person])
    step.may_regroup = True


def waiting_for(person: Person) -> int | None:
    """The stage for which the person waits in the lobby."""
    return next((stage for stage in person.arrived if stage not in person.groups and not person.left), None)


def enforce_lobby_limit(step: Step) -> None:
    session = step.session
    if not session.config.lobby_seconds or session.paused:
        return
    for person in session.people.values():
        if stage := waiting_for(person):
            # Waiting for a group that still plays the stage before is part of the design.
            earlier = session.groups_in(stage - 1) if stage > 1 else []
            busy_until = [group.opened_at if group.over else step.now for group in earlier]
            since = max(person.arrived[stage], session.clock_start, *busy_until)
            if step.now >= since + session.config.lobby_seconds:
                send_home(step, person, "left_over")


def regroup(step: Step) -> None:
    session = step.session
    for stage in session.design.stages.values():
        pool = []
        for person in _unseated(session, stage):
            if stage.number in person.groups:
                continue
            if not (plan := planned_group(session, stage, person)):
                pool.append(person)
            elif all(stage.number in member.arrived for member in plan):
                form(step, stage, plan)
        while _seats_filled(session, stage, match := best_match(session, stage, pool)) == stage.people:
            form(step, stage, match)
            pool = [person for person in pool if person not in match]
        rest = _unseated(session, stage)
        if _seats_filled(session, stage, rest) < stage.people or all(
            _is_ready(person, stage) for person in rest
        ):
            # Nobody else can come. Those still busy with an earlier stage or practice finish it first.
            for person in rest:
                if not person.playing and _has_played_or_is_new(session, person, stage):
                    send_home(step, person, "left_over")


def planned_group(session: Session, stage: Stage, person: Person) -> list[Person]:
    """Empty if there is no plan, or it fell through."""
    if session.config.grouping != "fixed":
        return []
    plan = [session.people[number] for number in session.design.planned_group(person.number, stage.number)]
    return [] if any(member.left or stage.number in member.groups for member in plan) else plan


def best_match(
    session: Session, stage: Stage, pool: list[Person], around: Person | None = None
) -> list[Person]:
    """The fullest group that the ready people of the pool make, earliest arrivals first."""
    ready = [person for person in pool if _is_ready(person, stage) or person is around]
    ready.sort(key=lambda person: (person is not around, person.arrived[stage.number]))
    if stage.number == 1:
        return ready[: stage.people]
    # Those who played together stay together, and merge only with others under the same conditions.
    newcomers = [person for person in ready if 1 not in person.groups][: stage.newcomers]
    teams = dict.fromkeys(person.groups[1] for person in ready if 1 in person.groups)
    merged: dict[tuple[bool, bool], list[Person]] = {}
    for team in teams:
        members = merged.setdefault((team.hint, team.green), [])
        together = [person for person in team.people if stage.number not in person.groups]
        if around in together:  # the experimenter has stopped waiting for the rest of this team
            together = [person for person in together if person in ready]
        fits = _seats_filled(session, stage, members + together) <= stage.people - stage.newcomers
        if fits and all(person in ready for person in together):
            members += together
    candidates = [members for members in merged.values() if around in (None, *members, *newcomers)]
    return max(candidates, key=lambda members: _seats_filled(session, stage, members), default=[]) + newcomers


def form(step: Step, stage: Stage, people: list[Person], stand_in: str | None = None) -> None:
    """Start a game. `stand_in` is the agent for any seat that stays empty."""
    session = step.session
    empty = stage.people - len(people)
    stand_ins = _stand_ins(session, stage, people) + ([stand_in] * empty if stand_in else [])
    agents = [*stage.agents, *stand_ins[:empty]]
    hint, green = treatments.conditions(session, stage.number, people)
    numbers, rounds = sorted(person.number for person in people), treatments.length(session, stage.number)
    by = "experimenter" if stand_in else "lab"
    step.record(Formed(step.now, stage.number, numbers, agents, rounds, hint, green, by))
    step.tell(people)


def _stand_ins(session: Session, stage: Stage, people: list[Person]) -> list[str]:
    """Agents that held a person's seat beside these people in the first stage. They keep it in the second."""
    if stage.number == 1:
        return []
    planned = Counter(session.design.stages[1].agents)
    teams = dict.fromkeys(person.groups[1] for person in people if 1 in person.groups)
    seated = (Counter(seat.agent for seat in team.seats if seat.agent) for team in teams)
    return [agent for agents in seated for agent in (agents - planned).elements()]


def _seats_filled(session: Session, stage: Stage, people: list[Person]) -> int:
    return len(people) + len(_stand_ins(session, stage, people))


def _unseated(session: Session, stage: Stage) -> list[Person]:
    people = session.people.values()
    return [
        person
        for person in people
        if stage.number not in person.groups and session.takes_part(person, stage.number)
    ]


def _is_ready(person: Person, stage: Stage) -> bool:
    return person.present and stage.number in person.arrived


def _has_played_or_is_new(session: Session, person: Person, stage: Stage) -> bool:
    return stage.number - 1 in person.groups or session.design.first_stage(person.number) == stage.number
