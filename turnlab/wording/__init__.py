"""Everything that participants read: the shared texts, the app's, and the study's own changes."""

from decimal import Decimal
from fractions import Fraction
from html import escape
from pathlib import Path

from turnlab.records import Opened
from turnlab.wording import files, markup
from turnlab.wording.numbers import Numbers


class Html(str):
    """A value for a blank that is HTML already. Any other value is escaped."""


class Wording:
    """The texts that a session was opened with."""

    def __init__(self, opened: Opened) -> None:
        self.language: str = opened.config["language"].replace("_", "-")
        self._sections: dict[str, dict[str, str]] = {}
        self._places = opened.places
        stored = dict(opened.wording)
        # A session of the first release has no such list, and none of its texts is Markdown.
        self._plain = set(stored.pop(files.PLAIN).split() if files.PLAIN in stored else stored)
        self.untranslated = stored.pop(files.UNTRANSLATED, "").split()
        # It also lacks the texts that were added since.
        self._defaults = files.default_texts(opened.app, self.language)
        self.texts = self._defaults | stored
        self.numbers = Numbers(self.language, self.texts[files.DECIMAL], opened.currency, opened.places)
        self.texts[files.DECIMAL] = self.numbers.decimal
        self.direction = self.numbers.locale.text_direction
        self._against_the_flow = set(self.untranslated if self.direction == "rtl" else ())

    @classmethod
    def for_study(
        cls, study: Path | None, app: str, language: str, currency: str = "", places: int = 2
    ) -> "Wording":
        """The texts that a session would get now. Raises InputError if the study's file is broken."""
        texts = files.study_texts(study, app, language)
        return cls(Opened(0.0, "", app, "", 0, {"language": language}, texts, currency, places, False, {}))

    def variant(self, key: str, case: str) -> str:
        """The name of a text's form for a special case, unless the study rewrote only the usual form."""
        special = f"{key}_{case}"
        own = {name for name in (key, special) if self.texts[name] != self._defaults[name]}
        return key if own == {key} else special

    def html(self, key: str, **values: object) -> str:
        """Blanks are filled in last, so that a value is never taken for markup."""
        html = (markup.plain if key in self._plain else markup.markdown)(self.texts[key])
        if "{" in html:
            html = files.PLACEHOLDER.sub(lambda found: self._shown(values.get(found[1], found[0])), html)
        if key not in self._against_the_flow:
            return html
        # English among right-to-left text would have its full stop at the wrong end.
        return html.replace("<p>", '<p dir="ltr">') if html.startswith("<p>") else markup.left_to_right(html)

    def text(self, key: str, **values: object) -> str:
        return markup.as_text(self.html(key, **values))

    def paragraph(self, *keys: str, **values: object) -> str:
        return markup.paragraph(*(self.html(key, **values) for key in keys))

    def sections(self) -> dict[str, dict[str, str]]:
        """All texts as HTML, for templates."""
        self._sections = self._sections or files.by_section({key: self.html(key) for key in self.texts})
        return self._sections

    def for_script(self, *prefixes: str) -> dict[str, str]:
        """Without markup, and with their blanks."""
        return {key: self.text(key) for key in self.texts if key.startswith(prefixes)}

    def choice(self, choice: int) -> str:
        return self.text("choice.one" if choice == 1 else "choice.two")

    def number(self, value: Fraction | Decimal | int) -> str:
        return self.numbers.number(value)

    def money(self, amount: Decimal) -> str:
        return self.numbers.money(amount)

    def price(self, amount: float) -> str:
        """A rate from the settings, which may be finer than the currency's smallest coin."""
        return self.money(Decimal(str(amount)).normalize() + Decimal(0).scaleb(-self._places))

    def _shown(self, value: object) -> str:
        if isinstance(value, Html):
            return value
        return escape(self.number(value) if isinstance(value, Fraction | int) else str(value))
