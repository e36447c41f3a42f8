"""The matches of a matching group. Each starts when all who are still there have asked for it."""

import math

from turnlab.design.rematching import Seating, strangers
from turnlab.engine import leaving, treatments
from turnlab.engine.group import MatchingGroup, Person
from turnlab.engine.state import Session
from turnlab.engine.step import Step
from turnlab.records import Arrived, Formed, SatOut

Place = Person | str | None  # a person, the agent that stands in for one, or nobody


def go_on(step: Step, person: Person) -> None:
    step.record(Arrived(step.now, person.number, 1, person.match + 1))
    step.tell([person])
    step.move([person])


def advance(step: Step, company: MatchingGroup, moved: list[Person], by: str = "lab") -> None:
    session = step.session
    if not all(person in session.roster.quota.on_course for person in moved):
        _spare_waiting(step, company, moved)
    while all(person.waiting or session.has_finished(person) for person in company.people):
        if not (waiting := [person for person in company.people if person.waiting]):
            return
        # Under deadlines, a new partner would sit through them all for someone who has gone meanwhile.
        silent = [person for person in waiting if person.match and not person.is_in_view(step.now)]
        if silent and session.config.round_seconds:
            step.ping(silent)
            return
        _start(step, company, waiting, by)


def _start(step: Step, company: MatchingGroup, waiting: list[Person], by: str) -> None:
    session, match = step.session, waiting[0].match + 1
    planned = session.design.stages[1].agents
    for position, places in enumerate(_tables(session, company, match)):
        numbers = sorted(place.number for place in places if isinstance(place, Person))
        if numbers and None not in places:
            agents = [*planned, *(place for place in places if isinstance(place, str))]
            rounds = treatments.match_length(session, company, match, position)
            step.record(Formed(step.now, 1, numbers, agents, rounds, company.hint, company.green, by, match))
    for person in waiting:
        if person.waiting:
            _sit_out(step, company, person)
    step.tell(waiting)


def _spare_waiting(step: Step, company: MatchingGroup, people: list[Person]) -> None:
    """Someone for whom no later match has a whole group is done at once."""
    session, last = step.session, step.session.config.matches
    idle = [each for each in people if not (each.playing or session.has_finished(each))]
    if session.config.rematching == "stranger":
        if sum(map(bool, _places(session, company))) >= session.design.stages[1].people:
            return
    else:
        for match in range(last, min((person.match for person in idle), default=last), -1):
            whole = {each for places in _tables(session, company, match) if all(places) for each in places}
            if not (idle := [each for each in idle if each.match >= match or each not in whole]):
                break
    for person in idle:
        while not session.has_finished(person):
            _sit_out(step, company, person, for_good=True)
    step.tell(idle)


def _sit_out(step: Step, company: MatchingGroup, person: Person, for_good: bool = False) -> None:
    match = person.match + 1
    if not person.last_game and (for_good or match == step.session.config.matches):
        leaving.send_home(step, person, "left_over")
        return
    rounds = treatments.match_length(step.session, company, match, -person.number)
    step.record(SatOut(step.now, person.number, match, rounds))


def _places(session: Session, company: MatchingGroup) -> list[Place]:
    taken = [*(person.stand_in if person.left else person for person in company.people), *company.agents]
    return taken + [None] * (session.design.matching_size - len(taken))


def _games_played(place: Place) -> float:
    return len(place.games) if isinstance(place, Person) else math.inf


def _tables(session: Session, company: MatchingGroup, match: int) -> list[list[Place]]:
    """Who sits with whom. It follows from the seed, and for strangers from who is still there."""
    config, size = session.config, session.design.stages[1].people
    places = _places(session, company)
    seating: Seating = [tuple(range(first, first + size)) for first in range(0, len(places), size)]
    if config.rematching == "perfect_stranger":
        session.random("places", company.number).shuffle(places)
        seating = strangers(len(places), size, config.matches)[match - 1] if config.matches > 1 else seating
    elif config.rematching == "stranger":
        dice = session.random("places", company.number, match)
        dice.shuffle(places)
        # If they do not come out even, those who have played the most sit out.
        places = sorted(filter(None, places), key=_games_played)
        del places[len(places) // size * size :]
        dice.shuffle(places)
        seating = seating[: len(places) // size]
    return [[places[place] for place in table] for table in seating]
