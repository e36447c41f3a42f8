"""The state of a session as the control room shows it."""

from itertools import pairwise
from statistics import median
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from analysis.measures.cooperation import KINDS, persistent_cooperation
from analysis.play import Play
from turnlab.design import PRACTICE
from turnlab.engine import matching
from turnlab.engine.group import Group, Person
from turnlab.engine.state import Session
from turnlab.exports.decisions import treatment

STRIP_ROUNDS = 30
_PACE_ROUNDS = 20
_SLOW_SECONDS = 10  # a seat holds its group up after this long, if that is also well beyond the group's pace
_MEASURED_A_LOOK = 12  # groups whose cooperation is measured anew, so that a look at a full hall is cheap


class Attendee(NamedTuple):
    """What oTree knows of a participant."""

    label: str
    came: bool
    page: str


class _Verdict(NamedTuple):
    rounds: int
    kind: str
    onset: int


class Overview:
    def __init__(self) -> None:
        self._verdicts: WeakKeyDictionary[Group, _Verdict] = WeakKeyDictionary()

    def of(self, session: Session, attendees: dict[int, Attendee], now: float) -> dict[str, Any]:
        groups = [group for group in session.groups if group.stage != PRACTICE]
        stalest = sorted(groups, key=lambda group: self._verdict(group).rounds - len(group.history))
        for group in stalest[:_MEASURED_A_LOOK]:
            self._measure(group)
        return {
            "paused": session.paused,
            "stages": len(session.design.stages),
            "groups": [self._group(session, group, now) for group in groups],
            "people": [
                _person(session, person, attendees[person.number], now) for person in session.people.values()
            ],
        }

    def _verdict(self, group: Group) -> _Verdict:
        return self._verdicts.get(group, _Verdict(0, "none", 0))

    def _measure(self, group: Group) -> None:
        if (rounds := len(group.history)) > self._verdict(group).rounds:
            choices = np.frombuffer(bytes(group.choices), np.int8).reshape(1, rounds, len(group.seats))
            kind, onset = persistent_cooperation(Play(schedule=group.schedule, choices=choices))
            self._verdicts[group] = _Verdict(rounds, KINDS[kind[0]], int(onset[0]))

    def _group(self, session: Session, group: Group, now: float) -> dict[str, Any]:
        size, played, verdict = len(group.seats), len(group.history), self._verdict(group)
        running = not group.over and not session.is_paused(group)
        pace, waited = _pace(group), now - max(group.opened_at, session.clock_start)
        late = group.undecided() if running and waited > max(_SLOW_SECONDS, 3 * (pace or 0)) else []
        strip = range(max(1, group.round - STRIP_ROUNDS), group.round)
        recent = group.choices[-STRIP_ROUNDS * size :]
        return {
            "index": group.index,
            "number": group.number,
            "stage": group.stage,
            "treatment": treatment(session, group),
            "state": group.status if group.over or running else "paused",
            "paused": group.paused,
            "played": played,
            "rounds": group.rounds,
            "pace": pace,
            "seconds_left": pace * (group.rounds - played) if pace and running else None,
            "waited": waited,
            "cooperation": verdict.kind,
            "onset": verdict.onset,
            "optimal": [
                recent.count(1, k * size, (k + 1) * size) in group.schedule.game_at(round).optima
                for k, round in enumerate(strip)
            ],
            "seats": [
                {
                    "person": seat.person and seat.person.number,
                    "agent": seat.agent,
                    "choices": list(recent[index::size]),
                    "late": index in late,
                    "misses": seat.misses,
                }
                for index, seat in enumerate(group.seats)
            ],
        }


def _pace(group: Group) -> float | None:
    """Seconds a round. The median ignores a pause or an outage."""
    closed = [max(chose.at for chose in round) for round in group.history[-_PACE_ROUNDS - 1 :]]
    return median(after - before for before, after in pairwise(closed)) if len(closed) > 2 else None


def _person(session: Session, person: Person, attendee: Attendee, now: float) -> dict[str, Any]:
    stage, group = matching.waiting_for(person), person.playing
    if person.left:
        state = person.left
    elif session.has_finished(person):
        # An archive that is made before they reach their pay lacks their questionnaire.
        state = "reading" if attendee.page in ("Play", "Questionnaire") else "finished"
    elif group:
        state = "practice" if group.stage == PRACTICE else "playing"
    else:
        state = "waiting" if stage else "reading" if attendee.came else "absent"
    return {
        "number": person.number,
        **attendee._asdict(),
        "state": state,
        "connected": person.present,
        "waited": now - person.arrived[stage] if stage else None,
        "may_dismiss": matching.can_go_home(session, person),
    }
