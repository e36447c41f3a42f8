import pytest

from tests.support.room import Room
from turnlab.design.config import FIELDS
from turnlab.setup_form import forecast, layout, summary


def test_every_setting_has_one_place_in_the_form():
    assert sorted(layout.SETTINGS) == sorted(set(FIELDS) - {"simulated"})


def test_the_sentences_say_what_applies():
    room = Room(
        8,
        rounds=10,
        matches=3,
        rematching="stranger",
        matching_group_size=4,
        pay_matches="random",
        vary_hint=True,
    )
    assert summary.design(room.session) == [
        "8 people play the paper's route choice game in groups of 2.",
        "Each plays 3 matches with partners drawn anew each time from a matching group of 4.",
        "A match lasts 10 rounds.",
        "One match is drawn for pay.",
        "Half of the groups get the hint.",
        "Everyone gets green feedback at the optimum.",
    ]


@pytest.mark.parametrize(
    ("settings", "rounds", "best"),
    [
        ({}, 300, 30_000),
        ({"rounds": 1, "continue_chance": 0.9}, 10, 1000),
        ({"matches": 3, "match_lengths": "10, 20, 30"}, 60, 6000),
        ({"matches": 3, "match_lengths": "10, 20, 30", "pay_matches": "random"}, 60, 2000),
        ({"rounds": 1000, "starting_points": 5}, 1000, 100_005),
        ({"rounds": 50, "merged_payoffs": "route_choice_4", "merged_rounds": 20}, 70, 7000),
    ],
)
def test_the_forecast_counts_every_paid_round(settings, rounds, best):
    ahead = forecast.forecast(Room(4, **settings).session.design)
    assert (round(ahead.rounds), ahead.best_points) == (rounds, best)
    assert ahead.model_points < ahead.best_points


def test_the_cost_is_that_of_the_groups_that_are_wanted():
    figures = summary.time_and_cost(Room(2, completed_groups=10).session)
    assert "The fees alone are 100.00, and the optimum in every round costs 160.00" in figures["cost_basis"]
    assert figures["duration"] == "About 24 minutes"


def test_a_design_in_which_nobody_can_earn_gets_a_warning():
    def warned(**settings):
        return "earns nothing" in " ".join(
            summary.warnings(Room(payoffs="pd_simultaneous", **settings).session)
        )

    assert warned() and not warned(starting_points=30_000)
