"""The tidy export: a row for each player and finished round."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction

from analysis.games.game import format_number
from turnlab.design import PRACTICE, Stage
from turnlab.design.config import AGENTS, Config
from turnlab.engine.group import Group, MatchingGroup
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
    "round": "From 1 in each stage and match",
    "choice": "1 or 2",
    "payoff": "Points from the payoff table",
    "n1": "How many of the group chose 1",
    "optimum": "Whether the round was at the system optimum",
    "response_ms": "From the round's appearing to a person's choice, as the browser timed it. "
    "It is empty where the browser could not time it truly, as after a reload",
    "chosen_by": "`person`, `timeout` or `agent`",
    "agent": f"For an agent's choice, its kind: `{'`, `'.join(AGENTS)}`",
    "advice": "Under guidance, the recommended choice; else empty",
    "charge": "Under guidance, points charged; a reward is negative. Else 0",
    "total": "The running sum of `payoff - charge` in this game; it stops if an agent takes over",
    "game": "The game's name, or `custom`",
    "payoffs": "This round's payoff table, in square brackets: `[0,300/-100,-200]`",
    "treatment": "The group's conditions joined by `+`, from `hint`, `green`, `guidance`, `changing`, "
    "`unknown_end`, the kind of rematching, `paper` or `table_untold`, and `agents`. "
    "It is `control` if there are none. "
    "Guidance at another rate than 1 is as in `guidance_0.5`",
    "hint": "Whether the group got the hint",
    "green_feedback": "Whether the group got green feedback",
    "show_table": "Whether the play page showed the payoff table",
    "show_others": "Whether it showed the others' last choices",
    "show_history": "Whether it showed a history",
    "practice": "Whether the round was unpaid practice",
    "experienced": "Whether the player played an earlier paid stage",
    "language": "The code of the participants' language, such as `en`",
    "simulated": "Whether scripts played, as in a rehearsal",
    "demo": "Whether it was one of oTree's demo sessions",
    "rounds_played": "How many rounds the group had finished at the time of the export",
    "status": "The group's game at that time: `playing`, `complete`, or `ended` early",
    "points": "The person's points that counted for pay at that time, starting points included",
    "pay": "All that the person was owed at that time. Like `points`, it is empty for an agent's own seat",
    "currency": "The currency of `pay`",
    "match": "Which of its players' games in a row this is, from 1. Each match has its own groups",
    "matching_group": "The people among whom partners were drawn, such as `k3x9w2mq-m2`. "
    "It is empty if the design has no matching groups",
}


def rows(sessions: Iterable[Session]) -> Iterator[Row]:
    yield list(COLUMNS)
    for session in sessions:
        for group in sorted(session.groups, key=lambda group: (group.stage, group.number)):
            yield from _group_rows(session, group)


def treatment(session: Session, group: Group) -> str:
    stage = session.design.stages.get(group.stage, session.design.stages[1])
    agents = any(seat.person is None for seat in group.seats)
    return treatment_of(session.config, stage, group.hint, group.green, agents)


def treatment_of(config: Config, stage: Stage, hint: bool, green: bool, agents: bool) -> str:
    conditions = {
        "hint": hint,
        "green": green,
        "guidance" if config.guidance_rate == 1 else f"guidance_{config.guidance_rate:g}": config.guidance,
        "changing": len(stage.games) > 1,
        "unknown_end": config.continue_chance,
        config.rematching: config.matches > 1,
        "paper" if config.instructions == "paper" else "table_untold": not config.tell_table,
        "agents": agents,
    }
    return "+".join(name for name, applies in conditions.items() if applies) or "control"


def matching_group_id(code: str, group: MatchingGroup | None) -> str | None:
    return f"{code}-m{group.number}" if group else None


def _group_rows(session: Session, group: Group) -> Iterator[Row]:
    config, opened = session.config, session.opened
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
    match = (group.match, matching_group_id(session.code, group.matching_group))
    players, ends = [], []
    for index, seat in enumerate(group.seats):
        person = seat.person
        players.append(player_id(session.code, person.number) if person else f"{name}-a{index + 1}")
        experienced = int(
            person is not None and any(PRACTICE < stage < group.stage for stage in person.groups)
        )
        pay = session.pay(person) if person else None
        owed = (points_cell(pay.points), pay.total, opened.currency) if pay else (None,) * 3
        ends.append((*conditions, experienced, *circumstances, *owed, *match))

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
                *(players[index], round, result.choice, points_cell(result.payoff)),
                *(result.n1, int(result.n1 in game.optima)),
                *(chose.ms, chose.by, seat.agent if by_agent else None),
                *(result.advice, points_cell(result.charge), points_cell(totals[index])),
                *labels[id(game)],
                *ends[index],
            )


def points_cell(points: Fraction) -> int | Decimal:
    return points.numerator if points.denominator == 1 else Decimal(format_number(points))
