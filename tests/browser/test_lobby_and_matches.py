import pytest

from tests.support.browsing import assert_accessible, play

PHONE = {"viewport": {"width": 360, "height": 640}}
# As in a background tab, only worse: no timer ever fires. The page also counts the tones that it plays.
ASLEEP = """
window.setInterval = () => 0;
window.tones = 0;
OscillatorNode.prototype.start = OscillatorNode.prototype.stop = () => { window.tones += 0.5; };
"""


@pytest.mark.slow
def test_a_background_tab_is_called_back_and_returns_to_the_lobby_if_left_alone(server, open_seat):
    session = server.create("route_choice_online", 4, intro=False, rounds=1, ready_seconds=600)
    waits = open_seat("about:blank", **PHONE)
    waits.page.add_init_script(ASLEEP)
    waits.page.goto(session.links[0])
    waits.shows("min", "#clock")
    waits.shows("We will then ask whether you are ready", "#prompt")
    waits.shows("you have 600 seconds", "#lobby-notes")
    waits.shows("0.15", "#lobby-notes")
    assert_accessible(waits.page)
    waits.page.wait_for_timeout(2100)  # after which the server asks before it matches

    goes = open_seat(session.links[1])
    waits.phase("ready")
    assert any('"ping":true' in message for message in waits.received)
    assert ("Your game is starting" in waits.page.title(), waits.page.evaluate("tones")) == (True, 4)
    waits.page.click("#ready")
    waits.shows("as soon as everyone is ready")
    goes.phase("ready")
    session.act("dismiss", person=2)
    waits.shows("You are now first in line")
    assert waits.page.title() == "Game"

    comes = open_seat(session.links[2])
    for seat in (comes, waits):
        seat.phase("ready")
        seat.page.keyboard.press("Enter")
    comes.shows("but not the 5.00 EUR", "#stop-terms")
    play([waits, comes], "12")
    waits.shows("That was the last round")
    comes.shows("does not change your pay", "#stop-terms")


@pytest.mark.slow
def test_three_matches_with_perfect_strangers_of_which_one_is_paid(server, open_seat):
    settings = {
        "matches": 3,
        "match_lengths": "1, 2, 1",
        "rematching": "perfect_stranger",
        "pay_matches": "random",
    }
    session = server.create("route_choice_2", 4, intro=False, **settings)
    seats = [open_seat(link) for link in session.links]
    for match, rounds in enumerate((1, 2, 1), start=1):
        for seat in seats:
            seat.shows(f"Match {match} of 3", "#match")
            seat.shows(f"Round 1 of {rounds}", "#round")
        play(seats, *["1222"] * rounds)
        if match == 3:
            break
        seats[0].page.reload()
        seats[0].shows(f"Match {match} is over.\nYour points in this match: {300 * rounds}", "#prompt")
        assert_accessible(seats[0].page)
        for seat in seats:
            seat.phase("between")
            seat.page.dblclick("#start")
    assert {seats[0].finish()} < {"5.03", "5.06"}
    assert len({frozenset(group["people"]) for group in session.stored("Formed")}) == 6
    assert len(session.stored()) == 16
