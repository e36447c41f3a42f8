from tests.support.room import Room
from turnlab.engine.events import Dismiss, Goodbye, HandOver, Hello, Leave, StartWithAgents


def test_fixed_groups_wait_for_their_own_members_for_ever():
    room = Room(4).arrive(1, 3)
    room.wait(86_400)
    assert (room.members(), room.left(), room.views[1]["phase"]) == ([], {}, "lobby")
    assert room.arrive(4, 2).members() == [[3, 4], [1, 2]]


def test_the_partner_of_someone_who_declines_is_sent_home_with_the_fee():
    room = Room(4).arrive(2)
    room.do(Leave(1, "declined"))
    assert room.views[2]["phase"] == "lobby"  # another partner may yet come free
    assert room.arrive(3, 4).members() == [[3, 4]]
    assert room.left() == {1: "declined", 2: "left_over"}
    assert (room.views[2]["phase"], room.views[2]["total"]) == ("over", 0)


def test_two_whose_partners_fell_away_play_together():
    room = Room(4).arrive(2, 3)
    room.do(Leave(1, "declined"))
    room.do(Dismiss(4))
    assert room.members() == [[2, 3]]


def test_groups_form_by_arrival_and_the_last_is_left_over():
    room = Room(5, grouping="arrival").arrive(5, 2, 4, 1)
    assert (room.members(), room.left()) == ([[2, 5], [1, 4]], {3: "left_over"})


def test_someone_who_closed_the_lobby_is_not_matched_until_they_return():
    room = Room(6, grouping="arrival").arrive(1)
    room.do(Goodbye(1))
    assert room.arrive(2, 3, 4).members() == [[2, 3]]
    assert room.arrive(1).members() == [[2, 3], [1, 4]]


def test_people_can_give_up_in_an_arrival_lobby_only():
    online, lab = Room(4, grouping="arrival").arrive(1), Room(4).arrive(1)
    for room in (online, lab):
        room.do(Leave(1, "gave_up"))
    assert (online.left(), lab.left()) == ({1: "gave_up"}, {})
    assert online.arrive(2, 1, 3).members() == [[2, 3]]
    assert online.do(Leave(2, "gave_up")) == []


def test_the_lobby_has_a_time_limit():
    room = Room(4, grouping="arrival", lobby_seconds=60).arrive(1)
    assert room.wait(59) == []
    room.wait(1)
    assert room.views[1]["cause"] == "left_over"


def test_agents_can_stand_in_for_those_who_did_not_come():
    room = Room(4, group_size=4, payoffs="route_choice_4").arrive(1, 3, 4)
    room.do(StartWithAgents(3, "turn_taker"))
    assert room.members() == [[1, 3, 4, "turn_taker"]]
    assert (room.views[1]["agents"], room.left()) == (1, {2: "left_over"})


def test_practice_is_alone_unpaid_and_ends_when_the_person_is_ready():
    room = Room(practice_rounds=2).arrive().play("22", "22")
    assert room.members(0) == [[1, "learner"], [2, "learner"]]
    assert [(view["stage"], view["phase"], view["total"]) for view in room.views.values()] == [
        (0, "over", 0)
    ] * 2
    assert room.arrive().members() == []
    for person in (1, 2):
        room.do(Hello(person, 1, start=True))
    room.play("12")
    assert [(row["practice"], row["points"]) for row in room.rows() if row["player"].endswith("p1")] == [
        (1, 300),
        (1, 300),
        (0, 300),
    ]


def test_pairs_merge_when_both_have_finished_and_pay_adds_up():
    room = Room(4, rounds=1, merged_payoffs="route_choice_4", lobby_seconds=10).arrive()
    room.play("12", people=[1, 2]).arrive(1, 2, stage=2).wait(600)
    assert (room.views[1]["phase"], room.views[1]["stage"], room.left()) == ("lobby", 2, {})
    assert room.arrive(3, 4, stage=2).members(2) == []  # they have not finished part 1
    room.play("11", people=[3, 4]).arrive(3, 4, stage=2).play("1122")
    assert room.members(2) == [[1, 2, 3, 4]]
    assert [(row["experienced"], row["total"], row["points"]) for row in room.rows()[4:6]] == [
        (1, 300, 600),
        (1, 300, 200),
    ]


def test_newcomers_sit_out_the_first_stage():
    room = Room(8, rounds=1, merged_payoffs="route_choice_4", newcomers=2).arrive()
    assert room.members() == [[1, 2], [5, 6]]
    room.play("1111", people=[1, 2, 5, 6]).arrive(stage=2).play("11221122")
    assert room.members(2) == [[1, 2, 3, 4], [5, 6, 7, 8]]
    assert [row["experienced"] for row in room.rows() if row["stage"] == 2] == [1, 1, 0, 0] * 2


def test_a_pair_without_another_to_merge_with_finishes_its_game_first():
    room = Room(4, rounds=2, merged_payoffs="route_choice_4").arrive(1, 2).play("12", people=[1, 2])
    room.do(Leave(3, "declined"))
    assert room.left() == {3: "declined", 4: "left_over"}
    room.play("12", people=[1, 2])
    assert (room.left()[1], room.views[1]["total"], room.views[1]["last"]["round"]) == ("left_over", 600, 2)


def test_by_arrival_only_pairs_under_the_same_conditions_merge():
    room = Room(8, rounds=1, merged_payoffs="route_choice_4", grouping="arrival", vary_hint=True).arrive()
    room.play("1" * 8).arrive(1, 2, 5, 6, 7, 8, 3, 4, stage=2)
    assert room.members(2) == [[5, 6, 7, 8], [1, 2, 3, 4]]
    assert all(person.groups[1].hint == person.groups[2].hint for person in room.session.people.values())


def test_an_agent_that_took_a_seat_keeps_it_when_the_groups_merge():
    room = Room(8, rounds=1, merged_payoffs="route_choice_4").arrive(1, 2, 3, 4, 5, 7, 8)
    room.do(HandOver(2, "always_2"))
    room.do(StartWithAgents(5, "turn_taker"))
    room.play("111", people=[1, 3, 4]).arrive(1, 3, 4, stage=2)
    room.play("111", people=[5, 7, 8]).arrive(5, 7, 8, stage=2)
    assert room.members(2) == [[1, 3, 4, "always_2"], [5, 7, 8, "turn_taker"]]
    assert (room.left(), room.views[3]["agents"]) == ({2: "replaced", 6: "left_over"}, 1)


def test_starting_with_agents_takes_along_those_who_wait_for_the_merged_game():
    room = Room(4, rounds=1, merged_payoffs="route_choice_4", grouping="arrival").arrive().play("1111")
    room.arrive(1, 2, 3, stage=2).do(StartWithAgents(3, "learner"))
    assert (room.members(2), room.left()) == ([[1, 2, 3, "learner"]], {4: "left_over"})
