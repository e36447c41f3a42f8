"""Consent, quiz and questionnaire. Unlike the decisions, this table holds personal data."""

from collections.abc import Iterator, Sequence
from typing import Any

from turnlab.exports.spreadsheet import EXPORT_VERSION, Row, player_id, session_id
from turnlab.presets import APPS
from turnlab.questions import Question, asked
from turnlab.questions.question import STANDARD, digits
from turnlab.records import Opened
from turnlab.storage import openings, personal
from turnlab.storage.database import Database

COLUMNS = {
    "format_version": "The version of this table's layout.",
    "session": "The session, as in the decisions.",
    "player": "The person, as in the decisions.",
    "consent": "Whether they agreed to take part. It is empty if they were not asked.",
    "quiz_attempts": "How often they sent the quiz, over all stages.",
    "quiz_passed": "Whether they passed the last quiz that they tried. It is 0 if the host moved them on.",
    "age": "Their age in years.",
    "gender": "Their gender: `female`, `male` or `diverse`.",
    "game_theory": "Whether they have studied game theory: `yes` or `no`.",
    "strategy": "How they made their choices, in their own words. A text that a spreadsheet would take for "
    "a formula begins with an apostrophe.",
}
_FIELDS = ("consent", "quiz_attempts", "quiz_passed", *STANDARD)
_WHEN = {
    "before": "Asked before the game",
    "quiz": "The answer at the first attempt to the quiz question",
    "after": "Asked after the game",
}


def table(database: Database, codes: Sequence[str]) -> Iterator[Row]:
    """A private question has no column."""
    sessions = [opened for code in codes for opened in openings.read(database, code)]
    own = (question.name for opened in sessions for question in asked(opened) if not question.private)
    names = list(dict.fromkeys([*STANDARD, *own]))
    yield list(dict.fromkeys([*COLUMNS, *names]))
    for opened in sessions:
        code, answers = opened.code, personal.read(database, opened.code, "answer")
        for number, stages in _players(database, opened).items():
            quizzes = [player for player in stages if player["quiz_attempts"]] or stages
            # A session of the first release has its answers only in oTree's fields.
            given = {name: _first(stages, name) for name in ("consent", *STANDARD)} | answers.get(number, {})
            yield (
                *(EXPORT_VERSION, session_id(code), player_id(code, number)),
                None if given["consent"] is None else int(given["consent"]),
                sum(player["quiz_attempts"] or 0 for player in stages),
                int(bool(quizzes[-1]["quiz_passed"])),
                *(given.get(name) for name in names),
            )


def columns(opened: Opened) -> dict[str, str]:
    """For a session's codebook."""
    questions = {question.name: question for question in asked(opened) if not question.private}
    dropped = dict.fromkeys(STANDARD, "This question was not asked, so the column is empty.")
    kept = {name: _meaning(each) if each.text else COLUMNS[name] for name, each in questions.items()}
    return COLUMNS | dropped | kept


def private_answers(database: Database, opened: Opened) -> tuple[list[str], dict[int, dict[str, str]]]:
    """The private questions' names, and each person's answers. Only the payment list may show them."""
    names = [question.name for question in asked(opened) if question.private]
    return names, personal.read(database, opened.code, "private") if names else {}


def _meaning(question: Question) -> str:
    sentences = [f"{_WHEN[question.when]}: “{question.text}”"]
    if question.type == "choice":
        options = question.options.items()
        listed = (f"`{value}`" + f" ({label})" * (label != value) for value, label in options)
        sentences.append(f"It is one of {', '.join(listed)}.")
    elif question.type == "text":
        sentences.append("It is in the person's own words.")
    else:
        ends = (("from", question.min, question.min_label), ("up to", question.max, question.max_label))
        span = "".join(
            f" {word} {digits(bound)}" + f" ({label})" * bool(label)
            for word, bound, label in ends
            if bound is not None
        )
        sentences.append(f"It is a {'number' if question.decimals else 'whole number'}{span}.")
    if question.answer:
        sentences.append(f"The right answer is `{question.answer}`.")
    else:
        sentences.append("An answer was required." if question.required else "It could be left empty.")
    return " ".join(" ".join(sentences).split()).replace("|", "\\|")  # it stands in a Markdown table


def _players(database: Database, opened: Opened) -> dict[int, list[dict[str, Any]]]:
    """oTree's fields by participant number, with one row for each stage."""
    assert opened.app in APPS
    with database.transaction():
        if not (present := database.columns(f"{opened.app}_player")):
            return {}
        fields = ", ".join(f"player.{name}" if name in present else "NULL" for name in _FIELDS)
        rows = database.execute(
            f"SELECT person.id_in_session, {fields} FROM {opened.app}_player AS player "
            "JOIN otree_participant AS person ON person.id = player.participant_id "
            "WHERE person._session_code = ? ORDER BY person.id_in_session, player.round_number",
            [opened.code],
        )
    people: dict[int, list[dict[str, Any]]] = {}
    for number, *values in rows:
        people.setdefault(number, []).append(dict(zip(_FIELDS, values, strict=True)))
    return people


def _first(stages: list[dict[str, Any]], name: str) -> Any:
    return next((player[name] for player in stages if player[name] is not None), None)
