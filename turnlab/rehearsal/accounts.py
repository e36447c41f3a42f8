"""Outcomes, links and pay, worked out again from what the scripts did, apart from the server's own code.

Where only the server knows a figure, such as the drawn length of a game that was cut short, its amount
must lie within the bounds that the scripts can know.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from typing import Any

from turnlab.design import PRACTICE, Design
from turnlab.rehearsal.participant import Participant

Row = dict[str, str]
# By the cause that the play page gave.
_SHOWN = {
    "": {"finished"},
    "experimenter": {"finished"},
    "dropout": {"partner_left", "finished"},  # a later stage may have been played out
    "left_over": {"no_partner"},
    "missed": {"timed_out"},
    "timed_out": {"timed_out"},
    "dismissed": {"turned_away"},
    "replaced": {"turned_away"},
}
# By what the person did. Their partner, or the game's end, may have come first.
_DONE = {
    "declined": {"declined"},
    "failed_quiz": {"failed_quiz"},
    "withdrew": {"withdrew", "partner_left"},
    "vanished": {"timed_out", "no_partner", "partner_left", "finished"},
}
_CLOCKS_DIFFER_SECONDS = 5  # a busy server takes its time to tell a page


def earned(row: Row) -> Decimal:
    paid = row["practice"] == "0" and row["chosen_by"] != "agent"
    return Decimal(row["payoff"]) - Decimal(row["charge"]) if paid else Decimal()


class Accounts:
    def __init__(
        self,
        people: Mapping[str, Participant],
        rows: list[Row],
        design: Design,
        details: Any,
        listed: Sequence[Row],
    ) -> None:
        self._people, self._design, self._config = people, design, design.config
        self._listed = {row["player"]: row for row in listed}
        self._rows: defaultdict[str, list[Row]] = defaultdict(list)
        self._groups: defaultdict[str, set[str]] = defaultdict(set)
        for row in rows:
            self._rows[row["player"]].append(row)
            self._groups[row["group"]].add(row["player"])
        # Read anew, because the experimenter can change them during the session.
        self._fee = Decimal(str(details["config"]["participation_fee"]))
        self._rate = Decimal(str(details["config"]["real_world_currency_per_point"]))
        self._in_otree = {
            each["id_in_session"]: Decimal(str(each["payoff_in_real_world_currency"]))
            for each in details["participants"]
        }
        # Any amount shows how many decimals the currency has.
        shown = [*(row["pay"] for row in listed), *(person.pay for person in people.values())]
        self._cent = Decimal(next(filter(None, shown), "0.01"))
        self.beyond_fee: dict[str, Decimal] = {}  # by player, known after the check

    def mismatches(self) -> Iterator[str]:
        for player, person in self._people.items():
            listed = self._listed.get(player, {})
            outcome = listed.get("outcome", person.outcome)
            if outcome not in (possible := self._outcomes(player, person)):
                yield f"{player} has the outcome {outcome or 'none'}, not {' or '.join(sorted(possible))}"
                continue
            if person.pay and (person.outcome, person.link) != (outcome, self._link(outcome)):
                yield f"{player} is {outcome}, but was shown {person.outcome} and the link {person.link!r}"
            yield from self._against_pay(player, person, outcome, listed)

    def _outcomes(self, player: str, person: Participant) -> set[str]:
        script, played = person.script, any(row["practice"] == "0" for row in self._rows[player])
        if person.deed:
            return _DONE[person.deed]
        if not script.saw_game:
            return {"turned_away", "no_partner"} | ({"timed_out"} if self._config.intro_seconds else set())
        if script.left == "left_over" and played:
            return {"no_partner", "partner_left"}
        one_game = len(self._design.stages) == 1
        return {"partner_left"} if script.left == "dropout" and one_game else _SHOWN.get(script.left, set())

    def _link(self, outcome: str) -> str:
        own = "none" if outcome == "finished" else getattr(self._config, f"{outcome}_url")
        if own.lower() in ("", "none") and outcome in ("finished", "no_partner", "partner_left"):
            own = self._config.completion_url
        return "" if own.lower() == "none" else str(own)

    def _against_pay(self, player: str, person: Participant, outcome: str, listed: Row) -> Iterator[str]:
        config, rows = self._config, self._rows[player]
        match = listed.get("paid_match", "")
        is_drawn = config.pay_matches == "random" and config.matches > 1
        if listed and bool(match) != is_drawn and any(row["practice"] == "0" for row in rows):
            yield f"{player} is paid for {f'match {match}' if match else 'all matches'}, against pay_matches"
        points = config.starting_points + sum(earned(row) for row in rows if match in ("", row["match"]))
        if any(Decimal(row["points"]) != points for row in [*rows, listed] if row):
            yield f"{player} earned {points} points, but the export says otherwise"

        rule = getattr(config, f"{outcome}_pay")
        if not (person.consented or person.script.saw_game) and outcome in ("timed_out", "turned_away"):
            rule = "nothing"
        fee = self._money(0 if rule in ("bonus", "nothing") else self._fee)
        rest = Decimal(listed.get("other_apps", 0))
        if rule not in ("fee", "nothing"):
            rest += self._money(max(points, 0) * self._rate)
            bounds = {
                "waiting_pay": self._waiting_pay(person, outcome, float(listed.get("waited_seconds", 0))),
                "compensation": self._compensation(player, outcome),
            }
            for name, (least, most) in bounds.items():
                rest += (amount := Decimal(listed.get(name, least)))
                if not least <= amount <= most:
                    yield f"{player} is due {least} to {most} as {name}, but the export says {amount}"
        self.beyond_fee[player], due = rest, fee + rest
        told = [("the export", Decimal(pay)) for pay in {row["pay"] for row in [*rows, listed] if row}]
        told.append(("oTree", self._money(self._fee) + self._in_otree[person.number]))
        told += [("the pay page", Decimal(person.pay))] if person.pay else []
        yield from (f"{player} is due {due}, but {who} says {pay}" for who, pay in told if pay != due)

    def _waiting_pay(self, person: Participant, outcome: str, waited: float) -> tuple[Decimal, Decimal]:
        """The server's figure counts, as far as the script's own clock agrees with it."""
        own, limit = person.script.waited, self._config.lobby_seconds or math.inf
        least, most = waited - 0.05, waited + 0.05  # the export rounds it
        if person.deed != "vanished":
            least, most = max(least, own - _CLOCKS_DIFFER_SECONDS), min(most, own + _CLOCKS_DIFFER_SECONDS)
        least = 0 if outcome == "timed_out" else min(max(least, 0), limit)
        rate = Decimal(str(self._config.waiting_pay_per_minute))
        return self._money(int(least) * rate / 60), self._money(int(most) * rate / 60)

    def _compensation(self, player: str, outcome: str) -> tuple[Decimal, Decimal]:
        config, design, none = self._config, self._design, self._money(0)
        deserters = [each for each in self._people.values() if each.deed or each.script.left == "missed"]
        is_due = config.partner_left_pay == "compensated"
        if not deserters or not (is_due or config.partner_left_pay == "compensated_if_withdrawn"):
            return none, none
        if config.matches > 1 or len(design.stages) > 1 or config.continue_chance:
            return none, Decimal("Infinity")
        if outcome != "partner_left":
            return none, none
        rows = [row for row in self._rows[player] if int(row["stage"]) != PRACTICE]
        rounds = sum(design.match_lengths) or config.rounds
        schedule = design.stages[1].schedule(rounds)
        lost = sum(max(schedule.game_at(each).best, Fraction()) for each in range(len(rows) + 1, rounds + 1))
        amount = self._money(lost.numerator * self._rate / lost.denominator)
        if rows and not is_due:
            partners = (self._listed.get(other, {}) for other in self._groups[rows[0]["group"]])
            amount *= any(partner.get("outcome") == "withdrew" for partner in partners)
        return amount if rows or is_due else none, amount

    def _money(self, amount: Decimal | int) -> Decimal:
        return Decimal(amount).quantize(self._cent, ROUND_HALF_UP)
