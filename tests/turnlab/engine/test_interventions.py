import pytest

from analysis import InputError
from tests.support.room import Room
from turnlab.control import actions
from turnlab.engine.events import (
    AnswerHelp,
    CallHelp,
    Dismiss,
    EndGroup,
    HandOver,
    Hold,
    Pause,
    Reach,
    Release,
    Resume,
    Say,
    StartWithAgents,
)


@pytest.mark.parametrize("group", [None, 0])
def test_a_pause_stops_choices_and_deadlines(group):
    room = Room(4, round_seconds=10).arrive()
    room.choose(1, 2)
    room.do(Pause(group))
    assert [view["phase"] for view in room.views.values()] == ["paused"] * 2 + [
        "paused" if group is None else "choose"
    ] * 2
    assert room.choose(2, 1) == []
    room.wait(100)
    room.do(Resume(group))
    room.wait(9)
    assert [room.views[person]["phase"] for person in (1, 2)] == ["wait", "choose"]
    assert room.session.groups[0].round == 1


def test_ending_a_group_pays_its_finished_rounds():
    room = Room().arrive().play("12")
    room.choose(1, 1)
    room.do(EndGroup(0))
    assert [(view["cause"], view["total"]) for view in room.views.values()] == [
        ("experimenter", 300),
        ("experimenter", -100),
    ]
    assert [(row["status"], row["rounds_played"]) for row in room.rows()] == [("ended", 1)] * 2


def test_a_hand_over_closes_the_round_that_waited_for_the_seat():
    room = Room().arrive()
    room.choose(1, 1)
    room.do(HandOver(2, "always_2"))
    assert (room.views[1]["last"]["payoff"], room.views[1]["agents"]) == (300, 1)
    assert (room.views[2]["cause"], room.views[2]["total"]) == ("replaced", 0)


@pytest.mark.parametrize(
    "event",
    [
        EndGroup(5),
        EndGroup(-1),
        Pause(5),
        HandOver(3, "learner"),
        HandOver(1, "clever"),
        HandOver(99, "learner"),
        Dismiss(1),
        StartWithAgents(1, "learner"),
        Say(99, "Hello"),
        Say(None, " "),
        Say(1, "x" * 1001),
    ],
)
def test_an_action_that_does_not_apply_is_refused(event):
    room = Room(4).arrive(1, 2)
    with pytest.raises(InputError):
        room.do(event)
    assert room.session.length == len(room.log)


@pytest.mark.parametrize("body", [None, [], {"action": "end"}, {"action": "end", "group": "0"}])
def test_a_malformed_action_is_refused(body):
    with pytest.raises(InputError, match="not an action"):
        actions.parse(body)


def test_every_action_is_exported():
    room = Room(6).arrive(1, 2, 3).play("12", people=[1, 2])
    for event in (
        Pause(),
        Resume(),
        Dismiss(6),
        StartWithAgents(3, "learner"),
        HandOver(2, "learner"),
        EndGroup(0),
    ):
        room.do(event)
    done = [
        (row["event"], row["group"], row["player"], row["round"], row["detail"])
        for row in room.events()
        if row["by"] == "experimenter"
    ]
    assert done[1:] == [
        ("paused", None, None, None, ""),
        ("resumed", None, None, None, ""),
        ("left", None, "testcode-p6", None, "dismissed"),
        ("formed", "testcode-s1-g2", None, 1, "p3 learner"),
        ("left", "testcode-s1-g1", "testcode-p2", 2, "replaced, seat to learner"),
        ("ended", "testcode-s1-g1", None, 2, "experimenter"),
    ]


def test_the_points_of_someone_who_is_replaced_are_final():
    room = Room().arrive().play("12")
    room.choose(1, 1)
    room.do(HandOver(1, "always_2"))
    room.choose(2, 2)
    assert room.views[1]["total"] == room.replayed().people[1].points == 300
    assert [(row["choice"], row["chosen_by"]) for row in room.rows()[2:]] == [(2, "agent"), (2, "person")]


@pytest.mark.parametrize("group", [None, 0])
@pytest.mark.parametrize(("used", "left"), [(4, 6), (9.5, 3)])
def test_a_pause_freezes_the_deadline_but_leaves_time_to_notice_its_end(group, used, left):
    room = Room(round_seconds=10).arrive()
    room.wait(used)
    room.do(Pause(group))
    room.wait(100)
    room.do(Resume(group))
    assert room.views[1]["ms_left"] == left * 1000
    assert room.wait(left - 0.5) == []
    assert len(room.wait(0.5)) == 2


@pytest.mark.parametrize("event", [HandOver(1, "learner"), StartWithAgents(3, "learner")])
def test_no_agent_goes_in_where_people_were_not_told_of_one(event):
    room = Room(4, tell_agents=False).arrive(1, 2, 3)
    with pytest.raises(InputError, match="tell_agents"):
        room.do(event)


def test_messages_and_calls_for_help_outlast_a_restart():
    room = Room()
    for event in (
        Say(None, "Welcome"),
        Say(2, " Sit down "),
        CallHelp(1),
        CallHelp(1),
        CallHelp(2),
        AnswerHelp(2),
    ):
        room.do(event)
        room.now += 1
    session = room.replayed()
    heard = [[said.text for said in session.messages(person)] for person in session.people.values()]
    assert heard == [["Welcome"], ["Welcome", "Sit down"]]
    assert [person.calling for person in session.people.values()] == [2, None]


def test_nobody_is_timed_out_while_held_at_the_instructions():
    room = Room(4, hold_at_instructions=True, intro_seconds=60)
    room.do(Reach(1, "consented"))
    assert room.do(Hold()) == room.wait(600) == []
    room.do(Release())
    assert not room.replayed().held
    assert room.wait(59) == []
    room.wait(1)
    assert room.outcomes() == {1: "timed_out"}
