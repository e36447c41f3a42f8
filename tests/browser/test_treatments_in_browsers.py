import re

import pytest

from tests.support.browsing import assert_accessible, play

pytestmark = pytest.mark.slow


def test_two_pairs_merge_and_the_early_pair_is_told_why_it_waits(server, open_seat):
    session = server.create("route_choice_transfer", 4, rounds=2, intro=False)
    seats = [open_seat(link) for link in session.links]
    play(seats[:2], "12", "21")
    for seat in seats[:2]:
        seat.go_on("#next")
        seat.shows("Some may still be playing part 1")
    assert_accessible(seats[0].page)
    play(seats[2:], "11", "12")
    for seat in seats[2:]:
        seat.go_on("#next")
    play(seats, "1122")
    seats[3].page.context.close()
    seats[3] = open_seat(session.links[3])
    play(seats, "2211", first=2)
    assert [seat.finish() for seat in seats] == ["5.04", "5.04", "5.05", "5.01"]


def test_newcomers_and_the_experienced_get_their_own_instructions(server, open_seat):
    session = server.create(
        "route_choice_transfer",
        2,
        rounds=1,
        group_size=2,
        agents="always_2",
        merged_payoffs="1,2,3/4,5,6",
        newcomers=1,
    )
    old, new = (open_seat(link) for link in session.links)
    for seat in (old, new):
        seat.go_on()
    new.shows("You join for the second part")
    new.read_and_pass(1, 6)
    old.shows("A second part follows")
    old.read_and_pass()
    old.choose(1)
    old.go_on("#next")
    old.shows("Instructions for part 2")
    old.read_and_pass(1, 6)
    play([old, new], "12")
    assert [seat.finish() for seat in (old, new)] == ["5.03", "5.00"]


def test_guidance_in_german_after_practice(server, open_seat):
    session = server.create(
        "route_choice_guidance", 2, language="de", practice_rounds=1, rounds=2, intro=False
    )
    seats = [open_seat(link) for link in session.links]
    for seat in seats:
        seat.shows("Übungsrunde 1 von 1")
        seat.choose(2)
        seat.shows("Ab jetzt zählen die Punkte")
        seat.page.keyboard.press("Enter")
    seats[1].shows("Runde 1 von 2", "#round")
    seats[1].shows("Kostet 200 Punkte", '[data-choice="1"]')
    seats[1].shows("Wir empfehlen Route 2", "[role=status]")
    assert_accessible(seats[1].page)
    play(seats, "11")
    seats[1].shows("0 laut Tabelle, abzüglich 200 Gebühr")
    seats[0].page.context.close()
    seats[0] = open_seat(session.links[0])
    play(seats, "21", first=2)
    assert seats[1].page.get_attribute("html", "lang") == "de"
    assert [seat.finish() for seat in seats] == ["5,00", "5,01"]


def test_changing_payoffs_are_announced(server, open_seat):
    session = server.create("route_choice_changing", 2, change_every=1, intro=False)
    seats = [open_seat(link) for link in session.links]
    play(seats, "11")
    seats[0].page.context.close()
    seats[0] = open_seat(session.links[0])
    seats[0].shows("The points have changed: table 2 applies", "#prompt")
    assert seats[0].page.locator("#table td").all_inner_texts() == ["200", "300", "-100", "-200"]
    play(seats, "11", first=2)
    seats[0].shows("Highest possible group total", "#star")


def test_the_printed_link_starts_a_game_alone(server, open_seat):
    seat = open_seat(re.search(r"Play alone +(\S+)", server.output)[1])
    seat.page.click("#start")
    seat.shows("The other player is a computer program", "#agents")
    seat.choose(2)
    seat.shows("-100 points")


def test_by_arrival_nobody_is_stuck_behind_those_who_decline_or_leave(server, open_seat):
    link = "https://panel.example/done?code=A&x=<1>"
    session = server.create("route_choice_2", 5, grouping="arrival", rounds=1, completion_url=link)
    declines, leaves, *stay = (open_seat(each) for each in session.links)
    declines.go_on("button[value=False]")
    declines.shows("You chose not to take part")
    assert declines.page.locator("#complete").count() == 0

    leaves.go_on()
    leaves.read_and_pass()
    leaves.phase("lobby")
    leaves.page.goto("about:blank")
    for seat in stay:
        seat.go_on()
        seat.read_and_pass()
    play(stay[:2], "12")
    stay[2].page.click("#leave")
    stay[2].shows("You stopped waiting")
    leaves.page.goto(session.links[1])
    leaves.shows("not enough people")
    assert leaves.page.get_attribute("#complete", "href") == link
    assert [seat.finish() for seat in stay] == ["5.03", "5.00", "5.00"]
    assert leaves.text("#pay").split()[0] == "5.00"


def test_an_agent_takes_the_seat_of_a_closed_browser(server, open_seat):
    settings = {"round_seconds": 2, "max_misses": 1, "on_dropout": "always_2", "rounds": 3, "intro": False}
    session = server.create("route_choice_2", 2, **settings)
    goes = open_seat(session.links[1])
    goes.phase("lobby")
    goes.page.context.close()
    stays = open_seat(session.links[0])
    stays.shows("s left", "#clock")
    stays.choose(1)
    stays.shows("The other player is a computer program", "#agents")
    play([stays], "1", "1", first=2)
    assert stays.finish() == "5.06"
    returned = open_seat(session.links[1])
    returned.shows("The time ran out too often")
    assert returned.finish() == "5.00"
    assert [row["chosen_by"] for row in session.rows()[1::2]] == ["timeout", "agent", "agent"]


def test_a_varied_hint_can_be_read_again_by_its_own_group_only(server, open_seat):
    session = server.create("route_choice_solo", 2, vary_hint=True, intro=False)
    told = []
    for seat in map(open_seat, session.links):
        seat.choose(1)
        seat.phase("choose", 2)
        before = "situation-dependent" in seat.page.content()
        seat.page.reload()
        told.append((before, "situation-dependent" in seat.page.content()))
    assert sorted(told) == [(False, False), (True, True)]
