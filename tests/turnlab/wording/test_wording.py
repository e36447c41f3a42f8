import re

import pytest

import settings
from analysis import InputError
from tests.support.room import Room
from turnlab.briefing import quiz, terms
from turnlab.briefing.instructions import instructions
from turnlab.design.config import OUTCOMES, PAY_RULES
from turnlab.presets import APPS
from turnlab.wording import Wording
from turnlab.wording.files import PLACEHOLDER, default_texts, offer_to_edit, study_texts


def shown(stage=1, first=True, **config):
    session = Room(4, **config).session
    return instructions(session, session.design.stages[stage], Wording(session.opened), first=first)


@pytest.mark.parametrize("app", APPS)
def test_german_has_the_same_texts_and_blanks(app):
    english, german = (
        {key: set(PLACEHOLDER.findall(text)) for key, text in default_texts(app, language).items()}
        for language in ("en", "de")
    )
    assert english == german


@pytest.mark.parametrize("app", APPS)
@pytest.mark.parametrize("language", ["en", "de"])
def test_no_text_suggests_taking_turns_or_cooperating(app, language):
    leading = r"\bturns?\b(?! green)|alternat|rotat|swap|switch|every other"
    leading += "|[ck]ooper|defect|wechsel|reihum|tausch|prisoner"
    assert [
        text for text in default_texts(app, language).values() if re.search(leading, text, re.IGNORECASE)
    ] == []


@pytest.mark.parametrize("language", ["en", "de"])
@pytest.mark.parametrize("config", settings.SESSION_CONFIGS, ids=lambda config: config["name"])
def test_every_blank_is_filled_in(config, language):
    extras = {
        "language": language,
        "round_seconds": 7.5,
        "practice_rounds": 2,
        "continue_chance": 0.9,
        "starting_points": 9,
    }
    session = Room(4, config["app_sequence"][0], **config | extras).session
    words = Wording(session.opened)
    for stage in session.design.stages.values():
        asked = quiz.for_stage(session, stage, words, first=True)
        assert "{" not in instructions(session, stage, words, first=True) + "".join(
            q.text + q.explanation for q in asked
        )
        assert all(question.answer in question.options for question in asked)


def test_instructions_say_what_the_papers_did():
    pairs, fours = shown(), shown(group_size=4, payoffs="route_choice_4")
    assert "If everyone takes Route 1, everyone gets 0 points." in pairs
    assert "If 3 of the 4 players take Route 1, everyone gets 0 points." in fours
    for text in (pairs, fours):
        assert "highest possible, 100 points" in text
        assert "average of 100 points per round with variable" in text
        assert "100 points are worth 0.01\N{NO-BREAK SPACE}EUR" in text


def test_instructions_follow_the_settings():
    text = shown(
        payoffs="7,41.5/-3,-9", hint=False, green_feedback=False, real_world_currency_per_point=0.000025
    )
    assert all(
        part in text
        for part in (">41.5</td>", "everyone gets 7 points", "19.25 points", "10000 points are worth 0.25")
    )
    assert not re.search("situation|green", text + shown(vary_hint=True, vary_green=True))
    assert not re.search("Route|road|<svg", shown(app="prisoners_dilemma", payoffs="pd_alternating"))
    assert "computer program makes the choices of 1 of the 2" in shown(agents="learner")
    assert ">41,5</td>" in shown(payoffs="7,41.5/-3,-9", language="de")


def test_the_offered_files_change_nothing_until_a_text_is_uncommented(tmp_path):
    offer_to_edit(tmp_path)
    path = tmp_path / "wording" / "route_choice.de.toml"
    assert Wording.for_study(tmp_path, "route_choice", "de").texts == default_texts("route_choice", "de")
    edited = re.sub(r"(?m)^# (\w+ = )", r"\1", path.read_text("utf-8")).replace("Autobahn", "Schnellstraße")
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        path.write_text(edited, encoding)
        offer_to_edit(tmp_path)
        assert study_texts(tmp_path, "route_choice", "de")["choice.one_detail"] == "Schnellstraße"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'[play]\nchose = "x"', "no text play.chose"),
        (b'[play]\nround = "{runde}"', r"cannot fill in \{runde\}.*\{round\}"),
        (b"[play]\nround = Runde", "line 2"),
        (b'round = "x"', "section"),
        (b'[play]\nround = "\xfc"', "UTF-8"),
    ],
)
def test_a_broken_wording_file_is_explained(tmp_path, content, cause):
    (tmp_path / "wording").mkdir()
    (tmp_path / "wording" / "route_choice.en.toml").write_bytes(content)
    with pytest.raises(InputError, match=f"route_choice.en.toml.*{cause}"):
        study_texts(tmp_path, "route_choice", "en")


def test_wording_stays_text():
    words = Wording(Room().log[0]._replace(wording={"page.next": "<b>{x.__class__}</b> & **{x}**"}))
    assert (
        words.html("page.next", x="<i>")
        == "&lt;b&gt;{x.__class__}&lt;/b&gt; &amp; <strong>&lt;i&gt;</strong>"
    )


def test_one_round_and_one_miss_are_told_in_the_singular():
    text = shown(matches=3, rounds=1, round_seconds=5, max_misses=1) + shown(rounds=1)
    assert not re.search("1 (rounds|times)", text)
    assert text.count("one round") == 2 and "Your game then ends." in text


def test_a_studys_own_text_also_stands_for_its_special_cases():
    words = Wording(Room().log[0]._replace(wording={"instructions.rounds": "Ours: {rounds}"}))
    assert words.variant("instructions.rounds", "one") == "instructions.rounds"
    assert words.variant("instructions.deadline", "one") == "instructions.deadline_one"


def consent(**config):
    session = Room(4, **config).session
    return terms.consent(session, Wording(session.opened))


@pytest.mark.parametrize("rule", PAY_RULES)
def test_the_consent_promises_the_fee_and_more_only_if_finishing_pays_both(rule):
    assert ("for coming, and can earn more" in consent(finished_pay=rule)) == (rule == "earned")


@pytest.mark.parametrize("outcome", OUTCOMES)
def test_the_consent_names_every_ending_that_costs_the_fee(outcome):
    limits = {"quiz_attempts": 2, "round_seconds": 9}
    assert "not paid" not in consent(**limits)
    assert "not paid" in consent(**limits, **{f"{outcome}_pay": "nothing"})


@pytest.mark.parametrize("paid", ["all", "random"])
def test_someone_who_stops_is_told_that_an_unplayed_match_may_be_drawn(paid):
    session = Room(4, matches=2, pay_matches=paid).session
    said = terms.rule(session, Wording(session.opened), "withdrew")
    assert ("earns no points" in said) == (paid == "random")
