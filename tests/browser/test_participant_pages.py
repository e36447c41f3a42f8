"""What every participant page has, in a real browser: the banner, the way to stop, the room, the language."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browsing import assert_accessible, play
from tests.support.network import Network
from tests.support.server import turnlab, until
from tests.turnlab.bridge.project import with_own_app

PHONE = {"viewport": {"width": 360, "height": 640}}


def fits_the_phone(seat):
    return seat.page.evaluate("document.documentElement.scrollWidth") <= 360


def stop(seat):
    seat.page.click("#stop")
    with seat.page.expect_navigation():
        seat.page.click("#stop-yes")


@pytest.mark.slow
def test_held_called_and_stopped_on_a_phone(server, open_seat):
    routes = "C1=900 D1=300 C2=100 D2=100"
    session = server.create("route_choice_2", 18, group_size=18, payoffs=routes, hold_at_instructions=True)
    seat = open_seat(session.links[0], **PHONE)
    page = seat.page
    seat.go_on()
    assert page.is_disabled("#read") and fits_the_phone(seat)

    page.click("#call")
    expect(page.locator("#called")).to_be_visible()
    session.act("helped", person=1)
    session.act("say", person=None, text="<b>Please</b> listen")
    session.act("release")
    seat.shows("<b>Please</b> listen", "#messages")
    expect(page.locator("#called")).to_be_hidden()
    assert_accessible(page)
    page.click("#messages button")
    expect(page.locator("#read")).to_be_enabled()
    seat.go_on()

    page.reload()
    until(lambda: session.stored("Noted"))
    assert page.is_hidden("#messages"), "it was read"
    page.dblclick("#stop")
    page.keyboard.press("Escape")
    assert not session.stored("Left")
    stop(seat)
    seat.shows("You chose to stop.")
    assert [each["reloads"] for each in session.stored("Noted")] == [1], "going on is no reload"


def test_a_lost_reply_costs_no_attempt_at_the_quiz(server, open_seat):
    session = server.create(quiz_attempts=2)
    with Network(server) as network:
        seat = open_seat(network.link(session.links[0]))
        network.lose_reply_to = b"POST"
        seat.go_on()
        seat.on("Instructions")
        seat.go_on()
        seat.answer(quiz_1=300, quiz_2=-200, quiz_3="own")
        network.lose_reply_to = b"POST"
        seat.go_on()
        seat.shows("Attempts left: 1.")
    assert network.lose_reply_to is None and len(session.stored("FailedQuiz")) == 1


@pytest.mark.slow
def test_a_form_survives_a_network_that_goes_silent(server, open_seat):
    session = server.create("route_choice_solo", 1, intro=False, rounds=1)
    with Network(server) as network:
        seat = open_seat(network.link(session.links[0]))
        seat.choose(1)
        seat.go_on("#next")
        seat.page.fill("#strategy", "I kept to the freeway.")

        network.silent = True
        expect(seat.page.locator("#reconnecting")).to_be_visible()
        seat.page.click("button.primary")
        seat.page.wait_for_timeout(10_000)  # longer than the first attempt waits
        assert seat.page.input_value("#strategy") == "I kept to the freeway."
        network.silent = False

        seat.on("Pay")
    assert session.rows("custom_export_questionnaire")[0]["strategy"] == "I kept to the freeway."


@pytest.mark.slow
def test_a_researchers_own_pages_keep_in_touch_too(tmp_path, open_seat):
    with with_own_app(tmp_path) as server, Network(server) as network:
        link = "https://panel.example/done"
        session = server.create("ours_then_own", intro=False, rounds=1, questions="none", completion_url=link)
        ann, bob = seats = [open_seat(network.link(link)) for link in session.links]
        play(seats, "12")
        for seat in seats:
            seat.finish()
            seat.go_on()
        ann.page.fill("[name=name]", "Ann")

        network.silent = True
        ann.page.click(".otree-btn-next")
        expect(ann.page.locator("#reconnecting")).to_be_visible()
        network.silent = False
        ann.on("Together")

        session.act("say", person=2, text="Still there?")
        bob.shows("Still there?", "#messages")
        stop(bob)
        assert bob.page.get_attribute("#complete", "href") == link
        ann.on("Talk")


@pytest.mark.slow
def test_time_in_another_tab_is_recorded(server, open_seat):
    session = server.create()
    page = open_seat(session.links[0]).page
    switch = """hidden => {
        Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
    }"""
    page.evaluate(switch, True)
    page.wait_for_timeout(600)
    page.evaluate(switch, False)
    assert until(lambda: session.stored("Noted"))[0]["hidden_seconds"] >= 0.6


@pytest.mark.slow
def test_an_arabic_study_on_a_phone(server, open_seat):
    arabic = '[consent]\ntext = """\nتحصل على:\n\n- {fee}\n- [المزيد](https://example.org)"""\n'
    (server.study / "wording" / "route_choice.ar.toml").write_text(arabic, "utf-8")
    session = server.create("route_choice_solo", 1, language="ar", rounds=1, agents="always_1")
    seat = open_seat(session.links[0], **PHONE)
    assert seat.page.get_attribute("html", "dir") == "rtl" and seat.page.locator("form li a").count() == 1
    assert_accessible(seat.page)
    seat.go_on()

    # Where the minus of -200 is drawn, and where its last digit is.
    minus, digit = seat.page.locator(".payoffs td").last.evaluate("""cell => ["-", "0"].map(sign => {
        const range = document.createRange(), at = cell.textContent.lastIndexOf(sign);
        range.setStart(cell.firstChild, at), range.setEnd(cell.firstChild, at + 1);
        return range.getBoundingClientRect().x;
    })""")
    assert minus < digit and fits_the_phone(seat)
    seat.read_and_pass()
    seat.choose(2)
    seat.finish()
    assert re.sub(r"[\u200f\s]", "", seat.text("#pay")) == "5.00€" and fits_the_phone(seat)


@pytest.mark.slow
def test_playing_alone_ends_beside_the_model(server, open_seat):
    seat = open_seat(re.search(r"Play alone +(\S+)", server.output)[1], **PHONE)
    seat.page.click("#start")
    play([seat], "1", "2", "1")
    seat.phase("choose", 4)
    stop(seat)
    seat.shows("In 100 simulated games of the same length", "#beside-model")
    own = seat.page.locator("#beside-model svg").first.locator('rect[y="0"]')
    assert [cell.get_attribute("class") for cell in own.all()] == ["key-1", "key-2", "key-1"]
    assert fits_the_phone(seat)
    assert_accessible(seat.page)


@pytest.mark.slow
def test_a_french_study_of_stranger_matches_with_two_own_questions(server, open_seat):
    assert turnlab("translate", "fr", "--dir", server.study).returncode == 0
    wording = server.study / "wording" / "route_choice.fr.toml"
    wording.write_text(wording.read_text("utf-8").replace('"Your pay"', '"Votre gain"'), "utf-8")
    (server.study / "french.toml").write_text(
        '[risque]\ntype = "scale"\ntext = "Aimez-vous le risque ?"\nwhen = "before"\nrequired = true\n'
        '[trajet]\ntype = "number"\ntext = "Combien de kilomètres ?"\ndecimals = true\n',
        "utf-8",
    )
    design = {"matches": 3, "rematching": "stranger", "rounds": 1, "starting_points": 12_000}
    session = server.create(participants=4, language="fr", questions="french.toml", **design)
    seats = [open_seat(link) for link in session.links]
    for risk, seat in enumerate(seats, start=1):
        seat.go_on()
        seat.page.check(f'[name="risque"][value="{risk}"]')
        seat.go_on()
        seat.read_and_pass()
    assert_accessible(seats[0].page)
    for match in (1, 2, 3):
        play(seats, "2222")
        for seat in seats if match < 3 else ():
            seat.phase("between")
            seat.page.click("#start", delay=600)
    seats[0].shows("11 400", "#total")
    seats[0].go_on("#next")
    seats[0].page.fill('[name="trajet"]', "12,5")
    assert_accessible(seats[0].page)
    seats[0].go_on()

    seats[0].shows("Votre gain6,14 €")
    answers = session.rows("custom_export_questionnaire")
    assert [(row["risque"], row["trajet"]) for row in answers] == [
        ("1", "12.5"),
        ("2", ""),
        ("3", ""),
        ("4", ""),
    ]
