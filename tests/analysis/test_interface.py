"""The Python interface, as someone in a notebook gets it wrong."""

import io
from dataclasses import replace

import numpy as np
import pytest

import analysis
from analysis import Game, InputError, Play, Schedule

PAIRS = Play(schedule=Schedule.parse("route_choice_2"), choices=np.ones((3, 30, 2), np.int8))


def test_every_public_name_is_there_after_a_plain_import():
    for name in analysis.__all__:
        assert analysis.__getattr__(name) is getattr(analysis, name)
    assert callable(analysis.__getattr__("figures").overview)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Game("03", "12"), "two rows"),
        (lambda: Game.route_choice(2.5, 600, 300, 0, 100), "players must be a whole number"),
        (lambda: Schedule("route_choice_2"), "Schedule.parse"),
        (lambda: Schedule.cycle("route_choice_2", 10, 300), "a list"),
        (lambda: Schedule.cycle(["route_choice_2"], 1.5, 300), "every must be a whole number"),
        (lambda: replace(PAIRS, schedule="route_choice_2"), "must be a Schedule"),
        (lambda: replace(PAIRS, schedule=Schedule.parse("route_choice_4")), "4 players"),
        (lambda: replace(PAIRS, choices=PAIRS.choices[0]), "the shape"),
        (lambda: analysis.measure(replace(PAIRS, choices=PAIRS.choices - 1)), "1 and 2"),
        (lambda: analysis.replay(analysis.measure(PAIRS)), "measures.data"),
        (lambda: analysis.load(io.StringIO("group,round")), "not from StringIO"),
        (lambda: analysis.load(PAIRS.decisions, encoding=5), "is unknown"),
        (lambda: analysis.analyze(PAIRS, None), "path of a folder"),
        (lambda: analysis.analyze(PAIRS, f"{__file__}/results"), "cannot be a folder"),
        (lambda: analysis.power("route_choice_2", "route_choice_4", criterion=0.9), "must be a Criterion"),
        (lambda: analysis.Design("route_choice_2", rounds=100), "to power itself"),
        (lambda: analysis.Start(1, after=[1]), "to a response"),
        (lambda: analysis.Routes(2, 1, 2), "must be a Road"),
        (lambda: analysis.time_to_episode(0.2), "for each player"),
        (lambda: analysis.time_to_episode(["a", "b"]), "from 0 to 1"),
        (lambda: analysis.replicator_dynamics("route_choice_2", duration="long"), "duration"),
        (lambda: analysis.replicator_dynamics("route_choice_2", shares="ab"), "2 numbers"),
    ],
)
def test_a_mistake_gets_a_sentence(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()


def test_separate_plays_with_the_same_ids_stay_separate_groups():
    measures = analysis.measure([PAIRS, replace(PAIRS, treatment="other")])
    assert not measures.groups.duplicated(["session", "stage", "group"]).any()
    assert "each counts as a session" in measures.data.assumptions[0]
    assert len(analysis.measure(measures.data.decisions).groups) == 6
    assert not analysis.measure([PAIRS, replace(PAIRS, stage="2")]).data.assumptions
