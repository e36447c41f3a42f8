"""The list that a panel takes for paying bonuses: lines of `id,amount`, with no header.

A panel pays a list as often as it is sent. So a list can be marked as paid, and later ones hold the rest.
"""

import csv
import re
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

from analysis.output.files import as_text
from analysis.support.errors import InputError
from analysis.support.phrases import counted, listed, quoted
from turnlab.engine.state import Session
from turnlab.exports.spreadsheet import Row
from turnlab.storage import payouts, personal
from turnlab.storage.database import Database

COLUMNS = {
    "id": "The id that the panel gave in the link. The file has no header",
    "amount": "What is due beyond the show-up fee, less what was marked as paid",
}


class _Claim(NamedTuple):
    session: str
    person: int
    amount: Decimal


class BonusList:
    """What is still due to people with a panel id whose pay is final."""

    def __init__(self, database: Database, sessions: Iterable[Session]) -> None:
        self._database = database
        self._payouts = payouts.read(database)
        self._claims: defaultdict[str, list[_Claim]] = defaultdict(list)
        self.unfinished = 0  # people with an id who are left out, because their pay can still change
        self.currencies: set[str] = set()
        self.trials: set[str] = set()  # demos and rehearsals that have lines in the list
        paid = paid_so_far(self._payouts)
        for session in sessions:
            for number, ids in personal.read(database, session.code, "id").items():
                if not (panel_id := ids.get(personal.PANEL_ID)) or not (person := session.people.get(number)):
                    continue
                pay = session.pay(person)
                if not session.outcome(person):
                    self.unfinished += 1
                elif (due := pay.total - pay.fee - paid[session.code, number]) > 0:
                    self._claims[as_text(panel_id)].append(_Claim(session.code, number, due))
                    self.currencies.add(session.opened.currency)
                    if session.opened.demo or session.config.simulated:
                        self.trials.add(session.code)

    @property
    def amounts(self) -> dict[str, Decimal]:
        """Someone who took part twice has one line."""
        return {name: sum((each.amount for each in own), Decimal()) for name, own in self._claims.items()}

    def rows(self) -> Iterator[Row]:
        if len(self.currencies) > 1:
            raise InputError(
                f"Bonuses are due in {listed(sorted(self.currencies))}, and a list has one currency. "
                "Choose the sessions of one with --session."
            )
        return iter(self.amounts.items())

    def check_sessions_are_clear(self, sent: dict[str, Decimal]) -> None:
        """A part of what several sessions owe a person could be booked to the wrong one, and paid again."""
        due = self.amounts
        for name, amount in sent.items():
            codes = sorted({claim.session for claim in self._claims.get(name, ())})
            if len(codes) > 1 and amount < due[name]:
                raise InputError(
                    f"Nothing was marked. The list pays {quoted(name)} a part of what is due from the "
                    f"sessions {listed(codes)}. Name those that the list was made for with --session."
                )

    def mark_paid(self, sent: dict[str, Decimal]) -> Decimal:
        """All of the list or none of it. Returns its total."""
        due, marked = self.amounts, []
        for name, amount in sent.items():
            if amount > due.get(name, 0):
                raise InputError(
                    f"Nothing was marked. The list pays {quoted(name)} {amount}, but "
                    f"{due.get(name, 'nothing')} is due. It may have been marked as paid already, or come "
                    "from another study."
                )
            if amount != due[name] and _decimals(amount) > _decimals(due[name]):  # 1.500 may mean 1500
                raise InputError(
                    f"Nothing was marked. The list pays {quoted(name)} {amount}, which has more decimals "
                    f"than the {due[name]} that is due."
                )
            for claim in self._claims[name]:
                if part := min(amount, claim.amount):
                    marked.append((claim.session, claim.person, part))
                    amount -= part
        payouts.add(self._database, max((each.list for each in self._payouts), default=0) + 1, marked)
        return sum(sent.values(), Decimal())


def paid_so_far(made: Iterable[payouts.Payout]) -> defaultdict[tuple[str, int], Decimal]:
    paid: defaultdict[tuple[str, int], Decimal] = defaultdict(Decimal)
    for each in made:
        paid[each.session, each.person] += each.amount
    return paid


def take_back(database: Database, number: int | None = None, codes: Sequence[str] = ()) -> str:
    """Undo the marking of a list, by default the last, in these sessions or all. Returns what it held."""
    made = [each for each in payouts.read(database) if not codes or each.session in codes]
    number = number or max((each.list for each in made), default=0)
    if not (lines := [each for each in made if each.list == number]):
        raise InputError("There is no list that is marked as paid.")
    payouts.remove(database, number, {each.session for each in lines})
    return f"{counted(len(lines), 'payment')}, {sum(each.amount for each in lines)} in all"


def read(content: bytes) -> dict[str, Decimal]:
    """A list as turnlab wrote it, or as a spreadsheet saved it again."""
    utf16 = content[:2] in (BOM_UTF16_LE, BOM_UTF16_BE)
    sent: dict[str, Decimal] = {}
    for number, line in enumerate(
        content.decode("utf-16" if utf16 else "utf-8-sig", "replace").splitlines(), 1
    ):
        if not re.search(r'[^\s,;"]', line):
            continue
        if not (payment := _payment(line)):
            raise InputError(
                f"Line {number} of the list is {quoted(line)}, not an id and an amount like 5f3a9c,1.25."
            )
        name, amount = payment
        if name in sent:
            raise InputError(f"Line {number} of the list names {quoted(name)} for the second time.")
        sent[name] = amount
    if not sent:
        raise InputError("The list is empty, so there is nothing to mark as paid.")
    return sent


def _payment(line: str) -> tuple[str, Decimal] | None:
    """An id may hold any of the separators. The comma comes last, since it can be a decimal mark."""
    for separator in "\t;,":
        with suppress(csv.Error):
            cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator)) if cell.strip()]
            if len(cells) == 2 and (amount := _amount(cells[1])):
                return cells[0], amount
    return None


def _decimals(amount: Decimal) -> int:
    return len(f"{amount:f}".partition(".")[2])


def _amount(text: str) -> Decimal | None:
    try:
        amount = Decimal(text.replace(",", "."))
        return amount if 0 < amount < 10**15 else None
    except InvalidOperation:
        return None
