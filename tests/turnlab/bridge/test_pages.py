"""The pages around the game: questions, the quiz's limit, stopping, holding, and each outcome's last page."""

import re

import pytest
import requests

from tests.support.sockets import Socket, Tab, play, seated

RIGHT = {"quiz_1": "0", "quiz_2": "-200", "quiz_3": "own"}
WRONG = RIGHT | {"quiz_1": "300"}
QUESTIONS = """
[commute]
type = "choice"
text = "How do you *commute*?"
options = { car = "By car", bike = "By <b>bike</b>" }
when = "before"
required = true

[age]

[km]
type = "number"
text = "How far?"
decimals = true
min = 0

[iban]
type = "text"
text = "Your account"
private = true

[at_once]
type = "choice"
text = "Does everyone choose at once?"
options = ["Yes", "No"]
answer = "Yes"
"""


@pytest.fixture
def asking(any_lab):
    (any_lab.study / "asking.toml").write_text(QUESTIONS)
    return lambda **settings: any_lab.create(questions="asking.toml", **settings)


def tabs_of(session):
    return [Tab(session.server, code) for code in session.codes]


def at_quiz(session):
    return tabs_of(session)[0].submit(consent="True").submit()


def beat(tab, **message):
    with Socket(tab.server, tab.attribute("data-advance-socket")) as socket:
        socket.send(message)
        return socket.receive()


def test_own_questions_reach_the_export_and_private_ones_do_not(asking, any_lab):
    session = asking(rounds=1)
    (any_lab.study / "asking.toml").write_text("")  # the session keeps what it was opened with
    ann, bob = tabs = tabs_of(session)
    for tab in tabs:
        assert tab.submit(consent="True").attribute("data-step") == "before"
        assert tab.submit(consent="True").attribute("data-step") == "before", "a repeat answers nothing"
    assert "<em>commute</em>" in ann.html and "By &lt;b&gt;bike" in ann.html
    assert "Please choose an answer." in ann.submit(commute="train").html
    assert (
        "The right answer is: Yes" in ann.submit(commute="bike").submit().submit(**RIGHT, at_once="No").html
    )
    bob.submit(commute="car").submit()
    for tab in tabs:
        tab.submit(**RIGHT, at_once="Yes").connect()
    play([tab for tab in tabs if tab.wait_for(phase="choose")], (1, 2))

    refused = ann.submit().submit(age="31", km="1,500", iban='DE02 "1203"').html
    assert "no marks between the thousands" in refused and 'value="DE02 &quot;1203&quot;"' in refused
    assert ann.submit(age="31", km="12,50", iban="DE02 1203").page == "Pay"

    first, second = session.rows("custom_export_questionnaire")
    assert list(first)[6:] == ["age", "gender", "game_theory", "strategy", "commute", "km", "at_once"]
    assert list(first.values())[3:] == ["1", "2", "1", "31", "", "", "", "bike", "12.5", "No"]
    assert (second["commute"], second["at_once"], second["km"]) == ("car", "Yes", "")
    otrees = any_lab.request("GET", f"/api/export_wide?session_code={session.code}").text
    log = str(any_lab.sql("SELECT data FROM turnlab_log WHERE session = ?", session.code))
    assert ",31," in otrees and "DE02" not in otrees + log + ann.html
    private = "SELECT name, value FROM turnlab_personal WHERE session = ? AND kind = 'private'"
    assert any_lab.sql(private, session.code) == [("iban", "DE02 1203")]


def test_whoever_stops_is_asked_only_what_is_needed_to_pay_them(asking):
    paid, _ = tabs_of(asking())
    unpaid, _ = tabs_of(asking(declined_pay="nothing"))
    assert re.findall(r'<input id="[\w-]+" name="(\w+)"', paid.submit(consent="False").html) == ["iban"]
    assert paid.submit(iban="DE02").attribute("data-pay") == "5.00"
    assert unpaid.submit(consent="False").attribute("data-pay") == "0.00"


def test_a_broken_questions_file_is_refused_with_its_line(lab):
    (lab.study / "broken.toml").write_text('[risk]\ntype = "scale"\ntext = "Risk?"\nmaxx = 5\n')
    request = {"session_config_name": "route_choice_2", "num_participants": 2}
    request["modified_session_config_fields"] = {"questions": "broken.toml"}
    refusal = lab.request("POST", "/api/sessions", json=request)
    assert refusal.status_code == 400
    assert refusal.text == "broken.toml, line 4: [risk] cannot have maxx. Did you mean max?"


def test_the_quiz_explains_late_and_ends_at_its_limit(lab):
    link = "https://panel.example/failed"
    session = lab.create(
        quiz_attempts=3, quiz_explains_after=2, failed_quiz_url=link, failed_quiz_pay="nothing"
    )
    tab = at_quiz(session)

    overlooked = tab.submit(quiz_1="300").html
    assert "Attempts left: 3." in overlooked and "not right" not in overlooked
    for _ in ("sent", "sent again, because the reply was lost"):
        first = tab.submit(**WRONG, attempt="a").html
        assert (
            "Attempts left: 2." in first and "This answer is not right." in first and "It shows" not in first
        )
    assert "It shows 0 points." in tab.submit(**WRONG, attempt="b").html
    tab.submit(**WRONG, attempt="c")

    assert (tab.attribute("data-outcome"), tab.attribute("data-pay")) == ("failed_quiz", "0.00")
    assert link in tab.html and len(session.stored("FailedQuiz")) == 3


@pytest.mark.parametrize("pages_passed", range(4))
def test_one_can_stop_on_every_page_before_the_game(lab, pages_passed):
    links = {
        f"{name}_url": f"https://panel.example/{name}" for name in ("declined", "withdrew", "completion")
    }
    tab = tabs_of(lab.create(withdrew_pay="bonus", **links))[0]
    for answers in [{"consent": "True"}, {}, RIGHT][:pages_passed]:
        tab.submit(**answers)
    outcome, pay = ("withdrew", "0.00") if pages_passed else ("declined", "5.00")
    assert ("but not the 5.00" in tab.html.partition("<dialog")[2]) == (outcome == "withdrew")

    tab.submit(stop="1")

    assert (tab.page, tab.attribute("data-outcome"), tab.attribute("data-pay")) == ("Pay", outcome, pay)
    assert re.findall(r"panel.example/(\w+)", tab.html) == [outcome]


def test_stopping_in_mid_game_costs_the_partner_nothing(lab):
    ann, bob = tabs = seated(lab.create(intro=False, rounds=11))
    play(tabs, (1, 2))
    assert (ann.submit(stop="1").page, ann.attribute("data-pay")) == ("Pay", "5.03")
    bob.wait_for(phase="over")
    assert bob.submit().submit(stop="1").attribute("data-outcome") == "partner_left"
    assert bob.attribute("data-pay") == "5.10" and "rounds that you could not play" in bob.html
    assert requests.get(lab.url + bob.path).headers["cache-control"] == "no-store"


def test_the_host_holds_the_room_speaks_to_it_and_is_called(lab):
    session = lab.create(hold_at_instructions=True)
    ann, bob = (tab.submit(consent="True") for tab in tabs_of(session))
    assert ann.submit().page == "Instructions"
    assert session.act("say", person=2, text="For you").ok and session.act("say", person=None, text="All").ok

    news = beat(ann, call=True)
    assert (news["held"], news["calling"], news["messages"]) == (True, True, ["All"])
    assert (beat(bob)["messages"], beat(bob)["calling"]) == (["For you", "All"], False)
    assert session.act("release").ok and ann.submit().page == "Quiz"


def test_a_mail_scanner_starts_no_timer_and_a_browser_does(lab):
    session = lab.create(intro_seconds=600)
    tab = tabs_of(session)[0]
    assert not session.stored("Admitted")
    beat(tab, active=True)
    assert [each["person"] for each in session.stored("Admitted")] == [1]


def test_only_sensible_reports_of_a_tab_are_stored(lab):
    session = lab.create()
    tab = tabs_of(session)[0]
    for hidden in (-1, "7", 1e9, float("nan"), None):
        assert beat(tab, hidden=hidden, reloads=500, active=True)["beat"]
    beat(tab, hidden=2.5, reloads=1)
    assert [(each["reloads"], each["hidden_seconds"]) for each in session.stored("Noted")] == [(1, 2.5)]


def test_a_form_from_someone_whose_session_has_ended_leads_to_their_last_page(lab):
    tab = at_quiz(session := lab.create())
    assert session.act("dismiss", person=1).ok and beat(tab)["left"]
    assert tab.submit(**WRONG).attribute("data-outcome") == "turned_away"
    assert not session.stored("FailedQuiz")


def test_scripts_get_the_answers_and_participants_do_not(lab):
    session = lab.create("route_choice_paper_4", 4)
    path = f"/turnlab/answers/{session.code}"
    assert requests.get(lab.url + path).status_code == 403
    answers = lab.request("GET", path).json()["quiz"]["1"]
    assert answers == {"quiz_1": "0", "quiz_2": "100", "quiz_3": "own"}
    assert at_quiz(session).submit(**answers).page == "Play"


def test_the_last_page_says_that_the_host_ended_the_game(lab):
    session = lab.create(intro=False, questions="none")
    tabs = seated(session)
    play(tabs, (1, 2))
    assert session.act("end_session").ok
    tabs[0].finish()
    cause = re.search(r'id="cause"[^>]*>([^<]*)', requests.get(session.links[0]).text)[1]
    assert "early" in cause and "not your fault" in cause
