"""All that participants read around the game, for the host. It needs only a session's first record."""

from collections.abc import Iterator
from html import escape
from pathlib import Path

from turnlab.briefing import quiz, terms
from turnlab.briefing.fields import in_words
from turnlab.briefing.instructions import instructions
from turnlab.design import Stage
from turnlab.engine.state import Session
from turnlab.questions import Question, asked
from turnlab.wording import Wording
from turnlab.wording.conditions import conditions

_STYLE = Path(__file__).parents[1] / "static" / "turnlab" / "turnlab.css"


def as_read(session: Session, stage: Stage | None = None, first: bool = True, private: bool = True) -> str:
    """A piece of HTML for one stage, or for all. `first` says that the reader begins in that stage."""
    words, stages = Wording(session.opened), session.design.stages.values()
    shown = [(stage, first)] if stage else [(each, each.number == 1) for each in stages]
    parts = [part for each, begins in shown for part in _pages(session, each, words, begins, private)]
    return f'<div lang="{words.language}" dir="{words.direction}">{"".join(parts)}</div>'


def document(session: Session, stage: Stage, first: bool) -> str:
    """A page for the archive, which leaves out private questions."""
    words = Wording(session.opened)
    return (
        f'<!DOCTYPE html><html lang="{words.language}"><meta charset="utf-8">'
        f"<title>{escape(words.text('instructions.title'))}</title>"
        f"<style>{_STYLE.read_text(encoding='utf-8')}</style>"
        f"<main>{as_read(session, stage, first, private=False)}</main></html>"
    )


def _pages(session: Session, stage: Stage, words: Wording, first: bool, private: bool) -> Iterator[str]:
    config = session.config

    def own(when: str) -> list[Question]:
        return [in_words(each, words) for each in asked(session.opened, when) if private or not each.private]

    if first and config.intro:
        yield f"<h1>{words.html('consent.title')}</h1>{terms.consent(session, words)}"
    if first:
        yield _listed(words.html("questionnaire.title_before"), "", own("before"))
    yield f"<h1>{words.html('instructions.title' if first else 'instructions.title_merged')}</h1>"
    if not config.intro:
        yield _remark("Because intro is off, the instructions are only offered on the play page.")
    yield instructions(session, stage, words, first=first)
    for name, sentence in conditions(stage, words).items():
        if getattr(config, f"vary_{name}"):
            yield _remark(f"In round 1, for groups with {name}:") + f"<p>{sentence}</p>"
    if config.intro:
        questions = quiz.for_stage(session, stage, words, first=first)
        yield _listed(words.html("quiz.title"), quiz.introduction(session, stage, words), questions)
    if stage is session.design.last_stage:
        yield _listed(words.html("questionnaire.title"), "", own("after"))


def _remark(text: str) -> str:
    return f'<p lang="en" dir="ltr"><em>{text}</em></p>'


def _listed(title: str, introduction: str, questions: list[Question]) -> str:
    parts = [f"<h1>{title}</h1>{introduction}"] * bool(questions)
    for question in questions:
        options = list(question.options.values())
        if question.type == "scale":
            options = [f"{options[0]} {question.min_label} … {options[-1]} {question.max_label}"]
        items = "".join(f"<li>{option}</li>" for option in options)
        parts.append(f"<p>{question.text}</p>" + f"<ul>{items}</ul>" * bool(items))
    return "".join(parts)
