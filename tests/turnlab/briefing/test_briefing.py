"""Consent, instructions and quiz say what the settings make true, and no more."""

import re
from fractions import Fraction

import numpy as np
import pytest

from analysis.games.schedule import Schedule
from tests.support.room import Room
from turnlab.briefing import beside_model
from turnlab.briefing.preview import as_read
from turnlab.presets import preset
from turnlab.wording import Wording
from turnlab.wording.markup import as_text


def told(people=6, name="route_choice_2", **settings):
    html = as_read(Room(people, **preset(name, **settings) | {"seed": 1}).session)
    return " ".join(as_text(html.replace("><", "> <")).split())


@pytest.mark.parametrize(
    ("settings", "said", "unsaid"),
    [
        ({}, "There are 300 rounds", "match|per minute|You then"),
        (
            {"matches": 3},
            "3 matches.*same player in all.*Each match has 300.*All matches are paid",
            "drawn|sit out",
        ),
        (
            {"matches": 3, "rematching": "stranger"},
            "drawn anew from 5 other people.*sit out",
            "same player in all",
        ),
        ({"matches": 3, "rematching": "perfect_stranger"}, "never meet anyone twice", "drawn anew"),
        ({"matches": 2, "rematching": "stranger", "on_dropout": "learner"}, "sit out", "same player in all"),
        ({"matches": 3, "match_lengths": "10, 25, 3"}, "have 10, 25, and 3 rounds", "300 rounds"),
        (
            {"matches": 3, "match_lengths": "11, 25, 3", "rounds": 1, "continue_chance": 0.9},
            "at least until round 1. .* 90%",
            "11|25",
        ),
        (
            {"matches": 2, "pay_matches": "random"},
            "One match is drawn.*in the match that is drawn",
            "All matches",
        ),
        ({"tell_rounds": False, "rounds": 77}, "not told the number of rounds", "77"),
        ({"tell_table": False, "rounds": 7}, "everyone gets 0 points", "300|-200|table"),
        ({"tell_agents": False}, "one other player", "computer"),
        ({"waiting_pay_per_minute": 0.125}, "0.125 EUR per minute", "0.13"),
        ({"declined_pay": "nothing"}, "take part, you are not paid", "take part, you still get"),
        ({"quiz_attempts": 2}, "by attempt 2. You then get 5.00 EUR", "as often as you need"),
        (
            {"withdrew_pay": "bonus"},
            "stop before the end. You then .* but not the 5.00 EUR",
            "could not play",
        ),
        ({"partner_left_pay": "compensated"}, "paid for the rounds that you could not play", "but not the"),
        ({"finished_pay": "bonus", "matches": 2}, "All matches are paid.*how much you earn\\?", "on top of"),
        ({"finished_pay": "fee"}, "5.00 EUR for coming, and nothing more", "points are worth|What decides"),
    ],
)
def test_a_setting_is_told_exactly(settings, said, unsaid):
    text = told(**settings)
    assert re.search(said, text) and not re.search(unsaid, text) and "{" not in text


@pytest.mark.parametrize("language", ["en", "de"])
@pytest.mark.parametrize(("name", "on_route_1"), [("route_choice_paper_2", 2), ("route_choice_paper_4", 3)])
def test_the_papers_protocol_gives_no_number_that_the_paper_does_not(name, on_route_1, language):
    session = Room(4, **preset(name, language=language, questions="none") | {"seed": 1}).session
    instructions, quiz = re.split("<h1>.*?</h1>", as_read(session))[2:4]
    numbers = re.findall(r"-?\d+(?:[.,]\d+)?", re.sub(r"Route \d", "", as_text(instructions)))
    assert [Fraction(number.replace(",", ".")) for number in numbers] == [
        *(on_route_1, 0, 100, 100),  # the equilibrium, the optimum and the hint
        *(300, 100, Fraction(1, 100)),  # the pay
    ]
    assert re.search("at least 300|mindestens 300", instructions) and quiz.count("<ul>") == 3
    assert not re.search("(?i)<table|comput|green|grün", instructions + quiz)


def test_a_game_alone_is_compared_by_the_groups_average():
    room = Room(1, agents="always_1", rounds=4).arrive().play("2", "2", "1", "2")
    html = beside_model.beside_model(room.session.people[1], Wording(room.session.opened))
    schedule = Schedule.parse("route_choice_2")
    games = beside_model.model_games(schedule, 4)
    totals = {2: 0, 3: 200, 4: -400}  # by the sum of the two choices
    averages = [np.mean([totals[sum(choices)] / 2 for choices in game]) for game in games.tolist()]

    assert "averaged <strong>75 points" in html and "average is 100 points" in html
    assert f"better than {sum(average < 75 for average in averages)} of them" in html
    assert beside_model.averages_of(games, schedule).tolist() == averages
