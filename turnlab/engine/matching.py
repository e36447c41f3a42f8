"""The lobby: who plays with whom, and who is left over.

With fixed grouping, a planned group starts when all of it has arrived. Those whose plan fell through, and
everybody under grouping by arrival, are matched among the people whose page has just answered.
"""

from collections import Counter

from turnlab.design import Stage
from turnlab.engine import leaving, matches, treatments
from turnlab.engine.group import MatchingGroup, Person, ReadyCheck
from turnlab.engine.state import Session
from turnlab.engine.step import Step
from turnlab.records import Formed, Gathered

_FRESH_SECONDS = 2.0  # a page that has been silent for longer is asked before it is matched


def waiting_for(person: Person) -> int | None:
    """The stage for which the person waits."""
    return person.waiting or None


def regroup(step: Step) -> None:
    """Start every game that the people who have moved make possible."""
    session = step.session
    moved, step.moved = step.moved, {}
    companies: dict[MatchingGroup, list[Person]] = {}
    for person in moved:
        if person.matching_group:
            companies.setdefault(person.matching_group, []).append(person)
        elif person.waiting:
            _queue(step, session.design.stages[person.waiting], person)
    for company, people in companies.items():
        matches.advance(step, company, people)
    for stage in session.design.stages.values():
        _match_lobby(step, stage)
        if _is_hopeless(session, stage):
            # Those still busy with an earlier stage or practice finish it first.
            for person in list(session.roster.unseated[stage.number]):
                if not person.playing and _has_played_or_is_new(session, person, stage):
                    leaving.send_home(step, person, "left_over")


def _queue(step: Step, stage: Stage, person: Person) -> None:
    lobby = step.session.roster.lobby[stage.number]
    lobby.pop(person, None)
    if person.check:
        if not person.check.missing:
            form(step, stage, person.check.people)
    elif not (plan := planned_group(step.session, stage, person)):
        lobby[person] = None
    elif all(member.waiting == stage.number for member in plan):
        _propose(step, stage, plan)


def _match_lobby(step: Step, stage: Stage) -> None:
    """Whoever cannot be matched now leaves the index, and gets their place back with their next word."""
    session = step.session
    lobby, size = session.roster.lobby[stage.number], _needed(session, stage)
    while len(lobby) >= (size if stage.number == 1 else 1):
        for person in list(lobby):
            if not person.present or person.pinged or planned_group(session, stage, person):
                del lobby[person]
        if _seats_filled(session, stage, match := best_match(session, stage, list(lobby))) < size:
            return
        if silent := [person for person in match if step.now - person.heard > _FRESH_SECONDS]:
            step.ping(silent)
        else:
            _propose(step, stage, match)


def _needed(session: Session, stage: Stage) -> int:
    """The people who start together. The last matching group may be short: one refusal must not undo it."""
    size, rest = session.design.starting_size(stage.number), len(session.roster.unseated[stage.number])
    short = max(stage.people - 1, size / 2) < rest < size and not session.config.completed_groups
    return rest if short else size


def _propose(step: Step, stage: Stage, people: list[Person]) -> None:
    session = step.session
    if not session.config.ready_seconds or len(people) == 1:
        form(step, stage, people)
        return
    check = ReadyCheck(people, set(people))
    for person in people:
        person.check, person.asked = check, step.now
        session.roster.lobby[stage.number].pop(person, None)
        session.alarms.set(person)
    step.tell(people)


def _is_hopeless(session: Session, stage: Stage) -> bool:
    """Whether those who have no group yet can never make one."""
    rest, size = session.roster.unseated[stage.number], _needed(session, stage)
    if session.completed < session.config.completed_groups:
        return False
    if len(rest) < size and _seats_filled(session, stage, list(rest)) < size:
        return True
    all_here = stage.number > 1 and all(_is_ready(person, stage) and not person.check for person in rest)
    return all_here and _seats_filled(session, stage, best_match(session, stage, list(rest))) < size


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
    ready.sort(key=lambda person: (person is not around, not person.returned, person.arrived[stage.number]))
    if stage.number == 1:
        return ready[: session.design.starting_size(1)]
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
    for person in people:
        leaving.call_off_check(step, person)
        person.returned = False
        step.move(session.planned_with(person) if stand_in or stage.number > 1 else ())
    empty = session.design.starting_size(stage.number) - len(people)
    stand_ins = (_stand_ins(session, stage, people) + ([stand_in] * empty if stand_in else []))[:empty]
    hint, green = treatments.conditions(session, stage.number, people)
    numbers, by = sorted(person.number for person in people), "experimenter" if stand_in else "lab"
    if session.design.has_matching_groups:
        step.record(Gathered(step.now, numbers, stand_ins, hint, green))
        matches.advance(step, session.matching_groups[-1], people, by)
    else:
        agents, rounds = [*stage.agents, *stand_ins], treatments.length(session, stage.number)
        step.record(Formed(step.now, stage.number, numbers, agents, rounds, hint, green, by))
    step.tell(people)
    step.move(people)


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


def _is_ready(person: Person, stage: Stage) -> bool:
    return person.present and stage.number in person.arrived


def _has_played_or_is_new(session: Session, person: Person, stage: Stage) -> bool:
    return stage.number - 1 in person.groups or session.design.first_stage(person.number) == stage.number
