"""The questions that check the instructions were understood."""

from dataclasses import dataclass
from fractions import Fraction
from html import escape

from analysis.games import Game, format_number
from turnlab.briefing.table import column_titles
from turnlab.design import Stage
from turnlab.wording import Wording

# (own choice, the others' choice). The two mixed outcomes are never asked side by side: that would be a hint.
_ASKED = {"quiz_1": (1, 1), "quiz_2": (2, 2)}


@dataclass(frozen=True)
class Question:
    name: str
    text: str
    options: list[tuple[str, str]]  # value and HTML
    explanation: str


def answers(stage: Stage) -> dict[str, str]:
    game = stage.games[0]
    return {name: format_number(_payoff(game, *asked)) for name, asked in _ASKED.items()} | {"quiz_3": "own"}


def questions(stage: Stage, words: Wording) -> list[Question]:
    pay = [(answer, words.html(f"quiz.pay_{answer}")) for answer in ("rank", "own", "speed")]
    return [
        *(_payoff_question(name, stage.games[0], words, *asked) for name, asked in _ASKED.items()),
        Question("quiz_3", words.html("quiz.pay"), pay, words.html("quiz.pay_help")),
    ]


def _payoff(game: Game, own: int, theirs: int) -> Fraction:
    return game.rows[own - 1][0 if theirs == 1 else -1]


def _payoff_question(name: str, game: Game, words: Wording, own: int, theirs: int) -> Question:
    corners = sorted({_payoff(game, a, b) for a in (1, 2) for b in (1, 2)})
    values = {
        "own": words.choice(own),
        "theirs": words.choice(theirs),
        "column": column_titles(game, words)[0 if theirs == 1 else -1],
        "points": _payoff(game, own, theirs),
    }
    return Question(
        name,
        words.html("quiz.payoff_pair" if game.players == 2 else "quiz.payoff", **values),
        [(format_number(payoff), escape(words.number(payoff))) for payoff in corners],
        words.html("quiz.payoff_help", **values),
    )
