"""The tidy export: a row for each player and finished round."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction

from analysis.games import format_number
from turnlab.design import PRACTICE
from turnlab.engine.group import Group
from turnlab.engine.state import Session
from turnlab.exports.spreadsheet import EXPORT_VERSION, Row, group_id, player_id, session_id

COLUMNS = {
    "format_version": "The version of this table's layout",
    "session": "oTree's session code, after `session-` if a spreadsheet would take it for a number or date",
    "config": "The session config, such as `route_choice_2`",
    "stage": "1 or 2; each stage is its own game. Practice is stage 0",
    "group": "Unique across sessions and stages: `k3x9w2mq-s1-g4`",
    "player": "Unique across sessions, and the same in every stage: `k3x9w2mq-p7` is participant 7. "
    "A seat that only an agent ever held is `k3x9w2mq-s1-g4-a2`",
    "round": "From 1 in each stage",
    "choice": "1 or 2",
    "payoff": "Points from the payoff table",
    "n1": "How many of the group chose 1",
    "optimum": "Whether the round was at the system optimum",
    "response_ms": "From the round's appearing to a person's choice, as the browser timed it",
    "chosen_by": "`person`, `timeout` or `agent`",
    "agent": "For an agent's choice, its kind: `learner`, `turn_taker`, `always_1` or `always_2`",
    "advice": "Under guidance, the recommended choice; else empty",
    "charge": "Under guidance, points charged; a reward is negative. Else 0",
    "total": "The running sum of `payoff - charge` in this stage; it stops if an agent takes over",
    "game": "The game's name, or `custom`",
    "payoffs": "This round's payoff table, in square brackets: `[0,300/-100,-200]`",
    "treatment": "The group's conditions joined by `+`, from `hint`, `green`, `guidance`, `changing`, "
    "`unknown_end` and `agents`; `control` if there are none. "
    "Guidance at another rate than 1 is as in `guidance_0.5`",
    "hint": "Whether the group got the hint",
    "green_feedback": "Whether the group got green feedback",
    "show_table": "Whether the play page showed the payoff table",
    "show_others": "Whether it showed the others' last choices",
    "show_history": "Whether it showed a history",
    "practice": "Whether the round was unpaid practice",
    "experienced": "Whether the player played an earlier paid stage",
    "language": "`en` or `de`",
    "simulated": "Whether scripts played, as in a rehearsal",
    "demo": "Whether it was one of oTree's demo sessions",
    "rounds_played": "How many rounds the group had finished at the time of the export",
    "status": "The group's game at that time: `playing`, `complete`, or `ended` early",
    "points": "The person's points for the whole session at that time, starting points included",
    "pay": "What those points pay, show-up fee included; like `points`, empty for a seat that no person held",
    "currency": "The currency of `pay`",
}


def rows(sessions: Iterable[Session]) -> Iterator[Row]:
    yield list(COLUMNS)
    for session in sessions:
        for group in sorted(session.groups, key=lambda group: (group.stage, group.number)):
            yield from _group_rows(session, group)


def treatment(session: Session, group: Group) -> str:
    stage = session.design.stages.get(group.stage, session.design.stages[1])
    rate = session.config.guidance_rate
    conditions = {
        "hint": group.hint,
        "green": group.green,
        "guidance" if rate == 1 else f"guidance_{rate:g}": group.guidance,
        "changing": len(stage.games) > 1,
        "unknown_end": session.config.continue_chance,
        "agents": any(seat.person is None for seat in group.seats),
    }
    return "+".join(name for name, applies in conditions.items() if applies) or "control"


def _group_rows(session: Session, group: Group) -> Iterator[Row]:
    config, opened, tariff = session.config, session.opened, session.tariff
    name = group_id(session.code, group)
    start = (EXPORT_VERSION, session_id(session.code), opened.name, group.stage, name)
    switches = (group.hint, group.green, config.show_table, config.show_others, config.show_history)
    conditions = (treatment(session, group), *map(int, switches), int(group.stage == PRACTICE))
    circumstances = (
        config.language,
        int(config.simulated),
        int(opened.demo),
        len(group.history),
        group.status,
    )
    players, ends = [], []
    for index, seat in enumerate(group.seats):
        person = seat.person
        players.append(player_id(session.code, person.number) if person else f"{name}-a{index + 1}")
        experienced = int(
            person is not None and any(PRACTICE < stage < group.stage for stage in person.groups)
        )
        pay = (_cell(person.points), tariff.pay(person.points), tariff.currency) if person else (None,) * 3
        ends.append((*conditions, experienced, *circumstances, *pay))

    labels = {id(game): (game.name or "custom", f"[{game}]") for _, game in group.schedule.phases}
    totals = [Fraction()] * len(group.seats)
    for round, closed in enumerate(group.history, start=1):
        game = group.schedule.game_at(round)
        for index, (seat, chose) in enumerate(zip(group.seats, closed, strict=True)):
            result = group.result(round, index)
            by_agent = chose.by == "agent"
            if not (by_agent and seat.person):
                totals[index] += result.payoff - result.charge
            yield (
                *start,
                *(players[index], round, result.choice, _cell(result.payoff)),
                *(result.n1, int(result.n1 in game.optima)),
                *(chose.ms, chose.by, seat.agent if by_agent else None),
                *(result.advice, _cell(result.charge), _cell(totals[index])),
                *labels[id(game)],
                *ends[index],
            )


def _cell(points: Fraction) -> int | Decimal:
    return points.numerator if points.denominator == 1 else Decimal(format_number(points))
