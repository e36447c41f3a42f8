"""Numbers and money as a language writes them."""

from decimal import Decimal
from fractions import Fraction
from functools import cache

from babel import Locale, UnknownLocaleError, numbers

from analysis.games.game import format_number
from turnlab.wording.markup import left_to_right


@cache
def locale_of(language: str) -> Locale:
    """The closest that Babel knows, and English for a language that it does not."""
    parts = language.replace("-", "_").split("_")
    for length in range(len(parts), 0, -1):
        try:
            return Locale.parse("_".join(parts[:length]))
        except (UnknownLocaleError, ValueError):
            continue
    return Locale("en")


class Numbers:
    """A wording that names its `decimal` mark gets bare digits and the currency's code instead."""

    def __init__(self, language: str, decimal: str, currency: str, places: int) -> None:
        self.locale = locale_of(language)
        self.bare = bool(decimal)
        self.decimal = decimal or numbers.get_decimal_symbol(self.locale)
        self._currency, self._places = currency, places

    def number(self, value: Fraction | Decimal | int) -> str:
        digits = format(value, "f") if isinstance(value, Decimal) else format_number(Fraction(value))
        if self.bare or "/" in digits:
            text = digits.replace(".", self.decimal)
        else:
            text = numbers.format_decimal(Decimal(digits), locale=self.locale, decimal_quantization=False)
            text = text.replace("-", numbers.get_minus_sign_symbol(self.locale))
        # Right-to-left text would move a minus to the number's other end.
        return left_to_right(text) if value < 0 and self.locale.text_direction == "rtl" else text

    def money(self, amount: Decimal) -> str:
        if self.bare:
            return f"{self.number(amount)}\N{NO-BREAK SPACE}{self._currency}"
        # The study's own number of decimals counts, not the one that is usual for its currency.
        places = max(self._places, -int(amount.as_tuple().exponent))
        pattern = self.locale.currency_formats["standard"].pattern.replace("0.00", f"{0:.{places}f}")
        return numbers.format_currency(amount, self._currency, pattern, self.locale, currency_digits=False)
