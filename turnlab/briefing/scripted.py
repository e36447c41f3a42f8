"""Answers that get a script through a session's forms."""

from typing import Any

from turnlab.briefing import quiz
from turnlab.engine.state import Session
from turnlab.questions import Question, asked
from turnlab.wording import Wording


def answers(session: Session) -> dict[str, Any]:
    """The fields for the questions before and after the game, and for each stage's quiz."""
    words = Wording(session.opened)

    def filled_in(questions: list[Question]) -> dict[str, str]:
        decimals = str.maketrans({".": words.numbers.decimal})
        return {q.name: q.example.translate(decimals) if q.decimals else q.example for q in questions}

    stages = session.design.stages.items()
    return {
        "before": filled_in(asked(session.opened, "before")),
        "quiz": {str(n): filled_in(quiz.for_stage(session, stage, words, first=True)) for n, stage in stages},
        "after": filled_in(asked(session.opened, "after")),
    }
