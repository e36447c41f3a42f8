"""One question, and what counts as an answer to it."""

import re
import unicodedata
from dataclasses import dataclass, field
from decimal import Decimal

TYPES = ("choice", "scale", "number", "text")
WHENS = ("before", "quiz", "after")
LONGEST_TEXT = 5000
_NUMBER = re.compile(r"[-+]?(\d{1,15}([.,]\d{0,10})?|[.,]\d{1,10})")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_SAME_SIGNS = str.maketrans({"\N{MINUS SIGN}": "-", "\N{ARABIC DECIMAL SEPARATOR}": "."})


class Unfit(ValueError):
    """The answer is missing, or not of the kind that was asked for."""


@dataclass(frozen=True)
class Question:
    """A session stores these fields, so add to them with defaults, and never rename one."""

    name: str
    type: str
    text: str = ""  # empty for a standard question, whose texts are in the wording
    when: str = "after"
    required: bool = False
    private: bool = False
    options: dict[str, str] = field(default_factory=dict)  # what is stored, and what is shown
    min: float | None = None
    max: float | None = None
    min_label: str = ""
    max_label: str = ""
    decimals: bool = False
    lines: int = 1
    answer: str = ""  # the right one, in the quiz
    explanation: str = ""

    def read(self, typed: str, decimal_mark: str = ".") -> str:
        """The answer as it is stored, which is empty if none was given."""
        typed = typed.replace("\0", "").replace("\r\n", "\n").strip()
        if not typed:
            if self.required:
                raise Unfit
            return ""
        if self.type == "number":
            return self._number(typed, decimal_mark)
        if len(typed) > LONGEST_TEXT or (self.options and typed not in self.options):
            raise Unfit
        return typed

    def is_right(self, answer: str) -> bool:
        return _loosely(answer) == _loosely(self.answer) if self.type == "text" else answer == self.answer

    @property
    def example(self) -> str:
        """An answer that is accepted, for scripts."""
        if self.answer or self.options:
            return self.answer or next(iter(self.options))
        if self.type == "text":
            return "Simulated: a script played."
        return digits(next((bound for bound in (self.min, self.max) if bound is not None), 0))

    def _number(self, typed: str, decimal_mark: str) -> str:
        typed = unicodedata.normalize("NFKC", typed).translate(_SAME_SIGNS)
        thousands = _THOUSANDS.fullmatch(typed)
        # Either mark may stand for decimals, but 1,500 from an English reader is not one and a half.
        if not _NUMBER.fullmatch(typed) or (
            thousands and (thousands[1] != decimal_mark or not self.decimals)
        ):
            raise Unfit
        number = Decimal(typed.replace(",", "."))
        too_low = self.min is not None and number < Decimal(str(self.min))
        too_high = self.max is not None and number > Decimal(str(self.max))
        if too_low or too_high or not (self.decimals or number == int(number)):
            raise Unfit
        return digits(number)


def digits(number: float | Decimal) -> str:
    """One spelling for each number: 2.50 and 2.5 are the same answer."""
    return format(Decimal(str(number)).normalize() + 0, "f")


def _loosely(text: str) -> list[str]:
    return unicodedata.normalize("NFKC", text).casefold().split()


STANDARD = {
    question.name: question
    for question in (
        Question("age", "number", min=10, max=120),
        Question("gender", "choice", options=dict.fromkeys(("female", "male", "diverse"), "")),
        Question("game_theory", "choice", options=dict.fromkeys(("yes", "no"), "")),
        Question("strategy", "text", lines=5),
    )
}
