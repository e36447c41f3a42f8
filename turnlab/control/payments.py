"""Who is owed what, in the order of their seats."""

import re
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

from analysis.errors import InputError
from analysis.games import format_number
from turnlab.control.overview import Attendee
from turnlab.engine.state import Session
from turnlab.exports.spreadsheet import Row, player_id
from turnlab.pay import round_up
from turnlab.wording import Wording


class Payment(NamedTuple):
    seat: str
    player: str
    status: str
    points: Decimal
    pay: Decimal
    cash: Decimal


class PaymentList:
    """Leaves out those who never opened their link. `step` is the coin to round up to, as text."""

    def __init__(self, session: Session, attendees: dict[int, Attendee], step: str = "") -> None:
        self.code, self.currency = session.code, session.opened.currency
        self.language = session.config.language
        self.step = _coin(step, session.opened.places)
        self._words = Wording(session.opened)
        self.t = self._words.sections()
        self.payments = []
        for person in session.people.values():
            if (attendee := attendees[person.number]).came:
                done = session.has_finished(person)
                pay = session.tariff.pay(person.points)
                self.payments.append(
                    Payment(
                        seat=attendee.label or f"P{person.number}",
                        player=player_id(session.code, person.number),
                        status=person.left or ("finished" if done else "not finished"),
                        points=Decimal(format_number(person.points)),
                        pay=pay,
                        cash=round_up(pay, self.step),
                    )
                )
        self.payments.sort(
            key=lambda payment: re.sub(r"\d+", lambda digits: digits[0].zfill(100), payment.seat)
        )
        self.absent = len(session.people) - len(self.payments)
        self.unfinished = sum(payment.status == "not finished" for payment in self.payments)
        self.pay = sum(payment.pay for payment in self.payments)
        self.cash = sum(payment.cash for payment in self.payments)

    def receipts(self) -> list[tuple[str, str]]:
        """Each seat, and the receipt's sentence as HTML."""
        return [
            (each.seat, self._words.html("receipt.text", money=self._words.money(each.cash)))
            for each in self.payments
        ]

    def rows(self) -> Iterator[Row]:
        yield (*Payment._fields, "currency")
        yield from ((*payment, self.currency) for payment in self.payments)


def _coin(text: str, places: int) -> Decimal:
    try:
        step = Decimal(text.strip().replace(",", ".") or 0)
        if 0 <= step <= 10**6 and step == round(step, places):
            return round(step, places)
    except InvalidOperation:
        pass
    raise InputError(f"Round up to an amount of money such as 0.50, not to {text[:20]!r}.")
