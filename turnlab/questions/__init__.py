"""The questionnaire, and a study's own quiz questions."""

from dataclasses import asdict
from typing import Any

from turnlab.questions.question import STANDARD, Question
from turnlab.records import Opened

__all__ = ["Question", "asked", "public"]


def asked(opened: Opened, when: str | None = None) -> list[Question]:
    """The questions that a session was opened with, in their order."""
    stored = opened.questions
    questions = STANDARD.values() if stored is None else (Question(**fields) for fields in stored)
    return [question for question in questions if when in (None, question.when)]


def public(opened: Opened) -> list[dict[str, Any]]:
    """For the archive, which says nothing of private questions."""
    return [asdict(question) for question in asked(opened) if not question.private]
