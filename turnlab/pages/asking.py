"""Asking a study's questions, before the game or after it."""

from collections.abc import Mapping

from turnlab.bridge.api import Form, Player, store_answers
from turnlab.briefing.fields import field, in_words, what_fits
from turnlab.pages.visit import Context, Visit
from turnlab.questions import Question
from turnlab.questions.question import STANDARD, Unfit


def page(player: Player, questions: list[Question], form: Form, step: str) -> Context:
    visit, words = Visit.with_words(player)
    intro = "questionnaire.intro"  # it says that no answer affects the pay, which a bank account does
    if any(question.required for question in questions):
        intro = "questionnaire.intro_required"
    elif any(question.private for question in questions):
        intro = words.variant(intro, "private")
    fields = (
        field(in_words(each, words), words, form.typed.get(each.name, ""), form.errors.get(each.name, ""))
        for each in questions
    )
    return visit.context(
        words,
        "questionnaire.title_before" if step == "before" else "questionnaire.title",
        step,
        intro=words.paragraph(intro),
        fields="".join(fields),
    )


def accept(player: Player, questions: list[Question], typed: Mapping[str, str]) -> Form | None:
    """Store the answers, or return the form with what is wrong."""
    visit, words = Visit.with_words(player)
    answers, errors = {}, {}
    for question in questions:
        given = typed.get(question.name, "")
        try:
            answers[question.name] = question.read(given, words.numbers.decimal)
        except Unfit:
            errors[question.name] = what_fits(in_words(question, words), words, given)
    if errors:
        return Form(typed, errors, words.html("questionnaire.check"))

    answered = [question for question in questions if answers[question.name]]
    code, number = visit.session.code, visit.person.number
    store_answers(code, number, "answer", {q.name: answers[q.name] for q in answered if not q.private})
    store_answers(code, number, "private", {q.name: answers[q.name] for q in answered if q.private})
    for question in answered:
        # oTree's own tables have columns for the standard questions.
        if question.name in STANDARD and not (question.text or question.private):
            answer = answers[question.name]
            setattr(player, question.name, int(answer) if question.type == "number" else answer)
    return None
