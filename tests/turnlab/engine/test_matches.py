from collections import Counter
from itertools import chain, combinations

import pytest

from analysis import InputError
from tests.support.room import Room
from turnlab.design import Design
from turnlab.design.config import Config
from turnlab.design.rematching import strangers
from turnlab.engine.events import Choose, Dismiss, Goodbye, HandOver, Hello, Leave, StartWithAgents

FOURS = {"group_size": 4, "payoffs": "route_choice_4"}


def play_match(room):
    """Odd numbers take the freeway."""
    for group in list(room.session.running()):
        while not group.over:
            for person in group.people:
                room.choose(person.number, 2 - person.number % 2)
    return room


def play_out(room, restarts=False):
    for _ in range(room.session.config.matches):
        if restarts:
            room.restart()
        play_match(room.go_on())
    assert all(map(room.session.has_finished, room.session.people.values()))
    return room


def meetings(room):
    return Counter(pair for members in room.members() for pair in combinations(members, 2))


def test_each_match_counts_its_rounds_from_1_and_waits_until_all_have_read_the_last_result():
    room = Room(matches=2, rounds=1).arrive().play("12")
    seen = room.views[1]
    assert (seen["phase"], seen["match"], seen["matches"], seen["match_points"]) == ("between", 1, 2, 300)
    assert room.outcomes() == {}
    assert room.arrive().go_on(1).views[1]["phase"] == "lobby"
    seen = room.go_on(2).views[1]
    assert (seen["phase"], seen["match"], seen["round"], "last" in seen) == ("choose", 2, 1, False)
    assert room.do(Choose(1, 1, 1, 1, match=1)) == []
    assert room.play("22").outcomes() == {1: "finished", 2: "finished"}
    assert (room.views[1]["phase"], room.views[1]["total"], room.members()) == ("over", 100, [[1, 2]] * 2)


def test_a_repeated_wish_to_go_on_does_not_skip_a_later_result():
    room = Room(matches=3, rounds=1).arrive().play("12").go_on().play("12")
    assert room.do(Hello(1, 1, start=True, match=2)) == []


@pytest.mark.parametrize("grouping", ["fixed", "arrival"])
def test_strangers_are_seeded_and_stay_in_their_matching_group_and_its_conditions(grouping):
    def played(seed, restarts=False):
        settings = {
            "rematching": "stranger",
            "matching_group_size": 4,
            "vary_hint": True,
            "grouping": grouping,
        }
        return play_out(Room(8, matches=12, rounds=1, seed=seed, **settings), restarts)

    room = played(1)
    assert set(meetings(room)) == {*combinations(range(1, 5), 2), *combinations(range(5, 9), 2)}
    assert len({(group.matching_group.number, group.hint) for group in room.session.groups}) == 2
    assert {group.hint for group in room.session.groups} == {False, True}
    assert room.members() == played(1, restarts=True).members() != played(2).members()


@pytest.mark.parametrize(("people", "matches", "game"), [(6, 5, {}), (16, 5, FOURS)])
def test_perfect_strangers_meet_everyone_once_when_they_play_all_that_they_can(people, matches, game):
    room = play_out(Room(people, matches=matches, rounds=1, rematching="perfect_stranger", **game))
    assert meetings(room) == Counter(combinations(range(1, people + 1), 2))


@pytest.mark.parametrize(
    ("size", "group", "matches"),
    [(24, 2, 23), (9, 3, 4), (12, 3, 3), (20, 4, 5), (24, 4, 4), (25, 5, 6), (200, 4, 10)],
)
def test_a_plan_for_perfect_strangers_seats_everyone_and_no_two_twice(size, group, matches):
    plan = strangers(size, group, matches)
    assert [sorted(chain(*seating)) for seating in plan] == [list(range(size))] * matches
    assert {len(table) for table in chain(*plan)} == {group}
    assert (
        max(Counter(pair for table in chain(*plan) for pair in combinations(sorted(table), 2)).values()) == 1
    )


@pytest.mark.parametrize(
    ("people", "settings", "reason"),
    [
        (
            4,
            {"matches": 4},
            "each would need 4 different partners, and there are only 3 others. It works with 6",
        ),
        (
            8,
            {"matches": 2, **FOURS},
            "needs people from 4 different groups, and there are only 2. It works with 16",
        ),
        (24, {"matches": 7, **FOURS}, "finds a plan in which no two meet twice for only"),
        (2, {"matches": 2, "rematching": "stranger"}, "only one group"),
        (6, {"matches": 2, "matching_group_size": 4}, "multiple of 4 to fill whole matching groups"),
    ],
)
def test_an_impossible_design_is_refused_with_the_reason(people, settings, reason):
    with pytest.raises(InputError, match=reason):
        Design(Config.read({"rematching": "perfect_stranger"} | settings)).check_participants(people)


def test_lengths_are_drawn_for_each_group_or_shared_or_listed():
    def lengths(**settings):
        room = Room(4, matches=4, rounds=1, continue_chance=0.7, rematching="stranger", **settings)
        drawn = [group.rounds for group in play_out(room).session.groups]
        assert room.views[1]["rounds"] is None
        return drawn[::2], drawn[1::2]

    own, shared = lengths(), lengths(shared_lengths=True)
    assert own[0] != own[1]
    assert shared[0] == shared[1]
    assert len(set(shared[0])) > 1
    assert lengths(match_lengths="3, 1, 2, 1") == ([3, 1, 2, 1],) * 2
    assert Room(matches=2, match_lengths=[7, 2]).arrive().views[1]["rounds"] == 7


def test_one_match_can_be_drawn_for_pay():
    drawn = Counter()
    for seed in range(1, 61):
        settings = {"match_lengths": "1, 2, 3", "practice_rounds": 1, "starting_points": 7, "seed": seed}
        room = play_out(play_match(Room(matches=3, pay_matches="random", **settings).arrive()))
        match = room.replayed().paid_match(room.session.people[1])
        assert (room.pay(1).points, room.views[1]["total"]) == (7 + 300 * match, 900)
        drawn[match] += 1
    assert min(drawn[match] for match in (1, 2, 3)) >= 10


def test_leaving_after_a_good_match_does_not_secure_it_but_being_sent_home_does():
    def points(event, seed):
        room = Room(matches=2, rounds=1, pay_matches="random", seed=seed).arrive().play("12")
        room.do(event)
        return room.pay(1).points

    assert {points(Leave(1, "withdrew"), seed) for seed in range(1, 12)} == {0, 300}
    assert {points(Dismiss(1), seed) for seed in range(1, 12)} == {300}


def test_a_partner_who_is_left_is_done_at_once_and_made_up_for_every_match():
    room = Room(matches=3, rounds=2).arrive().play("11")
    room.do(Leave(2, "withdrew"))
    assert (room.views[1]["phase"], room.views[1]["cause"]) == ("over", "dropout")
    assert (room.outcomes()[1], str(room.pay(1).compensation)) == ("partner_left", "0.05")


@pytest.mark.parametrize("rematching", ["stranger", "perfect_stranger"])
def test_after_a_withdrawal_the_others_take_it_in_turn_to_sit_out(rematching):
    room = play_match(Room(6, matches=5, rounds=1, rematching=rematching).arrive())
    room.do(Leave(6, "withdrew"))
    play_out(room)
    assert sorted(len(person.games) for person in room.session.people.values()) == [1, 4, 4, 4, 4, 5]
    assert sorted(str(room.pay(person).compensation) for person in range(1, 6)) == ["0.00"] + ["0.01"] * 4


def test_an_agent_keeps_the_place_that_it_took_in_every_later_match():
    room = Room(4, matches=3, rounds=1, rematching="perfect_stranger").arrive(1, 2, 3)
    room.do(StartWithAgents(1, "always_2"))
    play_match(room).go_on(1, 2)
    with pytest.raises(InputError, match="rest of their matching group"):
        room.do(StartWithAgents(1, "learner"))
    room.do(HandOver(3, "always_1"))
    play_out(room, restarts=True)
    assert {pair for pair in meetings(room) if 1 in pair} >= {(1, 2), (1, "always_2")}
    assert room.outcomes() == {1: "finished", 2: "finished", 3: "turned_away", 4: "no_partner"}
    assert [len(room.session.people[person].games) for person in (1, 2)] == [3, 3]


def test_between_matches_a_page_that_is_there_goes_on_and_one_that_has_gone_is_not_matched():
    room = play_match(Room(4, matches=2, rounds=1, rematching="stranger", round_seconds=10).arrive())
    room.do(Goodbye(4))
    assert room.wait(29) == []
    room.arrive(1, 2, 3).wait(1)
    assert (room.left(), len(room.members())) == ({4: "missed"}, 3)


def test_short_matches_do_not_hide_a_drop_out():
    room = Room(matches=9, rounds=1, round_seconds=5, max_misses=2).arrive()
    for _ in range(2):
        room.go_on().choose(1, 1)
        room.wait(5)
    assert room.outcomes() == {1: "partner_left", 2: "timed_out"}


@pytest.mark.parametrize("grouping", ["fixed", "arrival"])
@pytest.mark.parametrize(
    ("rematching", "games"),
    [("stranger", [4] * 5), ("perfect_stranger", [4] * 5), ("partner", [0, 5, 5, 5, 5])],
)
def test_one_refusal_does_not_send_a_whole_matching_group_home(grouping, rematching, games):
    room = Room(6, matches=5, rounds=1, rematching=rematching, matching_group_size=6, grouping=grouping)
    room.arrive(1, 2, 3, 4).do(Leave(6, "declined"))
    assert room.members() == []
    play_out(room.arrive(5))
    assert sorted(len(room.session.people[person].games) for person in range(1, 6)) == games
    assert room.session.completed == 0


def test_a_few_spare_people_make_no_matching_group():
    room = Room(10, matches=2, rematching="stranger", matching_group_size=8, grouping="arrival").arrive()
    assert room.outcomes() == {9: "no_partner", 10: "no_partner"}


@pytest.mark.parametrize("answers", [True, False])
def test_someone_who_fell_silent_while_waiting_for_the_next_match_is_asked_first(answers):
    room = play_match(Room(4, matches=2, rounds=1, rematching="stranger", round_seconds=10).arrive()).go_on(4)
    room.mute.add(4)
    room.wait(20)
    assert len(room.go_on(1, 2, 3).members()) == 2
    room.arrive(4) if answers else room.wait(30)
    assert (room.left(), len(room.members())) == (({}, 4) if answers else ({4: "missed"}, 3))
