"""Compare the server's export with what the scripted participants did and saw.

Points and pay are worked out again from the rows, in decimals, apart from the server's own arithmetic.
"""

from collections import defaultdict
from collections.abc import Iterator
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from typing import Any

from turnlab.design import PRACTICE, Design
from turnlab.exports.spreadsheet import player_id
from turnlab.rehearsal.participant import Participant
from turnlab.rehearsal.script import Turn

Row = dict[str, str]
Key = tuple[str, int, int]  # player, stage and round
_PRICES = ("participation_fee", "real_world_currency_per_point")


class Audit:
    """`rows` are the export's, and `details` is what oTree's REST API says of the session."""

    def __init__(self, code: str, people: list[Participant], rows: list[Row], design: Design, details: Any):
        self._people = {player_id(code, person.number): person for person in people}
        self._rows, self._design, self._details = rows, design, details
        self._turns = {
            (player, *key): turn
            for player, person in self._people.items()
            for key, turn in person.script.turns.items()
        }
        self.groups: defaultdict[str, defaultdict[int, list[Row]]] = defaultdict(lambda: defaultdict(list))
        for row in rows:
            self.groups[row["group"]][int(row["round"])].append(row)

    def turns(self, rows: list[Row]) -> list[Turn]:
        return [turn for row in rows if (turn := self._turns.get(_key(row)))]

    def mismatches(self) -> Iterator[str]:
        for player, person in self._people.items():
            yield from (f"{player} {complaint}" for complaint in person.script.complaints)
        yield from self._against_record()
        for group, rounds in self.groups.items():
            yield from self._against_game(group, rounds)
        yield from self._against_pay()

    def _against_record(self) -> Iterator[str]:
        stored = set()
        for row in self._rows:
            if (key := _key(row)) in stored:
                yield f"{_named(key)} is stored twice"
            stored.add(key)
            if problem := _differs(row, self._turns.get(key) or Turn()):
                yield f"{_named(key)} {problem}"
        for key, turn in self._turns.items():
            if turn.result and key not in stored:
                yield f"{_named(key)} saw a result that is not stored"

    def _against_game(self, group: str, rounds: dict[int, list[Row]]) -> Iterator[str]:
        design, first = self._design, next(iter(rounds.values()))[0]
        number = int(first["stage"])
        if number == PRACTICE:
            seated = next((row for row in rounds[min(rounds)] if row["player"] in self._people), None)
            stage = design.stages[design.first_stage(self._people[seated["player"]].number) if seated else 1]
        else:
            stage = design.stages[number]
        planned = design.config.practice_rounds if number == PRACTICE else stage.rounds
        if sorted(rounds) != list(range(1, int(first["rounds_played"]) + 1)):
            yield f"{group} played {first['rounds_played']} rounds, but others are stored"
        elif first["status"] != "ended" and (
            len(rounds) < planned or (len(rounds) > planned and not design.config.continue_chance)
        ):
            yield f"{group} played {len(rounds)} rounds of {planned}"

        schedule = stage.schedule(max(planned, *rounds))
        for round, rows in rounds.items():
            game, n1 = schedule.game_at(round), sum(row["choice"] == "1" for row in rows)
            if len(rows) != game.players:
                yield f"{group} has {len(rows)} rows in round {round}"
                continue
            for row in rows:
                choice, advice = int(row["choice"]), int(row["advice"] or 0)
                charge = design.guidance[game].charge(advice, choice) if advice else 0
                stored = (int(row["n1"]), _exact(row["payoff"]), _exact(row["charge"]), row["optimum"] == "1")
                if stored != (n1, game.payoff(choice, n1), charge, n1 in game.optima):
                    yield f"{_named(_key(row))} does not follow the payoff table"

    def _against_pay(self) -> Iterator[str]:
        config = self._design.config
        points = dict.fromkeys(self._people, Decimal(config.starting_points))
        exported: defaultdict[str, set[tuple[str, str]]] = defaultdict(set)
        for row in (row for row in self._rows if row["player"] in points):
            exported[row["player"]].add((row["points"], row["pay"]))
            if row["practice"] == "0" and row["chosen_by"] != "agent":
                points[row["player"]] += Decimal(row["payoff"]) - Decimal(row["charge"])
            turn = self._turns.get(_key(row))
            if turn and turn.result and turn.total != float(points[row["player"]]):
                yield f"{_named(_key(row))} was shown {turn.total} points, not {points[row['player']]}"

        # Read anew, because the experimenter can change them during the session.
        prices = [self._details["config"][name] for name in _PRICES]
        bonuses = {
            each["id_in_session"]: Decimal(str(each["payoff_in_real_world_currency"]))
            for each in self._details["participants"]
        }
        for player, person in self._people.items():
            shown, (fee, rate) = Decimal(person.pay or 0), (Decimal(str(price)) for price in prices)
            fee = fee.quantize(shown, ROUND_HALF_UP)  # to as many decimals as the currency has
            due = fee + (max(points[player], Decimal()) * rate).quantize(shown, ROUND_HALF_UP)
            told = [("the pay page", shown), ("oTree", fee + bonuses[person.number])]
            told += [("the export", Decimal(pay)) for _, pay in exported[player]]
            yield from (f"{player} is due {due}, but {who} says {pay}" for who, pay in told if pay != due)
            if any(Decimal(stored) != points[player] for stored, _ in exported[player]):
                yield f"{player} earned {points[player]} points, but the export says otherwise"


def _differs(row: Row, turn: Turn) -> str | None:
    choice, by, seen = int(row["choice"]), row["chosen_by"], turn.result
    if by == "person" and (turn.choice, str(turn.ms)) != (choice, row["response_ms"]):
        return f"sent {turn.choice} after {turn.ms} ms, but {choice} after {row['response_ms']} ms is stored"
    if by == "timeout" and turn.accepted:
        return "had a choice confirmed, but a missed deadline is stored"
    if not seen:
        return None
    shown = (
        seen["choice"],
        seen["payoff"],
        seen.get("charge", 0),
        "timeout" if seen.get("missed") else "person",
    )
    if shown != (choice, float(row["payoff"]), float(row["charge"]), by):
        return f"was shown {seen}, which is not what is stored"
    if seen.get("green") != (row["optimum"] == "1" if row["green_feedback"] == "1" else None):
        return "got the wrong feedback"
    return None


def _exact(points: str) -> Fraction | int:
    return Fraction(points) if "." in points else int(points)


def _key(row: Row) -> Key:
    return row["player"], int(row["stage"]), int(row["round"])


def _named(key: Key) -> str:
    return "{} in stage {}, round {}".format(*key)
