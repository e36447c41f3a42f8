"""Who is owed what, in the order of their seats."""

from collections.abc import Iterator, Mapping
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

from analysis.games.game import format_number
from analysis.support.errors import InputError
from turnlab.control.attendee import Attendee, seat_order
from turnlab.design.pay import round_up
from turnlab.engine.group import Person
from turnlab.engine.outcomes import IN_GOOD_STANDING
from turnlab.engine.state import Session
from turnlab.exports.spreadsheet import Row, player_id
from turnlab.wording import Wording

OUTCOME_IN_WORDS = {
    "": "Not finished",
    "finished": "Finished",
    "declined": "Did not consent",
    "failed_quiz": "Did not pass the quiz",
    "no_partner": "Found no partner",
    "partner_left": "Lost their partner",
    "withdrew": "Chose to stop",
    "timed_out": "Stopped answering",
    "turned_away": "Was turned away",
}
_CAUSE_IN_WORDS = {
    "dismissed": "Sent home by the host",
    "replaced": "Replaced by an agent",
    "closed": "Session ended by the host",
}


class Payment(NamedTuple):
    seat: str
    player: str
    status: str
    points: Decimal
    pay: Decimal
    cash: Decimal
    currency: str
    outcome: str
    parts: str  # of the pay, if it has more than the fee and the points
    private: list[str]


def in_words(session: Session, person: Person) -> str:
    if words := _CAUSE_IN_WORDS.get(person.left):
        return words
    if not session.outcome(person) and not session.pay(person).total and not person.has_reached("consented"):
        return "Only opened a page"
    return OUTCOME_IN_WORDS[session.outcome(person)]


def may_still_earn(session: Session, person: Person, attendee: Attendee) -> bool:
    """They have an outcome, but a researcher's own app can add to their pay."""
    return attendee.own_app_left and session.outcome(person) in IN_GOOD_STANDING


class PaymentList:
    """Leaves out those who never opened their link. `step` is the coin to round up to, as text.

    `private` holds the answers that appear nowhere else: by question, and then by participant number.
    """

    def __init__(
        self,
        session: Session,
        attendees: dict[int, Attendee],
        step: str = "",
        private: Mapping[str, Mapping[int, str]] | None = None,
    ) -> None:
        self.code, self.currency = session.code, session.opened.currency
        self.step = _coin(step, session.opened.places)
        self.words = Wording(session.opened)
        self.t = self.words.sections()
        self._private = private or {}
        self.questions = list(self._private)
        came = [each for each in attendees.values() if each.came and each.number in session.people]
        came.sort(key=lambda attendee: seat_order(attendee.seat))
        self.payments = [self._payment(session, attendee) for attendee in came]
        self.absent = len(session.people) - len(self.payments)
        self.unfinished = sum(payment.status == "not finished" for payment in self.payments)
        self.pay = sum(payment.pay for payment in self.payments)
        self.cash = sum(payment.cash for payment in self.payments)

    def _payment(self, session: Session, attendee: Attendee) -> Payment:
        person = session.people[attendee.number]
        pay = session.pay(person)
        extras = {"waiting": pay.waiting, "lost rounds": pay.compensation, "other apps": pay.other}
        status = person.left or ("finished" if session.has_finished(person) else "not finished")
        earning = may_still_earn(session, person, attendee)
        return Payment(
            seat=attendee.seat,
            player=player_id(session.code, person.number),
            status="not finished" if earning else status,
            points=Decimal(format_number(pay.points)),
            pay=pay.total,
            cash=round_up(pay.total, self.step),
            currency=self.currency,
            outcome=in_words(session, person) + ", with another app still to do" * earning,
            parts=", ".join(f"{amount} for {name}" for name, amount in extras.items() if amount),
            private=[answers.get(person.number, "") for answers in self._private.values()],
        )

    def receipts(self) -> list[tuple[str, str]]:
        """Each seat that is owed something, and the receipt's sentence as HTML."""
        return [
            (each.seat, self.words.html("receipt.text", money=self.words.money(each.cash)))
            for each in self.payments
            if each.cash
        ]

    def rows(self) -> Iterator[Row]:
        yield (*Payment._fields[:-2], *self.questions)
        yield from ((*payment[:-2], *payment.private) for payment in self.payments)


def _coin(text: str, places: int) -> Decimal:
    try:
        step = Decimal(text.strip().replace(",", ".") or 0)
        if 0 <= step <= 10**6 and step == round(step, places):
            return round(step, places)
    except InvalidOperation:
        pass
    raise InputError(f"Round up to an amount of money such as 0.50, not to {text[:20]!r}.")
