"""The state of a session as the control room shows it."""

from itertools import pairwise
from statistics import median
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from analysis.data.play import Play
from analysis.measures.cooperation import DEFAULT_CRITERION, KINDS, persistent_cooperation
from turnlab.control.attendee import Attendee
from turnlab.control.payments import in_words, may_still_earn
from turnlab.design import PRACTICE
from turnlab.engine import leaving
from turnlab.engine.group import Group, Person
from turnlab.engine.state import Session
from turnlab.exports import people
from turnlab.exports.decisions import treatment

STRIP_ROUNDS = 30
_PACE_ROUNDS = 20
_SLOW_SECONDS = 10  # a seat holds its group up after this long, if that is also well beyond the group's pace
_PAY_IN_WORDS = {
    "earned": "the show-up fee and any points",
    "fee": "only the show-up fee",
    "bonus": "any points, but no show-up fee",
    "nothing": "no pay",
}
_STUCK_ERRORS, _STUCK_SECONDS = 2, 240  # in the quiz
_MEASURED_A_LOOK = 12  # groups whose cooperation is measured anew, so that a look at a full hall is cheap


class _Verdict(NamedTuple):
    rounds: int
    kind: str
    onset: int


class Overview:
    def __init__(self) -> None:
        self._verdicts: WeakKeyDictionary[Group, _Verdict] = WeakKeyDictionary()

    def of(self, session: Session, attendees: dict[int, Attendee], now: float) -> dict[str, Any]:
        config = session.config
        # Of several matches, only those that are somebody's latest.
        groups = [
            group
            for group in session.groups
            if group.stage != PRACTICE
            and any(seat.person and seat.person.groups[group.stage] is group for seat in group.seats)
        ]
        stalest = sorted(groups, key=lambda group: self._verdict(group).rounds - len(group.history))
        for group in stalest[:_MEASURED_A_LOOK]:
            self._measure(group)
        return {
            "paused": session.paused,
            "held": session.held,
            "intro": config.intro,
            "stages": len(session.design.stages),
            "matches": config.matches,
            "agents": config.tell_agents,
            "sent_home_with": _PAY_IN_WORDS[config.turned_away_pay],
            "completed": [session.completed, config.completed_groups],
            "funnel": people.funnel(session),
            "said": [{"person": said.person, "text": said.text} for said in session.said[-3:]],
            "groups": [self._group(session, group, now) for group in groups],
            "people": [
                _person(session, person, attendees.get(number) or Attendee(number, "", False, ""), now)
                for number, person in session.people.items()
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
            "match": group.match,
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
            "too_short": played < DEFAULT_CRITERION.min_rounds,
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
    stage, group = person.waiting, person.playing
    if may_still_earn(session, person, attendee):
        state = "reading"
    elif person.left:
        state = person.left
    elif session.has_finished(person):
        # An archive that is made before they reach their pay lacks their questionnaire.
        state = "reading" if attendee.page in ("Play", "Questionnaire") else "finished"
    elif group:
        state = "practice" if group.stage == PRACTICE else "playing"
    elif session.is_between_matches(person):
        state = "between"
    else:
        state = "waiting" if stage else "reading" if attendee.came else "absent"
    may_dismiss = leaving.can_go_home(session, person)
    in_quiz = state == "reading" and attendee.page == "Quiz"
    return {
        "number": person.number,
        "label": attendee.label,
        "came": attendee.came,
        "page": attendee.page,
        "state": state,
        "outcome": in_words(session, person) if session.outcome(person) else "",
        "connected": person.present,
        "waited": now - person.arrived[stage] if stage else None,
        "calling": None if person.calling is None else now - person.calling,
        "quiz_errors": person.quiz_errors,
        "stuck": in_quiz
        and (person.quiz_errors >= _STUCK_ERRORS or now - attendee.asked_at > _STUCK_SECONDS),
        "gathered": person.matching_group is not None,
        "may_dismiss": may_dismiss,
        "partners": [
            other.number
            for other in (session.planned_with(person) if may_dismiss and not person.matching_group else ())
            if other is not person and leaving.can_go_home(session, other)
        ],
    }
