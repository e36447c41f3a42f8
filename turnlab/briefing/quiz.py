"""The questions that check the instructions were understood. They ask only what was told."""

from collections.abc import Iterable
from fractions import Fraction
from html import escape

from analysis.games.game import Game, format_number
from turnlab.briefing import terms
from turnlab.briefing.facts import facts
from turnlab.briefing.fields import in_words
from turnlab.briefing.table import is_tall, others_titles
from turnlab.design import Stage
from turnlab.engine.state import Session
from turnlab.questions import Question, asked
from turnlab.wording import Html, Wording

# (own choice, the others' choice). The two mixed outcomes are never asked side by side: that would be a hint.
_ASKED = {"quiz_1": (1, 1), "quiz_2": (2, 2)}


def for_stage(session: Session, stage: Stage, words: Wording, *, first: bool) -> list[Question]:
    """With their texts as HTML. The study's own questions are asked in a person's first stage."""
    config = session.config
    if config.tell_table:
        built_in = [_from_table(name, stage.games[0], words, *asked) for name, asked in _ASKED.items()]
    else:
        built_in = _from_facts(stage, words, paper=config.instructions == "paper")
    if config.finished_pay in ("earned", "bonus"):
        built_in.append(_about_pay(session, words))
    return built_in + [in_words(own, words) for own in asked(session.opened, "quiz") if first]


def introduction(session: Session, stage: Stage, words: Wording) -> str:
    config = session.config
    notes = ["quiz.intro_limited" if config.quiz_attempts else "quiz.intro"]
    if config.tell_table:
        notes += ["quiz.first_table"] * (len(stage.games) > 1)
    notes += ["quiz.before_charges"] * config.guidance
    return words.paragraph(*notes, terms=Html(terms.ending(session, words, "failed_quiz")))


def _payoff(game: Game, own: int, theirs: int) -> Fraction:
    return game.rows[own - 1][0 if theirs == 1 else -1]


def _from_table(name: str, game: Game, words: Wording, own: int, theirs: int) -> Question:
    points, title = _payoff(game, own, theirs), others_titles(game, words)[0 if theirs == 1 else -1]
    values = {"own": words.choice(own), "theirs": words.choice(theirs), "points": points}
    return _question(
        name,
        words.html("quiz.payoff_pair" if game.players == 2 else "quiz.payoff", **values),
        _numbers((_payoff(game, a, b) for a in (1, 2) for b in (1, 2)), words),
        format_number(points),
        words.html("quiz.payoff_help" + "_tall" * is_tall(game), column=title, row=title, **values),
    )


def _from_facts(stage: Stage, words: Wording, paper: bool) -> list[Question]:
    """The wrong options are made from the told numbers, so that they give nothing of the table away."""
    told = {}
    for fact in facts(stage, words):
        told["quiz_2" if fact.name.startswith("optimum") else "quiz_1"] = fact
    points = [fact.values["points"] for fact in told.values()]
    step = (max(points, default=0) - min(points, default=0)) or Fraction(100)
    options = _numbers((each + k * step for each in points for k in (-1, 0, 1)), words)

    def key(name: str, kind: str, count: int) -> str:
        return (
            "paper.question" if paper and name == "quiz_1" and count else f"quiz.{kind.removesuffix('_pair')}"
        )

    return [
        _question(
            name,
            words.html(key(name, kind, values["count"]), **values),
            options,
            format_number(values["points"]),
            words.html("quiz.told_help", **values),
        )
        for name, (kind, values) in told.items()
    ]


def _about_pay(session: Session, words: Wording) -> Question:
    config = session.config
    drawn = "_drawn" * (config.matches > 1 and config.pay_matches == "random")
    keys = {"rank": "quiz.pay_rank", "own": f"quiz.pay_own{drawn}", "speed": "quiz.pay_speed"}
    options = {answer: words.html(key) for answer, key in keys.items()}
    text = words.variant("quiz.pay", "no_fee") if config.finished_pay == "bonus" else "quiz.pay"
    return _question("quiz_3", words.html(text), options, "own", words.html(f"quiz.pay_help{drawn}"))


def _numbers(values: Iterable[Fraction], words: Wording) -> dict[str, str]:
    return {format_number(value): escape(words.number(value)) for value in sorted(set(values))}


def _question(name: str, text: str, options: dict[str, str], answer: str, explanation: str) -> Question:
    return Question(
        name, "choice", text, "quiz", required=True, options=options, answer=answer, explanation=explanation
    )
