from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from turnlab.pay import Tariff, round_up

PAPER = Tariff(Fraction(5), Fraction(1, 10_000), "EUR", 2)


@pytest.mark.parametrize(
    ("points", "pay"), [(30_000, "8.00"), (100, "5.01"), (50, "5.01"), (49, "5.00"), (-60_000, "5.00")]
)
def test_points_are_rounded_once_and_losses_spare_the_fee(points, pay):
    assert str(PAPER.pay(Fraction(points))) == pay


def test_a_half_cent_rounds_up_even_where_floats_fall_short_of_it():
    assert Decimal(50 * 0.0003) < Decimal("0.015")
    assert Tariff(Fraction(), Fraction("0.0003"), "EUR", 2).pay(Fraction(50)) == Decimal("0.02")


def test_a_currency_without_decimals():
    assert str(Tariff(Fraction(500), Fraction("0.015"), "JPY", 0).pay(Fraction(100))) == "502"


@settings(derandomize=True)
@given(st.integers(-(10**7), 10**7), st.sampled_from(["0.05", "0.10", "0.50", "1.00"]))
def test_pay_is_within_half_a_cent_and_cash_within_a_coin(points, coin):
    pay = PAPER.pay(Fraction(points))
    assert abs(Fraction(pay) - 5 - Fraction(max(points, 0), 10_000)) <= Fraction(1, 200)
    cash = round_up(pay, Decimal(coin))
    assert cash % Decimal(coin) == 0
    assert 0 <= cash - pay < Decimal(coin)
