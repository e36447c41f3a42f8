"""Points become money here, and nowhere else: exactly, and rounded once."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple


class Pay(NamedTuple):
    """What one person is owed."""

    points: Fraction  # those that count for pay
    fee: Decimal
    bonus: Decimal  # for the points
    waiting: Decimal
    compensation: Decimal  # for rounds lost by another's leaving
    other: Decimal  # from the session's other apps
    total: Decimal


@dataclass(frozen=True)
class Tariff:
    fee: Fraction
    rate: Fraction  # money for each point
    currency: str
    places: int  # decimals of the currency

    @property
    def show_up_fee(self) -> Decimal:
        return self.money(self.fee)

    def bonus(self, points: Fraction) -> Decimal:
        """Never negative, so that losses do not cut into the show-up fee."""
        return self.money(points * self.rate if points > 0 else 0)

    def pay(self, points: Fraction) -> Decimal:
        return self.show_up_fee + self.bonus(points)

    def money(self, amount: Fraction | Decimal | int) -> Decimal:
        """Halves round up, in the participant's favour."""
        above, below = amount.as_integer_ratio()  # whole numbers are much quicker for a list of 400 people
        return Decimal((2 * above * 10**self.places + below) // (2 * below)).scaleb(-self.places)


def round_up(pay: Decimal, step: Decimal) -> Decimal:
    """The next multiple of `step`, for paying in cash. A step of 0 leaves the pay as it is."""
    return (math.ceil(pay / step) * step).quantize(pay) if step else pay
