"""Compare the server's export with what the scripted participants did and saw."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import combinations
from typing import Any

from turnlab.design import PRACTICE, Design
from turnlab.exports.spreadsheet import player_id
from turnlab.rehearsal.accounts import Accounts, Row, earned
from turnlab.rehearsal.participant import Participant
from turnlab.rehearsal.script import Turn

Key = tuple[str, int, int, int]  # player, stage, match and round


class Audit:
    """`rows` and `listed` are the exports of decisions and people, and `details` is from oTree's REST API."""

    def __init__(
        self,
        code: str,
        people: Sequence[Participant],
        rows: list[Row],
        design: Design,
        details: Any,
        listed: Sequence[Row] = (),
    ) -> None:
        self._people = {player_id(code, person.number): person for person in people}
        self._rows, self._design = rows, design
        self.accounts = Accounts(self._people, rows, design, details, listed)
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

    def was_closed_by_a_choice(self, rows: list[Row]) -> bool:
        """Not by a timer or an agent, after the others had waited for somebody who was gone."""
        return all(row["chosen_by"] == "person" for row in rows if row["player"] in self._people)

    def mismatches(self) -> Iterator[str]:
        for player, person in self._people.items():
            yield from (f"{player} {complaint}" for complaint in person.script.complaints)
        yield from self._against_record()
        for group, rounds in self.groups.items():
            yield from self._against_game(group, rounds)
        yield from self._against_totals()
        yield from self._against_matching()
        yield from self.accounts.mismatches()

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
        lengths = design.match_lengths or [stage.rounds] * design.config.matches
        planned = design.config.practice_rounds if number == PRACTICE else lengths[int(first["match"]) - 1]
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

    def _against_totals(self) -> Iterator[str]:
        config = self._design.config
        points: dict[tuple[str, int], Decimal] = {}
        for row in sorted(self._rows, key=_key):
            # Where one match is paid, the page counts each match from 0.
            by_match = config.pay_matches == "random" and config.matches > 1 and row["practice"] == "0"
            account = (row["player"], int(row["match"]) if by_match else 0)
            points[account] = points.get(
                account, Decimal(0 if by_match else config.starting_points)
            ) + earned(row)
            turn = self._turns.get(_key(row))
            if turn and turn.result and turn.total != float(points[account]):
                yield f"{_named(_key(row))} was shown {turn.total} points, not {points[account]}"

    def _against_matching(self) -> Iterator[str]:
        config = self._design.config
        company: defaultdict[str, set[str]] = defaultdict(set)
        met: Counter[tuple[str, str]] = Counter()
        for group, rounds in self.groups.items():
            rows = [
                row for row in rounds[min(rounds)] if row["player"] in self._people and row["practice"] == "0"
            ]
            for row in rows:
                company[row["player"]].add(row["matching_group"])
            met.update(combinations(sorted(row["player"] for row in rows), 2))
            if len({row["matching_group"] for row in rows}) > 1:
                yield f"{group} has people of different matching groups"
        yield from (
            f"{player} is in several matching groups" for player in company if len(company[player]) > 1
        )
        if config.matches > 1 and config.rematching == "perfect_stranger":
            yield from (f"{a} and {b} met {count} times" for (a, b), count in met.items() if count > 1)
        elif config.matches > 1 and config.rematching == "partner":
            for player, count in Counter(player for pair in met for player in pair).items():
                if count >= config.group_size:
                    yield f"{player} had {count} partners"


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
    return row["player"], int(row["stage"]), int(row["match"]), int(row["round"])


def _named(key: Key) -> str:
    player, stage, match, round = key
    return f"{player} in stage {stage}, {f'match {match}, ' * (match > 1)}round {round}"
