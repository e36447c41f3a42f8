"""Kinds of ending, near misses and offers, on histories that can be read by eye."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis import Criterion, Game, Play, Schedule, measure, simulate

VOLUNTEER = "30,30,30/80,80,0"


def rota(history, game="route_choice_2"):
    """A letter is the one player who chose 1 in that round. In a dot everybody did."""
    schedule = Schedule.parse(game)
    seats = "ABCD"[: schedule.players]
    choices = [[1 if mark in (seat, ".") else 2 for seat in seats] for mark in history]
    return Play(schedule=schedule, choices=np.array([choices], np.int8))


def group(history, game="route_choice_2", **options):
    return measure(rota(history, game), **options).groups.iloc[0]


@pytest.mark.parametrize(
    ("history", "game", "ending", "length"),
    [
        ("...." + "AB" * 20, "route_choice_2", "strict turns", 1),
        ("AB" * 15 + ".B" + "AB" * 4, "route_choice_2", "strict turns", 1),
        ("AABABBBAAB" * 4 + "AB" * 12, "route_choice_2", "strict turns", 1),
        ("AAABBB" * 10 + "A", "route_choice_2", "long turns", 3),
        (("A" * 25 + "B" * 25) * 6, "route_choice_2", "long turns", 25),
        ("AAAABBBBBAAABBBBAAAAABBBB" * 3, "route_choice_2", "long turns", 4),
        ("AABABBBAAB" * 5, "route_choice_2", "irregular turns", None),
        ("." * 9 + "A" * 40, "route_choice_2", "fixed split", None),
        ("AB" * 10 + "A" * 40, "route_choice_2", "fixed split", None),
        ("A.B." * 15, "route_choice_2", "none", None),
        ("ABC" * 15, VOLUNTEER, "strict turns", 1),
        ("AABBCC" * 9, VOLUNTEER, "long turns", 2),
        ("ABACBCBACACB" * 4, VOLUNTEER, "irregular turns", None),
        ("AC" * 20, VOLUNTEER, "partial rota", None),
        ("B" * 40, VOLUNTEER, "fixed split", None),
        ("AB" + "." * 40, "pd_simultaneous", "all on the optimum", None),
    ],
)
def test_the_kind_of_ending(history, game, ending, length):
    found = group(history, game)
    assert found["ending"] == ending
    assert found["turn_length"] == length or (length is None and np.isnan(found["turn_length"]))


def test_a_game_too_short_to_have_an_ending_has_none():
    assert pd.isna(group("AB" * 4)["ending"])
    assert group("AB" * 6)[["ending", "too_late"]].tolist() == ["strict turns", False]


@pytest.mark.parametrize(
    ("history", "late"),
    [
        ("." * 6 + "AB" * 9, True),
        ("A" * 30 + "BA" * 6, True),
        ("." * 30 + "AB" * 3, False),
        ("AB" * 12, False),
    ],
)
def test_turns_that_began_too_late_are_marked(history, late):
    assert group(history)["too_late"] == late


def test_a_late_lapse_is_marked_with_its_round():
    history = "AB" * 141 + "...." + "AB" * 7
    assert group(history)[["cooperation", "ending", "lapse", "too_late"]].tolist() == [
        "none",
        "strict turns",
        283,
        False,
    ]
    assert pd.isna(group(history, criterion=Criterion(share=0.7))["lapse"])
    assert pd.isna(group("A" * 282 + "...." + "A" * 14)["lapse"])


def test_offers_are_counted_with_their_returns_and_the_first_mover():
    # Player 2 offers in vain in round 3 and with success in round 5. Player 1's last offer comes too late.
    measures = measure(rota("..A.AB..B.B"))
    assert measures.groups.loc[0, ["offers", "offers_returned", "first_offer", "first_mover"]].tolist() == [
        3,
        1,
        3,
        "2",
    ]
    assert measures.players[["offers", "offers_returned", "first_mover"]].to_numpy().tolist() == [
        [1, 0, False],
        [2, 1, True],
    ]
    assert measures.treatments["return_rate"].tolist() == [1 / 3]


def test_a_move_to_the_better_side_is_no_offer():
    assert group("-A-B-A-")["offers"] == 0
    assert pd.isna(group("..A..", "pd_simultaneous")["offers"])


def test_the_share_is_shown_under_neighbouring_criteria():
    plays = [rota("." * (50 - rounds) + "AB" * (rounds // 2)) for rounds in (12, 16, 24, 40)]
    table = measure(replace(plays[0], choices=np.concatenate([play.choices for play in plays]))).sensitivity
    by_length = table.query("share == 0.8 and end_game == 5").set_index("min_rounds")["cooperated"]
    assert by_length.to_dict() == {20: 2, 10: 4, 15: 3, 30: 1}


@pytest.mark.parametrize(
    "game", ["route_choice_2", "route_choice_4", "pd_simultaneous", "-1,1/0,0", VOLUNTEER]
)
def test_labels_and_seats_change_no_measure(game):
    play = simulate(game, groups=40, rounds=150, seed=3, nu0=0.002, engine="numpy")
    play = replace(play, player_ids=np.arange(40 * play.players).reshape(40, -1).astype(str).astype(object))
    one, two = play.schedule.games[0].rows
    relabelled = replace(play, schedule=Schedule.parse(Game(two[::-1], one[::-1])), choices=3 - play.choices)
    reseated = replace(play, choices=np.roll(play.choices, 1, 2), player_ids=np.roll(play.player_ids, 1, 1))
    for table in "groups", "treatments", "predictors", "sensitivity":
        plain, *others = (
            getattr(measure(data), table).filter(regex="^(?!game|share_one)")
            for data in (play, relabelled, reseated)
        )
        for other in others:
            pd.testing.assert_frame_equal(other, plain)
