"""All that a browser is ever told. Each message is a whole view, so a lost one costs nothing.

What a treatment hides is left out here, not in the page: the others' open choices, the optimum without
green feedback, and the last round where the end is unknown.
"""

from fractions import Fraction
from typing import Any

from turnlab.design import PRACTICE
from turnlab.engine import leaving, outcomes
from turnlab.engine.group import Group, Person
from turnlab.engine.state import Session
from turnlab.wording import Wording
from turnlab.wording.conditions import conditions

View = dict[str, Any]
HISTORY_ROUNDS = 10


def view(session: Session, person: Person, now: float) -> View:
    """`phase` is lobby, ready, choose, wait, paused, between (two matches) or over."""
    config, group = session.config, person.groups.get(person.page)
    if not group and not person.arrived:
        group = person.groups.get(PRACTICE)
    shown: View = {"stage": group.stage if group else person.page, "total": _number(person.points)}
    if config.matches > 1 and shown["stage"] != PRACTICE:
        shown |= {"match": person.match + bool(person.waiting), "matches": config.matches}
        if config.pay_matches == "random":  # a sum over matches would not be anybody's pay
            shown["total"] = _number(outcomes.match_points(person, shown["match"]))
    played_out = group and group.over and group.stage != PRACTICE and person.left == "left_over"
    if person.left and not played_out:
        return shown | {"phase": "over", "cause": person.left}
    if not group or person.waiting == group.stage != PRACTICE:
        return shown | _waiting(session, person, now)

    seat = group.seat_of(person)
    known_end = group.stage == PRACTICE or (config.tell_rounds and not config.continue_chance)
    shown["rounds"] = group.rounds if known_end else None
    shown["agents"] = sum(1 for other in group.seats if other.agent)
    if group.history:
        shown["last"] = _result(session, group, group.round - 1, seat)
        if config.show_history:
            recent = range(max(1, group.round - HISTORY_ROUNDS), group.round)
            shown["history"] = [_result(session, group, round, seat) for round in recent]
    if group.over:
        return shown | _after_game(session, group, person, now)
    if group.round == 1:
        shown["briefing"] = briefing(session, group, person)
        if group.opened_at == now:  # a page that has only just loaded has missed none of this round
            shown["new"] = True
    return shown | _open_round(session, group, seat, now)


def _waiting(session: Session, person: Person, now: float) -> View:
    asked = person.check and person in person.check.missing
    flags = {
        "ping": person.pinged,
        "confirmed": person.check and not asked,
        "returned": person.returned and not person.check,
        "may_leave": leaving.may_give_up(session, person),
        "sitting_out": person.sat_out,
    }
    shown: View = {"phase": "ready" if asked else "lobby"} | {name: True for name in flags if flags[name]}
    # In a later stage the lobby's limit counts only once the earlier games are over, so it is not promised.
    promised = asked or person.waiting == 1
    return shown | _countdown(session.own_deadline(person, now) if promised else None, now)


def _after_game(session: Session, group: Group, person: Person, now: float) -> View:
    deserted = group.ended in outcomes.DESERTED or person.sat_out
    cause = "dropout" if deserted else group.ended or "complete"
    shown: View = {"phase": "over", "cause": cause, "round": group.round - 1}
    if group.matching_group and session.config.matches > 1:
        shown |= {"match": group.match, "match_points": _number(outcomes.match_points(person, group.match))}
        if session.config.pay_matches == "random":
            shown["total"] = shown["match_points"]
    if session.is_between_matches(person):
        shown |= {"phase": "between"} | _countdown(session.own_deadline(person, now), now)
    return shown


def _countdown(deadline: float | None, now: float) -> View:
    return {} if deadline is None else {"ms_left": max(0, int((deadline - now) * 1000))}


def _open_round(session: Session, group: Group, seat: int, now: float) -> View:
    round, chose = group.round, group.pending.get(seat)
    game = group.schedule.game_at(round)
    shown: View = {
        "round": round,
        "phase": "paused" if session.is_paused(group) else "wait" if chose else "choose",
    }
    if chose:
        shown["choice"] = chose.choice
    if round > 1 and game is not group.schedule.game_at(round - 1):
        shown["changed"] = group.schedule.games.index(game) + 1  # as the instructions number the tables
    if session.config.show_table:
        shown["table"] = [[_number(payoff) for payoff in row] for row in game.rows]
    if advice := group.advice(round, seat):
        shown["advice"] = advice
        shown["charge"] = _number(group.guidance[game].charge(advice, 3 - advice))
    return shown | _countdown(session.deadline(group), now)


def briefing(session: Session, group: Group, person: Person) -> list[str]:
    """The sentences of this group's conditions, which reach no other browser."""
    sentences = conditions(session.stage_of(person, group.stage), Wording(session.opened))
    config = session.config
    # The instructions have given those that all groups share.
    due = {
        "hint": group.hint and (config.vary_hint or not config.intro),
        "green": group.green and (config.vary_green or not config.intro),
    }
    return [sentence for name, sentence in sentences.items() if due[name]]


def _result(session: Session, group: Group, round: int, seat: int) -> View:
    result = group.result(round, seat)
    shown: View = {"round": round, "choice": result.choice, "payoff": _number(result.payoff)}
    if result.charge:
        shown["charge"] = _number(result.charge)
    if group.history[round - 1][seat].by == "timeout":
        shown["missed"] = True
    if session.config.show_others:
        shown["others_on_1"] = result.n1 - (result.choice == 1)
    if group.green:
        shown["green"] = result.n1 in group.schedule.game_at(round).optima
    return shown


def _number(value: Fraction) -> int | float:
    return value.numerator if value.denominator == 1 else float(value)
