"""Compare the server's export with what the scripted participants did and saw."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from turnlab.design import PRACTICE, Design
from turnlab.exports.spreadsheet import player_id
from turnlab.rehearsal.participant import Participant, Turn

Rows = list[dict[str, str]]


@dataclass(frozen=True)
class Audit:
    session: str
    participants: int
    group_rounds: int
    group_rounds_per_second: float | None
    p50_ms: float | None  # from a group's last choice sent to its last result received
    p99_ms: float | None
    mismatches: int
    examples: list[str]


def audit(code: str, design: Design, people: list[Participant], rows: Rows, details: Any) -> Audit:
    turns = {
        (player_id(code, each.number), *key): turn for each in people for key, turn in each.turns.items()
    }
    by_round: defaultdict[tuple[str, str], Rows] = defaultdict(list)
    for row in rows:
        by_round[row["group"], row["round"]].append(row)
    problems = [
        *_against_record(rows, turns),
        *(problem for played in by_round.values() for problem in _against_game(played, design)),
        *_against_pay(code, design, people, rows, details),
        *(
            f"P{each.number} was asked again for a confirmed choice"
            for each in people
            for _ in range(each.forgotten)
        ),
    ]
    spans = [span for played in by_round.values() if (span := _span(played, turns))]
    if not spans:
        return Audit(code, len(people), len(by_round), None, None, None, len(problems), problems[:10])
    first, last, received = np.array(spans).T
    p50, p99 = (round(float(ms), 2) for ms in np.percentile((received - last) * 1000, [50, 99]))
    speed = round(len(by_round) / float(received.max() - first.min()), 1)
    return Audit(code, len(people), len(by_round), speed, p50, p99, len(problems), problems[:10])


def _key(row: dict[str, str]) -> tuple[str, int, int]:
    return row["player"], int(row["stage"]), int(row["round"])


def _against_record(rows: Rows, turns: dict[tuple[str, int, int], Turn]) -> Iterator[str]:
    unmatched = {key for key, turn in turns.items() if turn.result}
    stored = set()
    for row in rows:
        key, turn = _key(row), turns.get(_key(row), Turn())
        if key in stored:
            yield f"{key} is stored twice"
        stored.add(key)
        unmatched.discard(key)
        if row["chosen_by"] == "person" and turn.choice != int(row["choice"]):
            yield f"{key} sent {turn.choice}, but {row['choice']} is stored"
        if seen := turn.result:
            shown = (seen["choice"], seen["payoff"], seen.get("charge", 0), seen.get("missed", False))
            if shown != (
                int(row["choice"]),
                float(row["payoff"]),
                float(row["charge"]),
                row["chosen_by"] == "timeout",
            ):
                yield f"{key} was shown {seen}, which is not what is stored"
            if seen.get("green") != (row["optimum"] == "1" if row["green_feedback"] == "1" else None):
                yield f"{key} got the wrong feedback"
    yield from (f"{key} saw a result that is not stored" for key in sorted(unmatched))


def _against_game(played: Rows, design: Design) -> Iterator[str]:
    number, round = int(played[0]["stage"]), int(played[0]["round"])
    if number == PRACTICE:
        number = design.first_stage(int(played[0]["player"].rpartition("-p")[2]))
    game = design.stages[number].schedule(round).game_at(round)
    n1 = sum(row["choice"] == "1" for row in played)
    if len(played) != game.players:
        yield f"{played[0]['group']} has {len(played)} rows in round {round}"
        return
    for row in played:
        right = (n1, game.payoff(int(row["choice"]), n1), int(n1 in game.optima))
        if (int(row["n1"]), Fraction(row["payoff"]), int(row["optimum"])) != right:
            yield f"{_key(row)} does not follow the payoff table"


def _against_pay(
    code: str, design: Design, people: list[Participant], rows: Rows, details: Any
) -> Iterator[str]:
    """Worked out again from the rows, in decimals, apart from the server's own arithmetic."""
    points: defaultdict[str, Decimal] = defaultdict(lambda: Decimal(design.config.starting_points))
    exported = {row["player"]: row["pay"] for row in rows}
    for row in rows:
        if row["practice"] == "0" and row["chosen_by"] != "agent":
            points[row["player"]] += Decimal(row["payoff"]) - Decimal(row["charge"])
    fee, rate = (
        Decimal(str(details["config"][name]))
        for name in ("participation_fee", "real_world_currency_per_point")
    )
    bonuses = {
        each["id_in_session"]: Decimal(str(each["payoff_in_real_world_currency"]))
        for each in details["participants"]
    }
    for person in people:
        player, shown = player_id(code, person.number), Decimal(person.pay or 0)
        due = (fee + max(points[player], Decimal()) * rate).quantize(shown, "ROUND_HALF_UP")
        if {shown, fee + bonuses[person.number], Decimal(exported.get(player, due))} != {due}:
            yield f"{player} is due {due}, but the screen, oTree's payments and the export do not all say so"


def _span(played: Rows, turns: dict[tuple[str, int, int], Turn]) -> tuple[float, float, float] | None:
    """When the first and the last choice were sent, and when the last result came."""
    own = [turns[_key(row)] for row in played if row["chosen_by"] == "person" and _key(row) in turns]
    sent, received = (
        [turn.sent for turn in own if turn.sent],
        [turn.received for turn in own if turn.received],
    )
    timed_out = any(row["chosen_by"] == "timeout" for row in played)
    return (min(sent), max(sent), max(received)) if sent and received and not timed_out else None
