"""Questions as the fields of a form."""

from dataclasses import replace
from decimal import Decimal
from html import escape

from turnlab.questions.question import LONGEST_TEXT, STANDARD, Question, digits
from turnlab.wording import Wording
from turnlab.wording.markup import markdown


def in_words(question: Question, words: Wording) -> Question:
    """The question with its texts as HTML."""
    if not question.text:
        options = {value: words.html(f"questionnaire.{value}") for value in question.options}
        return replace(question, text=words.html(f"questionnaire.{question.name}"), options=options)
    return replace(
        question,
        text=markdown(question.text),
        options={value: markdown(label) for value, label in question.options.items()},
        min_label=markdown(question.min_label),
        max_label=markdown(question.max_label),
        explanation=markdown(question.explanation),
    )


def field(question: Question, words: Wording, typed: str = "", problem: str = "") -> str:
    """`question` and `problem` hold HTML."""
    id = question.name if question.name in STANDARD else f"question-{question.name}"
    text = question.text
    if question.required and question.when != "quiz":
        text += f" <small>{words.html('questionnaire.required')}</small>"
    below = f'<p class="aside">{words.html("questionnaire.private")}</p>' * question.private
    below += f'<div class="help" id="{id}-help">{problem}</div>' * bool(problem)
    kind = "question" + " wrong" * bool(problem)
    described = f' aria-describedby="{id}-help"' * bool(problem)
    if question.options:
        options = _options(question, typed)
        return f'<fieldset class="{kind}"{described}><legend>{text}</legend>{options}{below}</fieldset>'
    control = _control(question, f'id="{id}" name="{question.name}"{described}', escape(typed))
    return f'<div class="{kind}"><label for="{id}">{text}</label>{control}{below}</div>'


def what_fits(question: Question, words: Wording, typed: str) -> str:
    """What someone is told whose answer cannot be taken."""
    if question.options:
        return words.html("quiz.missing")
    if not typed.strip():
        return words.html("questionnaire.missing")
    if question.type == "text":
        return words.html("questionnaire.too_long", count=LONGEST_TEXT)
    if question == in_words(replace(STANDARD["age"], when=question.when), words):
        return words.html("questionnaire.age_help")
    sentences = [words.html("questionnaire.number" if question.decimals else "questionnaire.whole_number")]
    for key, bound in (("least", question.min), ("most", question.max)):
        if bound is not None:
            sentences.append(words.html(f"questionnaire.{key}", number=words.number(Decimal(digits(bound)))))
    return " ".join(sentences)


def _options(question: Question, typed: str) -> str:
    labels = []
    # A screen reader hears what the ends of a scale mean with the steps themselves.
    ends = {str(question.min): question.min_label, str(question.max): question.max_label}
    for value, label in question.options.items():
        radio = f'<input type="radio" name="{question.name}" value="{escape(value)}"'
        end = f'<span class="unseen"> {ends[value]}</span>' if ends.get(value) else ""
        labels.append(f"<label>{radio}{' checked' * (value == typed)}> <span>{label}</span>{end}</label>")
    if question.type != "scale":
        return f'<div class="options">{"".join(labels)}</div>'
    return (
        f'<div class="options scale">{"".join(labels)}</div><div class="ends" aria-hidden="true">'
        f"<span>{question.min_label}</span><span>{question.max_label}</span></div>"
    )


def _control(question: Question, attributes: str, typed: str) -> str:
    attributes += ' aria-required="true"' * question.required
    if question.type == "text":
        attributes += f' maxlength="{LONGEST_TEXT}" dir="auto"'
        if question.lines > 1:
            return f'<textarea {attributes} rows="{question.lines}">{typed}</textarea>'
        return f'<input {attributes} type="text" value="{typed}">'
    for name, bound in (("min", question.min), ("max", question.max)):
        attributes += f' {name}="{digits(bound)}"' if bound is not None else ""
    if not question.decimals:
        return f'<input {attributes} class="number" type="number" step="1" value="{typed}">'
    # An English browser's number field would turn a typed 2,5 into 25. Phones' keypads may lack a minus.
    keypad = ' inputmode="decimal"' * (question.min is not None and question.min >= 0)
    return f'<input {attributes} class="number" type="text" dir="ltr"{keypad} value="{typed}">'
