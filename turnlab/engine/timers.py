"""What happens when a time runs out."""

from turnlab.engine import leaving, matches, rounds
from turnlab.engine.group import Group, Person
from turnlab.engine.step import Step

_IN_BACKGROUND_SECONDS = 90  # a throttled tab speaks once a minute
_LONG_STALL_SECONDS = 10


def enforce(step: Step) -> None:
    session, now = step.session, step.now
    if session.paused:
        return
    for timed in session.alarms.ringing(now):
        deadline = session.deadline(timed) if isinstance(timed, Group) else session.own_deadline(timed, now)
        if deadline is None:
            continue
        session.alarms.set(timed, deadline)
        if now < deadline:
            continue
        if isinstance(timed, Group):
            _miss_round(step, timed)
        else:
            _run_out(step, timed)


def make_room(step: Step) -> None:
    """A panel sends the next person as soon as one has closed the tab and given their place back there."""
    session = step.session
    if session.vacancies():
        return
    silent = {
        person: step.now - max(person.heard, person.since, session.clock_start, session.stalled_until)
        for person in session.roster.unseated[1]
        if session.own_deadline(person, step.now) is not None
    }
    if silent and silent[gone := max(silent, key=silent.__getitem__)] > _IN_BACKGROUND_SECONDS:
        leaving.send_home(step, gone, "timed_out")


def stall(step: Step, seconds: float) -> None:
    session = step.session
    if session.has_timers and not session.paused:
        session.excuse(seconds, step.now)
        if seconds > _LONG_STALL_SECONDS:
            session.stalled_until = step.now
        for timed in session.alarms:  # their pages have counted on
            step.tell(timed.people if isinstance(timed, Group) else [timed])


def _miss_round(step: Step, group: Group) -> None:
    session = step.session
    rounds.time_out(step, group)
    limit = session.config.max_misses
    dropouts = [seat.person for seat in group.seats if seat.person and seat.misses >= limit]
    if dropouts and not group.over:
        leaving.release(step, group, dropouts, "missed", leaving.stand_in(session, dropouts[0]))
    elif group.over:  # they must not hold up a new partner
        for person in dropouts:
            if session.is_between_matches(person):
                leaving.send_home(step, person, "missed", leaving.stand_in(session, person))


def _run_out(step: Step, person: Person) -> None:
    session, now = step.session, step.now
    lobby_deadline = session.lobby_deadline(person, now)
    if person.matching_group:
        if not person.waiting and person.present and person.is_in_view(now):
            matches.go_on(step, person)
        else:
            leaving.send_home(step, person, "missed", leaving.stand_in(session, person))
    elif lobby_deadline is not None and now >= lobby_deadline:
        # A page that is reloading or reconnecting at this very moment has sat out the wait too.
        there = person.is_in_view(now) or (person.present and now - person.heard < _IN_BACKGROUND_SECONDS)
        leaving.send_home(step, person, "left_over" if there or not session.unattended else "timed_out")
    else:
        check = person.check
        for each in [each for each in check.people if each in check.missing] if check else [person]:
            leaving.send_home(step, each, "timed_out")
