import re
import sqlite3

import pytest
from playwright.sync_api import expect

from tests.support.browsing import assert_accessible, play
from tests.support.server import LabServer


@pytest.fixture
def start(server, open_seat):
    def started(config="route_choice_2", participants=2, **settings):
        session = server.create(config, participants, intro=False, **settings)
        return session, [open_seat(link) for link in session.links]

    return started


def test_green_follows_the_optimum_with_a_cue_that_needs_no_colour(start):
    _, seats = start()
    play(seats, "12")
    for seat in seats:
        seat.shows("Highest possible group total", "#star")
        expect(seat.page.locator("body")).to_have_css("background-color", "rgb(165, 224, 176)")
    play(seats, "11", first=2)
    expect(seats[0].page.locator("body")).to_have_css("background-color", "rgb(244, 245, 247)")
    assert seats[0].text("#star") == ""


def test_what_is_switched_off_never_reaches_the_browser(start):
    _, seats = start(
        green_feedback=False, hint=False, show_table=False, show_others=False, rounds=2, continue_chance=0.999
    )
    play(seats, "12")
    seats[0].shows("+300 points")
    assert seats[0].text("#round") == "Round 2"
    assert not re.search("green|optim|others|table|situation", "".join(seats[0].received))
    assert all('"rounds":null' in message for message in seats[0].received if '"rounds"' in message)
    assert not re.search("green|group total|situation|<table", seats[0].page.content())


def test_a_held_key_or_a_double_click_plays_one_round(start):
    session, (seat,) = start("route_choice_solo", 1)
    seat.phase("choose")
    for _ in range(10):
        seat.page.keyboard.down("1")
        seat.page.wait_for_timeout(20)
    seat.page.keyboard.up("1")
    seat.phase("choose", 2)
    seat.tab_to('[data-choice="2"]')
    for _ in range(10):
        seat.page.keyboard.down("Enter")
        seat.page.wait_for_timeout(20)
    seat.page.keyboard.up("Enter")
    seat.phase("choose", 3)
    seat.page.dblclick('[data-choice="1"]', delay=30)
    seat.page.keyboard.press("Control+2")
    seat.page.reload()
    seat.phase("choose", 4)
    assert [row["choice"] for row in session.rows() if row["chosen_by"] == "person"] == ["1", "2", "1"]


def test_a_double_click_after_the_practice_does_not_give_up_the_lobby(server, open_seat):
    session = server.create(intro=False, practice_rounds=1, grouping="arrival")
    seat = open_seat(session.links[0])
    seat.choose(1)
    seat.phase("over")
    seat.page.evaluate("""() => ["start", "leave"].forEach((id, k) =>
        document.getElementById(id).dispatchEvent(new MouseEvent("click", {detail: k + 1})))""")
    seat.phase("lobby")
    assert "result" not in seat.text("[role=status]")
    seat.page.reload()
    seat.phase("lobby")


def test_a_reload_a_second_tab_and_a_closed_browser_restore_the_game(start, open_seat):
    session, (first, second) = start(show_history=True)
    play([first, second], "12")
    first.choose(2, 2)
    first.shows("Waiting for the other player")
    assert_accessible(first.page)
    before = first.text("main")
    twin = open_seat(session.links[0])
    twin.phase("wait", 2)
    first.page.reload()
    first.phase("wait", 2)
    assert first.text("main") == twin.text("main") == before

    second.page.context.close()
    open_seat(session.links[1]).choose(1, 2)
    for tab in (first, twin):
        tab.shows("-100 points")
        assert tab.text("#total") == "200"


@pytest.mark.slow
def test_browsers_carry_on_after_a_kill_and_a_click_in_the_outage_counts_once(open_seat, tmp_path):
    with LabServer(tmp_path / "study") as server:
        session = server.create(intro=False, rounds=3)
        seats = [open_seat(link) for link in session.links]
        reader = open_seat(server.create().links[0])
        play(seats, "12")
        seats[0].choose(2, 2)
        seats[1].phase("choose", 2)
        server.kill()

        seats[1].page.wait_for_selector("#reconnecting")
        for key in "122":
            seats[1].page.keyboard.press(key)
        reader.page.click("button.primary")
        reader.page.wait_for_selector("#reconnecting")
        server.start()

        play(seats, "12", first=3)
        seats[1].page.wait_for_selector("#reconnecting", state="hidden")  # the heartbeat returns on its own
        reader.on("Instructions")
        assert [seat.finish() for seat in seats] == ["5.05", "5.01"]
        assert "".join(row["choice"] for row in session.rows()) == "122112"


def test_a_refused_write_shows_that_we_are_retrying(server, start):
    session, seats = start()
    seats[0].choose(1)
    seats[1].phase("choose")
    other_writer = sqlite3.connect(server.study / "db.sqlite3")
    try:
        other_writer.execute("BEGIN IMMEDIATE")
        seats[1].choose(2)
        seats[1].page.wait_for_selector("#reconnecting")
        assert seats[0].text("#payoff") == ""
    finally:
        other_writer.close()
    seats[0].shows("+300 points")
    seats[1].page.wait_for_selector("#reconnecting", state="hidden")
    assert len(session.rows()) == 2
