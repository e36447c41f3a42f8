from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.room import Room
from turnlab.design.config import OUTCOMES
from turnlab.design.pay import Tariff, round_up
from turnlab.engine.events import (
    Admit,
    Dismiss,
    Earn,
    EndGroup,
    EndSession,
    FailQuiz,
    Goodbye,
    Leave,
    Reach,
    Seen,
)
from turnlab.engine.state import Session
from turnlab.presets import preset

PAPER = Tariff(Fraction(5), Fraction(1, 10_000), "EUR", 2)


@pytest.mark.parametrize(
    ("points", "pay"), [(30_000, "8.00"), (100, "5.01"), (50, "5.01"), (49, "5.00"), (-60_000, "5.00")]
)
def test_points_are_rounded_once_and_losses_spare_the_fee(points, pay):
    assert str(PAPER.pay(Fraction(points))) == pay


def test_a_half_cent_rounds_up_even_where_floats_fall_short_of_it():
    assert Decimal(50 * 0.0003) < Decimal("0.015")
    assert Tariff(Fraction(), Fraction("0.0003"), "EUR", 2).pay(Fraction(50)) == Decimal("0.02")


def test_a_currency_without_decimals():
    assert str(Tariff(Fraction(500), Fraction("0.015"), "JPY", 0).pay(Fraction(100))) == "502"


@settings(derandomize=True)
@given(st.integers(-(10**7), 10**7), st.sampled_from(["0.05", "0.10", "0.50", "1.00"]))
def test_pay_is_within_half_a_cent_and_cash_within_a_coin(points, coin):
    pay = PAPER.pay(Fraction(points))
    assert abs(Fraction(pay) - 5 - Fraction(max(points, 0), 10_000)) <= Fraction(1, 200)
    cash = round_up(pay, Decimal(coin))
    assert cash % Decimal(coin) == 0
    assert 0 <= cash - pay < Decimal(coin)


def amounts(room, person):
    """Fee, bonus, waiting, compensation, other and total."""
    assert room.replayed().pay(room.session.people[person]) == room.pay(person)
    return " ".join(map(str, room.pay(person)[1:]))


def test_each_outcome_of_the_online_preset_has_its_link_and_pay():
    links = {f"{outcome}_url": f"https://panel.example/{outcome}" for outcome in OUTCOMES[1:]}
    room = Room(
        8,
        **preset("route_choice_online", rounds=10, completion_url="https://panel.example/finished", **links),
    )
    room.do(Leave(1, "declined"))
    for _ in range(3):
        assert 2 not in room.outcomes()
        room.do(FailQuiz(2))
    room.arrive(3, 4).confirm(3, 4).play(*["12"] * 10, people=[3, 4])
    room.arrive(5, 6).confirm(5, 6).play("12", "12", people=[5, 6]).do(Leave(5, "withdrew"))
    room.do(Admit(7))
    room.do(Admit(9))
    room.do(Leave(9, "turned_away"))
    room.arrive(8).wait(290)
    room.arrive(8).wait(10)
    room.wait(300)
    session = room.replayed()
    assert {number: (outcome, amounts(room, number)) for number, outcome in room.outcomes().items()} == {
        1: ("declined", "0.00 0.00 0.00 0.00 0.00 0.00"),
        2: ("failed_quiz", "0.00 0.00 0.00 0.00 0.00 0.00"),
        3: ("finished", "5.00 0.30 0.00 0.00 0.00 5.30"),
        4: ("finished", "5.00 0.00 0.00 0.00 0.00 5.00"),
        5: ("withdrew", "0.00 0.06 0.00 0.00 0.00 0.06"),
        6: ("partner_left", "5.00 0.00 0.00 0.08 0.00 5.08"),
        7: ("timed_out", "0.00 0.00 0.00 0.00 0.00 0.00"),
        8: ("no_partner", "5.00 0.00 0.75 0.00 0.00 5.75"),
        9: ("turned_away", "0.00 0.00 0.00 0.00 0.00 0.00"),
    }
    for person in session.people.values():
        assert session.link(person) == f"https://panel.example/{session.outcome(person)}"


def test_only_those_who_did_all_that_was_asked_share_the_finishers_link():
    links = Room(completion_url="https://panel.example/done").session.design.links
    assert [outcome for outcome in OUTCOMES if links[outcome]] == ["finished", "no_partner", "partner_left"]


def test_by_default_a_withdrawal_is_made_up_for_and_a_drop_out_pays_as_it_always_has():
    withdrawn, dropped = (Room(round_seconds=5, max_misses=1).arrive().play("12") for _ in range(2))
    withdrawn.do(Leave(2, "withdrew"))
    dropped.choose(1, 1)
    dropped.wait(5)
    assert amounts(withdrawn, 1) == "5.00 0.03 0.00 2.99 0.00 8.02"
    assert amounts(dropped, 1) == "5.00 0.06 0.00 0.00 0.00 5.06"
    assert [room.outcomes() for room in (withdrawn, dropped)] == [
        {1: "partner_left", 2: "withdrew"},
        {1: "partner_left", 2: "timed_out"},
    ]


def test_a_lost_second_stage_is_made_up_for_too():
    room = Room(4, rounds=3, merged_payoffs="route_choice_4").arrive().play("1111")
    room.do(Leave(1, "withdrew"))
    room.play("11", "11", people=[3, 4])
    assert [str(room.pay(person).compensation) for person in (1, 2, 3)] == ["0.00", "0.05", "0.03"]


def test_an_agent_can_take_over_from_someone_who_withdraws():
    room = Room(rounds=2, on_dropout="always_2").arrive().play("11")
    room.choose(1, 1)
    room.do(Leave(2, "withdrew"))
    assert room.outcomes() == {1: "finished", 2: "withdrew"}
    assert room.do(Leave(1, "withdrew")) == []
    assert amounts(room, 1) == "5.00 0.03 0.00 0.00 0.00 5.03"


def test_the_host_ending_a_game_or_sending_someone_home_costs_them_no_fee():
    room = Room(4).arrive(1, 2)
    for event in (Seen(3), Seen(4), EndGroup(0), Dismiss(3)):
        room.do(event)
    assert room.outcomes() == {1: "finished", 2: "finished", 3: "turned_away", 4: "no_partner"}
    assert {str(room.pay(person).total) for person in range(1, 5)} == {"5.00"}


def test_nothing_is_owed_for_a_seat_that_nobody_took_or_to_an_online_visitor_who_never_consented():
    lab, online = Room(), Room(completed_groups=1)
    lab.do(Dismiss(1))
    for event in (Admit(1), Reach(2, "consented"), Dismiss(1), Dismiss(2)):
        online.do(event)
    assert [room.pay(person).total for room in (lab, online) for person in (1, 2)] == [0, 0, 0, 5]


def test_opening_a_page_earns_nothing_except_in_a_log_that_cannot_tell():
    room = Room()
    room.do(Seen(1))
    room.do(Reach(2, "consented"))
    assert [str(room.pay(person).total) for person in (1, 2)] == ["0.00", "5.00"]
    old = Session(room.log[0]._replace(config={"seed": 1}))
    assert str(old.pay(old.people[1]).total) == "5.00"


@pytest.mark.parametrize(("earned", "other", "total"), [("4.00", "4.00", "9.03"), ("-1", "-0.03", "5.00")])
def test_other_apps_money_counts_once_and_spares_the_fee(earned, other, total):
    room = Room(rounds=1).arrive().play("12")
    assert [len(room.do(Earn(1, earned))) for _ in range(2)] == [1, 0]
    assert amounts(room, 1) == f"5.00 0.03 0.00 0.00 {other} {total}"


def test_waiting_is_paid_by_the_second_up_to_the_limit_and_not_to_someone_who_vanished():
    room = Room(6, completed_groups=3, lobby_seconds=100, waiting_pay_per_minute=0.6).arrive(1)
    room.wait(50.9)
    room.arrive(2, 3).do(Goodbye(3))
    room.wait(100)
    room.arrive(4).now += 5000
    room.restart()
    room.arrive(5)
    assert room.outcomes() == {3: "timed_out"}
    assert [str(room.pay(person).waiting) for person in range(1, 6)] == [
        "0.50",
        "0.00",
        "0.00",
        "1.00",
        "0.00",
    ]
    assert [round(room.session.people[person].waited) for person in (1, 3, 4)] == [51, 100, 5000]


def test_leaving_the_practice_is_not_made_up_for():
    room = Room(practice_rounds=50, partner_left_pay="compensated").arrive(1)
    room.do(Leave(1, "withdrew"))
    assert amounts(room, 1) == "5.00 0.00 0.00 0.00 0.00 5.00"


def test_ending_an_online_session_leaves_all_who_consented_their_fee_and_a_link_that_pays_it():
    room = Room(5, completed_groups=9, completion_url="https://panel.example/done").arrive(1, 2, 3)
    for event in (Reach(4, "consented"), Admit(5), EndSession()):
        room.do(event)
    session = room.replayed()
    assert [
        (session.outcome(each), session.reached(each), session.pay(each).total, bool(session.link(each)))
        for each in session.people.values()
    ] == [
        ("finished", "matched", 5, True),
        ("finished", "matched", 5, True),
        ("no_partner", "passed_quiz", 5, True),
        ("no_partner", "consented", 5, True),
        ("turned_away", "arrived", 0, False),
    ]
    assert (session.vacancies(), room.do(EndSession())) == (0, [])


def test_ending_a_session_between_matches_treats_partners_alike():
    room = Room(matches=3, rounds=1, completed_groups=1, partner_left_pay="compensated").arrive().play("11")
    room.go_on(1).do(EndSession())
    assert room.outcomes() == {1: "finished", 2: "finished"}
    assert amounts(room, 1) == amounts(room, 2) == "5.00 0.00 0.00 0.00 0.00 5.00"


@pytest.mark.parametrize("cut_by", ["host", "partner"])
def test_a_match_that_others_cut_short_is_not_drawn_for_pay(cut_by):
    for seed in range(1, 9):
        room = Room(matches=2, rounds=2, pay_matches="random", round_seconds=5, max_misses=1, seed=seed)
        room.arrive().play("12", "12").go_on().choose(1, 1)
        room.do(EndSession()) if cut_by == "host" else room.wait(5)
        assert room.pay(1).points == 600


def test_an_outage_between_matches_is_not_paid_to_someone_who_never_came_back():
    room = Room(matches=2, rounds=1, round_seconds=10, waiting_pay_per_minute=1).arrive().play("11").go_on(1)
    room.mute.add(1)
    room.now += 36_000
    room.restart()
    room.go_on(2).wait(30)
    assert (room.outcomes()[1], room.pay(1).waiting) == ("timed_out", 0)
