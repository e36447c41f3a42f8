"""A study's file of questions: one [section] for each, whose name becomes its column in the export."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from analysis.support.errors import InputError
from turnlab.questions.question import STANDARD, TYPES, WHENS, Question, Unfit, digits
from turnlab.wording.source import Source

USUAL_FILE = "questions.toml"
# The export's other columns, and the other fields of the pages' forms.
_TAKEN = re.compile(
    r"format_version|session|player|consent|quiz_(\d|attempts|passed)|stop|attempt"
    r"|timeout_happened|admin_secret_code|back_button|must_fail|error_fields"
)
_ON_THE_PAYMENT_LIST = ("seat", "status", "points", "pay", "cash", "currency", "outcome")
_KINDS: dict[str, tuple[tuple[type, ...], str]] = {
    **dict.fromkeys(
        ("type", "text", "when", "explanation", "min_label", "max_label"), ((str,), "a text in quotes")
    ),
    **dict.fromkeys(("required", "private", "decimals"), ((bool,), "true or false, without quotes")),
    **dict.fromkeys(("min", "max"), ((int, float), "a number, without quotes")),
    "lines": ((int,), "a whole number"),
    "options": ((list, dict), 'a list such as ["Yes", "No"]'),
    "answer": ((str, int, float), "a text in quotes, or a number"),
}
_FOR_STANDARD = ("when", "required", "private")
_FOR_ALL = ("type", "text", *_FOR_STANDARD, "answer", "explanation")
_FOR_TYPE = {
    "choice": ("options",),
    "scale": ("min", "max", "min_label", "max_label"),
    "number": ("min", "max", "decimals"),
    "text": ("lines",),
}
_LONGEST_SCALE = 21
Refuse = Callable[[str | None, str], InputError]


def read(study: Path | None, name: str) -> list[Question]:
    """`name` is the setting `questions`."""
    if name.lower() in ("", "none"):
        return []
    if Path(name).name != name or not name.endswith(".toml"):
        raise InputError(
            f"questions must be none, or the name of a .toml file in the study's folder, not {name[:60]!r}."
        )
    if not study or not (study / name).is_file():
        if name == USUAL_FILE:
            return list(STANDARD.values())
        raise InputError(f"questions names {name[:60]!r}, but the study's folder has no such file.")
    source = Source(study / name)
    return [_question(source, section, entries) for section, entries in source.sections.items()]


def offer_questions(study: Path) -> None:
    """Give the study a file that asks the standard questions, and shows how to add more."""
    if not (path := study / USUAL_FILE).exists():
        path.write_bytes(Path(__file__).with_name("standard.toml").read_bytes())


def _question(source: Source, name: str, entries: Any) -> Question:
    def refuse(key: str | None, problem: str) -> InputError:
        return source.error(name, key, f"[{name[:40]}] {problem}")

    if not isinstance(entries, dict):
        raise source.error(
            name, None, "each question begins with its own name in brackets, such as [income]."
        )
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name):
        raise refuse(None, "cannot name a column. Start with a letter, and use up to 40 of a-z, 0-9 and _.")
    if _TAKEN.fullmatch(name) or (entries.get("private") and name in _ON_THE_PAYMENT_LIST):
        raise refuse(None, "is a name that turnlab needs for itself. Choose another.")
    _check_entries(entries, refuse)
    entries |= {key: entries[key].strip().lower() for key in ("type", "when") if key in entries}
    if name in STANDARD and set(entries) <= set(_FOR_STANDARD):
        question = replace(STANDARD[name], **entries)
    else:
        question = _own(name, entries, refuse)
    if question.when not in WHENS:
        raise refuse("when", f'has when = "{question.when[:20]}". It can be before, after or quiz.')
    if question.when == "quiz" or "answer" in entries:
        return _for_quiz(question, entries, refuse)
    if question.explanation:
        raise refuse("explanation", "has an explanation, which only a quiz question with an answer shows.")
    return question


def _check_entries(entries: dict[str, Any], refuse: Refuse) -> None:
    for key, value in entries.items():
        if key not in _KINDS:
            close = get_close_matches(key, _KINDS, n=1)
            advice = f"Did you mean {close[0]}?" if close else f"It can have {', '.join(_KINDS)}."
            raise refuse(key, f"cannot have {key[:40]}. {advice}")
        kinds, described = _KINDS[key]
        if type(value) not in kinds or (type(value) is float and not math.isfinite(value)):
            raise refuse(key, f"needs {key} to be {described}.")


def _own(name: str, entries: dict[str, Any], refuse: Refuse) -> Question:
    if (kind := entries.get("type")) not in TYPES:
        raise refuse("type", 'needs a type: "choice", "scale", "number" or "text".')
    if not entries.get("text", "").strip():
        raise refuse("text", 'needs its question, as in text = "How old are you?".')
    for key in entries:
        if key not in (*_FOR_ALL, *_FOR_TYPE[kind]):
            raise refuse(key, f"is a {kind} question, which cannot have {key}.")
    fields = {key: value for key, value in entries.items() if key != "answer"}
    if kind == "choice":
        fields["options"] = _options(entries.get("options", []), refuse)
    elif kind == "scale":
        low, high = fields.setdefault("min", 1), fields.setdefault("max", 7)
        if type(low) is not int or type(high) is not int or not 0 < high - low < _LONGEST_SCALE:
            raise refuse("max", f"needs whole numbers for min and max that give 2 to {_LONGEST_SCALE} steps.")
        fields["options"] = {str(step): str(step) for step in range(low, high + 1)}
    question = Question(name, **fields)
    if question.min is not None and question.max is not None and question.min > question.max:
        raise refuse("max", "has a max below its min.")
    for key in ("min", "max"):
        if entries.get(key, 0) % 1 and not question.decimals:
            raise refuse(key, f"asks for a whole number, but {key} is not one. Add decimals = true.")
    if not 1 <= question.lines <= 30:
        raise refuse("lines", "needs lines to be from 1 to 30.")
    return question


def _options(given: list[Any] | dict[str, Any], refuse: Refuse) -> dict[str, str]:
    pairs = given.items() if isinstance(given, dict) else [(label, label) for label in given]
    if not all(type(label) in (str, int, float) for _, label in pairs):
        raise refuse("options", "needs each of its options to be a text in quotes.")
    options = {" ".join(str(value).split()): str(label).strip() for value, label in pairs}
    if len(given) < 2:
        raise refuse("options", 'needs at least two options, as in options = ["Yes", "No"].')
    if len(options) < len(given) or not all((*options, *options.values())):
        raise refuse("options", "has an option that is empty or stands twice.")
    return options


def _for_quiz(question: Question, entries: dict[str, Any], refuse: Refuse) -> Question:
    if "answer" not in entries:
        raise refuse("when", "is a quiz question, so it needs its right answer.")
    if entries.get("when", "quiz") != "quiz":
        raise refuse("answer", 'has a right answer, which only a question with when = "quiz" can have.')
    if question.private or not entries.get("required", True):
        raise refuse(
            "private" if question.private else "required",
            "is in the quiz, so it cannot be private or optional.",
        )
    given = entries["answer"]
    typed = digits(given) if question.type == "number" and not isinstance(given, str) else str(given)
    by_label = {label: value for value, label in question.options.items() if typed not in question.options}
    question = replace(question, when="quiz", required=True)
    try:
        return replace(question, answer=question.read(by_label.get(typed, typed)))
    except Unfit:
        raise refuse("answer", f"has the answer {typed[:40]!r}, which nobody could give to it.") from None
