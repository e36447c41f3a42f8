import pytest

from tests.support.room import Room
from turnlab.engine.events import Choose, Hello, Stall, from_browser


def test_a_round_closes_with_the_last_choice_and_pays_the_papers_payoffs():
    room = Room(rounds=4).arrive().play("11", "12", "21", "22")
    assert [row["payoff"] for row in room.rows()] == [0, 0, 300, -100, -100, 300, -200, -200]
    assert [row["optimum"] for row in room.rows()[::2]] == [0, 1, 1, 0]
    assert [(view["phase"], view["cause"], view["total"]) for view in room.views.values()] == [
        ("over", "complete", 0)
    ] * 2


def test_fours_follow_their_table():
    room = Room(4, group_size=4, payoffs="route_choice_4").arrive().play("1122", "1112")
    assert [row["payoff"] for row in room.rows()] == [300, 300, -100, -100, 0, 0, 0, 0]


def test_an_open_choice_changes_nothing_that_the_other_can_see():
    seen = []
    for choices in ((), (1,), (2,)):
        room = Room(show_history=True).arrive().play("12")
        for choice in choices:
            room.choose(1, choice)
            assert list(room.sent) == [1]
        seen.append(room.arrive(2).views[2])
    assert seen[0] == seen[1] == seen[2]


@pytest.mark.parametrize(
    "late", [Choose(1, 1, 1, 2), Choose(1, 1, 2, 2), Choose(1, 1, 3, 2), Choose(2, 2, 2, 1)]
)
def test_a_repeated_late_or_early_choice_makes_no_record(late):
    room = Room().arrive().play("11")
    room.choose(1, 1)
    assert room.do(late) == []
    assert (room.views[1]["phase"], room.views[1]["choice"], room.views[2]["phase"]) == ("wait", 1, "choose")


@pytest.mark.parametrize(
    "message",
    [
        None,
        [],
        "hello",
        {"type": ["choose"]},
        {"type": "choose", "choice": 1},
        *(
            {"type": "choose", "stage": 1, "round": 1, "choice": bad}
            for bad in (0, 3, True, 1.0, "1", None, [1])
        ),
        {"type": "choose", "stage": 1, "round": "1", "choice": 1},
        {"type": "start", "match": "2"},
    ],
)
def test_a_malformed_message_is_no_event(message):
    assert from_browser(message, 1, 1) is None


def test_a_message_cannot_name_its_sender_and_a_bad_time_is_dropped():
    message = {"type": "choose", "stage": 1, "round": 1, "choice": 2, "person": 9, "ms": -5}
    assert from_browser(message, 3, 1) == Choose(3, 1, 1, 2, None)


def test_switches_keep_facts_out_of_the_view():
    hidden = Room(green_feedback=False, show_table=False, show_others=False).arrive().play("12").views[1]
    assert hidden["last"] == {"round": 1, "choice": 1, "payoff": 300}
    assert not {"table", "history"} & hidden.keys()
    shown = Room(show_history=True).arrive().play(*["12"] * 12).views[1]
    assert shown["last"] == {"round": 12, "choice": 1, "payoff": 300, "others_on_1": 0, "green": True}
    assert [result["round"] for result in shown["history"]] == list(range(3, 13))
    assert shown["table"] == [[0, 300], [-100, -200]]


def test_a_reload_gets_the_same_view():
    room = Room().arrive().play("12")
    room.choose(1, 2)
    before = room.views[1]
    room.restart()
    assert room.do(Hello(1, 1)) == []
    assert room.sent == {1: before}


def test_a_missed_deadline_repeats_the_last_choice_and_a_racing_choice_has_one_outcome():
    room = Room(round_seconds=10).arrive().play("21")
    room.choose(2, 1)
    assert room.wait(9.9) == []
    room.wait(0.1)
    assert room.do(Choose(1, 1, 2, 1)) == []
    assert [(row["choice"], row["chosen_by"]) for row in room.rows()[2:]] == [(2, "timeout"), (1, "person")]
    assert room.views[1]["last"]["missed"]

    room.now += 11  # late, but ahead of the timer
    room.play("12")
    assert room.wait(0) == []
    assert [row["chosen_by"] for row in room.rows()[4:]] == ["person", "person"]


@pytest.mark.parametrize(("payoffs", "choice"), [("route_choice_2", 1), ("pd_alternating", 2)])
def test_a_first_round_timeout_starts_as_the_model_does(payoffs, choice):
    room = Room(round_seconds=1, payoffs=payoffs).arrive()
    room.wait(1)
    assert [row["choice"] for row in room.rows()] == [choice, choice]


def miss(room, times):
    for _ in range(times):
        room.choose(1, 1)
        room.wait(5)


def test_after_enough_misses_in_a_row_an_agent_takes_over_once():
    room = Room(round_seconds=5, max_misses=2, on_dropout="always_2", rounds=8).arrive()
    miss(room, 1)
    room.play("21")
    miss(room, 1)
    assert room.left() == {}
    miss(room, 1)
    assert (room.views[2]["cause"], room.views[1]["agents"]) == ("missed", 1)
    assert room.do(Choose(2, 1, 5, 1)) == []
    room.play(*"1111", people=[1])
    assert [event["detail"] for event in room.events() if event["event"] == "left"] == [
        "missed, seat to always_2"
    ]
    # The agent's losses are not the drop-out's.
    assert [(row["total"], row["points"], row["agent"]) for row in room.rows()[-2:]] == [
        (1100, 1100, None),
        (300, 300, "always_2"),
    ]


def test_after_enough_misses_the_group_can_end_with_its_pay():
    room = Room(round_seconds=5, max_misses=1).arrive().play("12")
    miss(room, 1)
    assert [(view["cause"], view["total"]) for view in room.views.values()] == [
        ("dropout", 600),
        ("missed", -200),
    ]
    assert room.wait(100) == []
    assert {row["status"] for row in room.rows()} == {"ended"}


def test_an_outage_costs_nobody_a_round():
    room = Room(round_seconds=10).arrive()
    room.now += 500
    room.restart()
    assert room.wait(9) == []
    assert len(room.wait(1)) == 2


def test_a_stall_is_taken_out_of_every_timer():
    room = Room(6, grouping="arrival", round_seconds=10, lobby_seconds=20).arrive(1, 2, 3)
    room.wait(4)
    room.now += 30
    assert room.do(Stall(30)) == room.wait(0) == []
    assert [room.views[person]["ms_left"] for person in (1, 3)] == [6000, 16_000]
    assert len(room.wait(6)) == 2


def test_timers_can_be_kept_when_a_failed_commit_is_undone():
    room = Room(4, round_seconds=10).arrive()
    room.wait(4)
    stored = room.replayed()
    room.play("12", people=[3, 4])
    stored.keep_timers_of(room.session)
    assert [stored.deadline(group) for group in stored.groups] == [10, 14]


def test_an_untold_number_of_rounds_or_table_reaches_no_page():
    view = Room(tell_rounds=False, tell_table=False).arrive().views[1]
    assert (view["rounds"], "table" in view) == (None, False)
