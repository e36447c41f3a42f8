import re
from dataclasses import asdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import InputError
from tests.support.room import Room
from turnlab.briefing.preview import as_read, document
from turnlab.control.payments import PaymentList
from turnlab.engine.state import Session
from turnlab.exports.questionnaire import columns
from turnlab.questions import Question, asked, file, public
from turnlab.questions.question import STANDARD, Unfit


def read(folder, text, encoding="utf-8"):
    (folder / "questions.toml").write_bytes(text.encode(encoding))
    return file.read(folder, "questions.toml")


def with_examples(folder):
    file.offer_questions(folder)
    head, examples = (folder / "questions.toml").read_text("utf-8").split("# [commute]")
    return read(folder, head + re.sub("(?m)^# ", "", "[commute]" + examples))


def test_the_standard_four_are_the_default_and_each_can_go(tmp_path):
    standard = list(STANDARD.values())
    assert file.read(tmp_path, "questions.toml") == asked(Room().log[0]) == standard
    file.offer_questions(tmp_path)
    assert file.read(tmp_path, "questions.toml") == standard
    assert file.read(tmp_path, "none") == read(tmp_path, "") == []
    strategy, age = read(tmp_path, '[strategy]\r\n[age]\r\nwhen = "Before"\r\nrequired = true', "utf-16")
    assert (strategy, age.when, age.required, age.max) == (STANDARD["strategy"], "before", True, 120)


def test_the_offered_examples_work_and_private_ones_stay_out_of_the_archive(tmp_path):
    questions = with_examples(tmp_path)
    opened = Room().log[0]._replace(questions=[asdict(question) for question in questions])
    assert asked(opened) == questions and [each.name for each in asked(opened, "quiz")] == ["sees_choice"]
    assert all(question.read(question.example) == question.example for question in questions)

    session, codebook = Session(opened), columns(opened)
    assert "whole number from 0 (Not at all) up to 10 (Very)" in codebook["risk"]
    assert "bank account" in as_read(session)
    archived = document(session, session.design.stages[1], True) + str(codebook) + str(public(opened))
    assert "account" not in archived.replace(".account", "") and archived.count("take risks") == 3


CHOICE = 'type = "choice"\ntext = "?"\noptions = ["a", "b"]\n'


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("[age]\n[age]", 2, "only once"),
        ("[q]\ntype = “text”", 2, "straight quotes"),
        ('[q]\ntext = """Why?\n\n[r]\ntype = 1', 2, "cannot be read"),
        ('[q]\ntype =\xa0"text"', 2, "no-break space"),
        ('text = "?"', 1, "its own name in brackets"),
        ('[age]\n[[question]]\ntext = "?"', 2, "its own name in brackets"),
        ('["my q"]', 1, "cannot name a column"),
        ("\n[player]", 2, "needs for itself"),
        ("[agee]", 1, "needs a type"),
        ('[q]\ntext = "?"\ntype = "radio"', 3, "needs a type"),
        ('[q]\ntype = "text"', 1, "needs its question"),
        (f'[p]\n{CHOICE}[q]\n{CHOICE}required = "yes"', 9, "true or false"),
        (f"[q]\n{CHOICE}requierd = true", 5, "Did you mean required"),
        (f'[q]\n{CHOICE}when = "later"', 5, "before, after or quiz"),
        (f"[q]\n{CHOICE}min = 1", 5, "cannot have min"),
        (f'[q]\n{CHOICE}answer = "c"', 5, "nobody could give"),
        (f'[q]\n{CHOICE}when = "quiz"', 5, "needs its right answer"),
        (f'[q]\n{CHOICE}answer = "a"\nprivate = true', 6, "cannot be private"),
        ('[q]\ntype = "choice"\ntext = "?"\noptions = ["a", "a "]', 4, "stands twice"),
        ('[q]\ntype = "scale"\ntext = "?"\nmax = 100', 4, "2 to 21 steps"),
        ('[q]\ntype = "number"\ntext = "?"\nmin = 5\nmax = 1', 5, "max below its min"),
        ('[q]\ntype = "number"\ntext = "?"\nmax = inf', 4, "a number"),
        ('[q]\ntype = "number"\ntext = "?"\nanswer = nan', 4, "a number"),
    ],
)
def test_a_broken_file_is_refused_with_its_line(tmp_path, text, line, cause):
    with pytest.raises(InputError, match=f"^questions.toml, line {line}: .*{cause}"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("typed", "mark", "stored"),
    [
        ("2,50", ".", "2.5"),
        ("2.5", ",", "2.5"),
        ("1,500", ",", "1.5"),
        ("1,500", ".", None),
        ("1.500", ",", None),
        ("0,125", ".", "0.125"),
        (" −٣٫٥ ", ".", "-3.5"),
        ("100", ".", "100"),
        ("-0", ".", "0"),
        ("1e3", ".", None),
        ("NaN", ".", None),
        ("-6", ".", None),
    ],
)
def test_a_number_is_read_as_it_was_meant_or_asked_again(typed, mark, stored):
    question = Question("q", "number", "?", min=-5, decimals=True)
    if stored is None:
        with pytest.raises(Unfit):
            question.read(typed, mark)
    else:
        assert question.read(typed, mark) == stored


@given(st.sampled_from(list(STANDARD.values())), st.text() | st.integers(0, 130).map(str))
def test_what_is_stored_is_an_answer_that_the_database_can_hold(question, typed):
    try:
        stored = question.read(typed)
    except Unfit:
        return
    assert "\0" not in stored and question.read(stored) == stored
    assert question.name != "age" or not stored or 10 <= int(stored) <= 120


def test_a_quiz_answer_may_differ_in_spelling_only(tmp_path):
    text = (
        '[a]\ntype = "text"\ntext = "?"\nanswer = "Side road"\n[b]\ntype = "number"\ntext = "?"\nanswer = 3.0'
    )
    words, number = read(tmp_path, text)
    assert words.is_right(words.read(" side  ROAD")) and not words.is_right("road")
    assert number.is_right(number.read("03")) and not number.is_right(number.read("30"))


def test_a_private_question_cannot_hide_a_column_of_the_payment_list(tmp_path):
    for name in next(PaymentList(Room().session, {}).rows()):
        with pytest.raises(InputError, match=f"line 1: .{name}. is a name that turnlab needs"):
            read(tmp_path, f'[{name}]\ntype = "text"\ntext = "How?"\nprivate = true')
