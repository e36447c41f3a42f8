"""The quiz on the instructions."""

import hashlib
import secrets
from collections.abc import Mapping
from contextlib import suppress

from turnlab.bridge.api import Form, FormPage, Player, handle_now, store_answers
from turnlab.briefing import quiz
from turnlab.briefing.fields import field, what_fits
from turnlab.briefing.table import payoff_table
from turnlab.engine import events
from turnlab.pages.visit import Context, Visit
from turnlab.questions import Question, asked
from turnlab.questions.question import Unfit
from turnlab.wording import Html, Wording
from turnlab.wording.markup import plain

_LAST_ATTEMPT = "turnlab_last_attempt"  # in participant.vars


class Quiz(FormPage):
    template_name = "turnlab/quiz.html"

    @staticmethod
    def is_displayed(player: Player) -> bool:
        visit = Visit(player)
        return visit.gets_intro and bool(_questions(visit, visit.words))

    @staticmethod
    def show(player: Player, form: Form) -> Context:
        visit, words = Visit.with_words(player)
        limit, errors = visit.config.quiz_attempts, visit.person.quiz_errors
        fields = (
            field(question, words, form.typed.get(question.name, ""), form.errors.get(question.name, ""))
            for question in _questions(visit, words)
        )
        return visit.context(
            words,
            "quiz.title",
            "quiz",
            intro=quiz.introduction(visit.session, visit.stage, words),
            attempts_left=words.html("quiz.attempts_left", attempts=limit - errors) if limit else "",
            attempt=secrets.token_hex(8),
            table=payoff_table(visit.stage.games[0], words) if visit.config.tell_table else "",
            fields="".join(fields),
            instructions=visit.instructions(words),
        )

    @staticmethod
    def accept(player: Player, typed: Mapping[str, str], forced: bool) -> Form | None:
        if forced:
            return None
        visit, words = Visit.with_words(player)
        questions, answers = _questions(visit, words), {}
        for question in questions:
            with suppress(Unfit):
                answers[question.name] = question.read(typed.get(question.name, ""), words.numbers.decimal)
        errors = {
            q.name: what_fits(q, words, typed.get(q.name, "")) for q in questions if q.name not in answers
        }
        if errors and visit.config.quiz_attempts:
            # An overlooked question costs none of a few attempts, and so reveals nothing either.
            return Form(typed, errors, words.html("questionnaire.check"))

        wrong = [q for q in questions if q.name in answers and not q.is_right(answers[q.name])]
        if _is_new(player, typed):
            _count(player, visit, answers, failed=bool(errors or wrong))
        if not (errors or wrong):
            _pass(player, visit, answers)
        if visit.person.left or not (errors or wrong):
            return None
        explains = player.quiz_attempts >= visit.config.quiz_explains_after
        errors |= {
            q.name: _explanation(q, words) if explains else words.html("quiz.not_right") for q in wrong
        }
        return Form(typed, errors, words.html("quiz.wrong" if explains else "quiz.wrong_unexplained"))


def _questions(visit: Visit, words: Wording) -> list[Question]:
    return quiz.for_stage(visit.session, visit.stage, words, first=visit.is_first)


def _is_new(player: Player, typed: Mapping[str, str]) -> bool:
    """A page sends its form again when the reply is lost, and that is no further attempt."""
    if "attempt" not in typed:
        return True
    mark = hashlib.sha256(ascii(sorted(typed.items())).encode()).hexdigest()
    last, player.participant.vars[_LAST_ATTEMPT] = player.participant.vars.get(_LAST_ATTEMPT), mark
    return bool(mark != last)


def _count(player: Player, visit: Visit, answers: dict[str, str], failed: bool) -> None:
    code, number = visit.session.code, visit.person.number
    is_first = not player.quiz_attempts
    player.quiz_attempts += 1
    if is_first:
        # Everyone who passes ends with the right answers, so only the first ones are worth keeping.
        own = (question.name for question in asked(visit.session.opened, "quiz"))
        store_answers(code, number, "answer", {name: answers[name] for name in own if name in answers})
    if failed:
        handle_now(code, events.FailQuiz(number))


def _pass(player: Player, visit: Visit, answers: dict[str, str]) -> None:
    player.quiz_passed = True
    for name in {"quiz_1", "quiz_2", "quiz_3"} & answers.keys():
        setattr(player, name, answers[name])
    handle_now(visit.session.code, events.Reach(visit.person.number, "passed_quiz"))


def _explanation(question: Question, words: Wording) -> str:
    right = question.options.get(question.answer) or plain(question.answer)
    return question.explanation or words.html("quiz.right_answer", answer=Html(right))
