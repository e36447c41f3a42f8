"""Everything that participants read: the shared texts, the app's, and the study's own changes."""

import re
from decimal import Decimal
from fractions import Fraction
from html import escape

from analysis.games import format_number
from turnlab.records import Opened
from turnlab.wording.files import PLACEHOLDER, default_texts


class Wording:
    """The texts that a session was opened with. They are plain text, in which **this** is bold."""

    def __init__(self, opened: Opened) -> None:
        self._currency = opened.currency
        # A session stored by an earlier release lacks the texts that were added since.
        self.texts = default_texts(opened.app, opened.config["language"]) | opened.wording

    def text(self, key: str, **values: object) -> str:
        return PLACEHOLDER.sub(lambda found: self._shown(values.get(found[1], found[0])), self.texts[key])

    def html(self, key: str, **values: object) -> str:
        return re.sub(r"\*\*(.+?)\*\*", r"<strong>\1</strong>", escape(self.text(key, **values)))

    def sections(self) -> dict[str, dict[str, str]]:
        """All texts as HTML, for templates."""
        sections: dict[str, dict[str, str]] = {}
        for key in self.texts:
            section, name = key.split(".")
            sections.setdefault(section, {})[name] = self.html(key)
        return sections

    def choice(self, choice: int) -> str:
        return self.texts["choice.one" if choice == 1 else "choice.two"]

    def number(self, value: Fraction | Decimal) -> str:
        digits = format_number(value) if isinstance(value, Fraction) else format(value, "f")
        return digits.replace(".", self.texts["format.decimal"])

    def money(self, amount: Decimal) -> str:
        return f"{self.number(amount)}\N{NO-BREAK SPACE}{self._currency}"

    def _shown(self, value: object) -> str:
        return self.number(value) if isinstance(value, Fraction) else str(value)
