"""Everyone who came, how far they got and what they are owed. It holds no panel ids and no answers."""

from collections import Counter
from collections.abc import Iterable, Iterator

from turnlab.design import PRACTICE
from turnlab.design.config import OUTCOMES
from turnlab.engine.group import Person
from turnlab.engine.state import Session
from turnlab.exports.decisions import matching_group_id, points_cell, treatment, treatment_of
from turnlab.exports.spreadsheet import EXPORT_VERSION, Row, player_id, session_id

STEPS = ("arrived", "consented", "passed_quiz", "matched", "completed")
COLUMNS = {
    "format_version": "The version of this table's layout",
    "session": "As in the decisions",
    "player": "As in the decisions",
    "treatment": "As in the decisions. Where treatments vary, it is empty for someone who got no group",
    "matching_group": "As in the decisions",
    "outcome": f"How it ended for them: `{'`, `'.join(OUTCOMES)}`. It is empty while they take part",
    "reached": f"The furthest step that they took: `{'`, `'.join(STEPS)}`",
    "quiz_errors": "How often they sent the quiz with a wrong answer",
    "rounds": "The paid rounds in which they chose themselves",
    "timeouts": "The rounds in which they missed the deadline",
    "waited_seconds": "The time that they spent waiting for a group",
    "reloads": "How often they reloaded a page",
    "hidden_seconds": "The time for which their tab was hidden, as their browser reported it",
    "paid_match": "The match that was drawn for pay, if only one is paid",
    "points": "The points that count for pay",
    "fee": "The show-up fee that they get",
    "bonus": "The money for their points",
    "waiting_pay": "The money for their waiting",
    "compensation": "The money for rounds that they lost because another person left",
    "other_apps": "The money from the session's other oTree apps",
    "pay": "The sum of these five amounts",
    "currency": "The currency of all amounts",
    "simulated": "Whether scripts played, as in a rehearsal",
    "demo": "Whether it was one of oTree's demo sessions",
}


def rows(sessions: Iterable[Session]) -> Iterator[Row]:
    yield list(COLUMNS)
    for session in sessions:
        for person in filter(came, session.people.values()):
            pay, chosen = session.pay(person), _chosen_by(person)
            yield (
                *(EXPORT_VERSION, session_id(session.code), player_id(session.code, person.number)),
                *(_treatment(session, person), matching_group_id(session.code, person.matching_group)),
                *(session.outcome(person), _reached(session, person), person.quiz_errors),
                *(chosen["person"], chosen["timeout"]),
                *(round(person.waited, 1), person.reloads, round(person.hidden_seconds, 1)),
                *(session.paid_match(person), points_cell(pay.points), *pay[1:], session.opened.currency),
                *(int(session.config.simulated), int(session.opened.demo)),
            )


def came(person: Person) -> bool:
    """A seat that was marked absent, or left over before anyone sat in it, is no person."""
    return person.admitted or person.left not in ("", "dismissed", "closed", "left_over")


def funnel(session: Session) -> dict[str, list[int]]:
    """For each treatment, how many people reached each of `STEPS`."""
    counts: dict[str, list[int]] = {}
    for person in filter(came, session.people.values()):
        row = counts.setdefault(_treatment(session, person), [0] * len(STEPS))
        for step in range(STEPS.index(_reached(session, person)) + 1):
            row[step] += 1
    return dict(sorted(counts.items()))


def _reached(session: Session, person: Person) -> str:
    return session.reached(person) or "arrived"


def _treatment(session: Session, person: Person) -> str:
    config = session.config
    if first := next((group for group in person.games if group.stage != PRACTICE), None):
        return treatment(session, first)
    if config.vary_hint or config.vary_green:
        return ""
    stage = session.design.stages[session.design.first_stage(person.number)]
    return treatment_of(config, stage, config.hint, config.green_feedback, bool(stage.agents))


def _chosen_by(person: Person) -> Counter[str]:
    seats = [(group, group.seat_of(person)) for group in person.games if group.stage != PRACTICE]
    return Counter(closed[seat].by for group, seat in seats for closed in group.history)
