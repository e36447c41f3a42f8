"""Matching with nobody watching: dead connections, ready checks and completed groups."""

import sys
from collections import Counter
from random import Random

import pytest

from tests.support.room import Room
from turnlab.engine.events import Admit, Goodbye, Hello, Leave, Reach, Seen, Stall, Tick


def test_a_mute_page_is_passed_over_and_keeps_its_place():
    room = Room(8, grouping="arrival").arrive(1)
    room.mute.add(1)
    room.wait(8)
    assert room.arrive(2, 3, 4).members() == [[2, 3]]
    assert room.arrive(1).members() == [[2, 3], [1, 4]]


def test_a_background_tab_that_only_answers_when_asked_is_matched():
    room = Room(8, grouping="arrival").arrive(1)
    room.wait(55)
    assert room.arrive(2).members() == [[1, 2]]


def test_round_1_starts_when_all_are_ready():
    room = Room(4, grouping="arrival", ready_seconds=30, round_seconds=10).arrive(1, 2, 3)
    assert [view["phase"] for view in room.views.values()] == ["ready", "ready", "lobby"]
    room.confirm(1, 1, 3).wait(29)
    assert (room.members(), room.views[1]["confirmed"]) == ([], True)
    assert room.confirm(2).views[1]["ms_left"] == 10_000
    assert room.arrive(4).views[3]["phase"] == "ready"  # an answer counts only once it is asked for


@pytest.mark.parametrize("walks_out", [False, True])
def test_whoever_is_left_alone_returns_to_the_head_of_the_lobby(walks_out):
    room = Room(8, grouping="arrival", ready_seconds=30).arrive(1)
    room.do(Goodbye(1))
    room.wait(1)
    room.arrive(2, 3).confirm(3)
    room.do(Leave(2, "withdrew")) if walks_out else room.wait(30)
    assert room.outcomes() == {2: "withdrew" if walks_out else "timed_out"}
    assert (room.views[3]["phase"], room.views[3]["returned"]) == ("lobby", True)
    assert room.arrive(4, 1).confirm(3, 4).members() == [[3, 4]]


def test_a_ready_check_does_not_stretch_the_lobbys_limit():
    room = Room(8, grouping="arrival", ready_seconds=30, lobby_seconds=60).arrive(1)
    assert room.views[1]["ms_left"] == 60_000
    room.wait(50)
    room.arrive(2).confirm(1).wait(10)
    assert (room.outcomes(), room.views[2]["phase"], room.views[2]["ms_left"]) == (
        {1: "no_partner"},
        "lobby",
        50_000,
    )


def test_stopping_the_wait_is_no_short_cut_to_the_pay_for_waiting_it_out():
    room = Room(4, grouping="arrival", lobby_seconds=60, withdrew_pay="bonus").arrive(1)
    assert room.do(Leave(1, "gave_up")) == []
    assert "may_leave" not in room.views[1]


def test_seats_are_freed_until_enough_groups_have_completed():
    room = Room(2, completed_groups=1, rounds=1, intro_seconds=60)
    steps = [
        Admit(1),
        Admit(2),
        Admit(2),
        Leave(1, "declined"),
        Admit(3),
        Hello(2, 1),
        Hello(3, 1),
        Leave(3, "withdrew"),
    ]
    seen = []
    for event in steps:
        room.do(event)
        seen.append(room.session.vacancies())
    assert seen == [1, 0, 0, 1, 0, 0, 0, 2]
    room.do(Admit(4))
    room.do(Admit(5))
    room.arrive(4, 5).play("12", people=[4, 5])
    assert (room.replayed().completed, room.replayed().vacancies()) == (1, 0)


def test_only_an_untouched_page_loses_its_seat():
    room = Room(4, completed_groups=2, intro_seconds=60)
    for person in (1, 2, 3):
        room.do(Admit(person))
    room.wait(50)
    assert room.do(Seen(1)) == room.do(Seen(2, active=False)) == []
    room.do(Reach(3, "consented"))
    room.wait(10)
    assert (room.outcomes(), room.session.vacancies()) == ({2: "timed_out"}, 2)


def test_reloads_hidden_time_and_the_furthest_step_are_kept():
    room = Room(rounds=1)
    for event in (Reach(1, "passed_quiz"), Reach(1, "consented"), Seen(1, 1, 2.5), Seen(1, 1, 4.0)):
        room.do(event)
    person = room.replayed().people[1]
    assert (person.reached, person.reloads, person.hidden_seconds) == ("passed_quiz", 2, 6.5)
    assert room.arrive().session.reached(room.session.people[1]) == "matched"
    assert room.play("11").session.reached(room.session.people[1]) == "completed"


@pytest.mark.parametrize("seed", range(1, 6))
def test_treatments_balance_over_completed_groups(seed):
    """Groups with the hint are far more likely to break."""
    room, dice, admitted = Room(2, completed_groups=8, vary_hint=True, rounds=1, seed=seed), Random(seed), 0
    while room.session.completed < 8:
        while room.session.vacancies():
            room.do(Admit(admitted := admitted + 1))
            room.arrive(admitted)
        group = dice.choice(list(room.session.running()))
        people = [person.number for person in group.people]
        if dice.random() < (0.7 if group.hint else 0.1):
            room.do(Leave(people[0], "withdrew"))
        else:
            room.play("12", people=people)
    assert admitted > 16
    assert Counter(group.hint for group in room.session.groups if group.status == "complete") == {
        False: 4,
        True: 4,
    }


@pytest.mark.parametrize("design", [{}, {"grouping": "arrival"}, {"completed_groups": 2000}, {"matches": 2}])
def test_the_work_for_an_event_does_not_grow_with_the_session(design):
    def lines_run(people):
        room = Room(people + 4, round_seconds=20, lobby_seconds=300, rounds=1, **design)
        room.arrive(*range(1, people + 1)).wait(1)
        lines = 0

        def count(*_):
            nonlocal lines
            lines += 1
            return count

        before = sys.gettrace()
        sys.settrace(count)
        try:
            room.arrive(people + 1, people + 1, people + 2).play("12", people=[1, 2])
            room.do(Leave(3, "withdrew"))
            room.do(Tick())
        finally:
            sys.settrace(before)
        return lines

    assert lines_run(400) == pytest.approx(lines_run(20), rel=0.05)


def test_a_reload_at_the_lobbys_limit_does_not_cost_the_wait():
    room = Room(completed_groups=1, lobby_seconds=60).arrive(1)
    room.wait(59)
    room.arrive(1).do(Goodbye(1))
    room.wait(1)
    assert room.outcomes() == {1: "no_partner"}


def test_people_who_vanish_between_two_stages_get_an_outcome_and_free_their_places():
    room = Room(4, completed_groups=1, rounds=1, merged_payoffs="route_choice_4", intro_seconds=60)
    room.arrive().wait(100)
    room.play("1212").wait(50)
    room.do(Seen(1))
    room.restart()
    room.wait(50)
    room.do(Seen(1))
    room.wait(10)
    assert room.outcomes() == dict.fromkeys((2, 3, 4), "timed_out")
    assert room.session.vacancies() == 4


@pytest.mark.parametrize("step", [Admit(1), Hello(1, 1)])
def test_a_full_study_gives_a_newcomer_the_place_of_a_closed_tab_but_not_of_a_quiet_reader(step):
    room = Room(completed_groups=1, intro_seconds=600, lobby_seconds=300)
    for event in (Admit(2), step, Goodbye(1)):
        room.do(event)
    room.wait(60)
    room.do(Seen(2, active=False))
    assert room.do(Tick(knock=True)) == room.wait(40) == []
    for _ in range(2):
        room.do(Tick(knock=True))
    assert (room.outcomes(), room.session.vacancies()) == ({1: "timed_out"}, 1)


@pytest.mark.parametrize("restarts", [False, True])
def test_the_servers_own_silence_gives_nobodys_place_away(restarts):
    room = Room(completed_groups=1, intro_seconds=600)
    room.do(Admit(1))
    room.do(Admit(2))
    room.wait(200)
    room.do(Seen(1, active=False))
    room.do(Seen(2, active=False))
    room.now += 100
    room.restart() if restarts else room.do(Stall(100))
    assert room.do(Tick(knock=True)) == []
