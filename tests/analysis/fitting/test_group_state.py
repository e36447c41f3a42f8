"""A researcher's own model with a hidden state for the group."""

from itertools import product
from math import log, prod

import numpy as np
import pytest

import analysis
from analysis import InputError, Model

MOOD = """
import analysis

class Mood(analysis.Model):
    name = "mood"
    parameters = {"eager": (0.5, 1), "change": (0, 0.5)}
    group_states = ("eager", "wary")

    def first_group_state(self):
        return [0.25, 0.75]

    def respond(self, last):
        return [self.values["eager"], 0.2 * (last.choices == 1) + 0.05]

    def next_group_state(self, last):
        change = self.values["change"]
        return [[1 - change, change], [change * (last.n1 > 0), 1 - change * (last.n1 > 0)]]
"""
VALUES = {"eager": 0.9, "change": 0.2}
FIXED = {"nu0": 0.1, "nu1": 0.25, "q": 0.5, "memory": 2}


@pytest.fixture
def model_from(tmp_path):
    def load(source):
        (tmp_path / "mine.py").write_text(source)
        return Model.named(tmp_path / "mine.py")

    return load


def test_the_likelihood_is_the_sum_over_all_paths_of_states(model_from):
    mood = model_from(MOOD)
    play, expected = mood.simulate("route_choice_4", groups=3, rounds=6, seed=1, **VALUES), 0
    for rows in play.choices.tolist():
        total = 0
        for path in product((0, 1), repeat=6):
            chance = (0.25, 0.75)[path[0]]
            for t in range(1, 6):
                change = 0.2 * (path[t - 1] == 0 or 1 in rows[t - 1])
                of_one = [0.2 * (last == 1) + 0.05 if path[t] else 0.9 for last in rows[t - 1]]
                chance *= change if path[t] != path[t - 1] else 1 - change
                chance *= prod(p if made == 1 else 1 - p for p, made in zip(of_one, rows[t], strict=True))
            total += chance
        expected += log(total)
    assert mood.log_likelihood(play, **VALUES) == pytest.approx(expected)


def test_the_state_is_drawn_once_for_the_whole_group(model_from):
    play = model_from(MOOD).simulate("route_choice_4", groups=4000, rounds=2, seed=1, eager=1, change=0)
    assert (play.n1()[:, 1] == 4).mean() == pytest.approx(0.25, abs=0.03)


def test_it_is_fitted_with_intervals_and_bands_but_not_by_player(model_from):
    mood = model_from(MOOD)
    play = mood.simulate("route_choice_4", groups=20, rounds=25, seed=1, **VALUES)
    result = analysis.fit(play, by="player", rivals=["coin", mood], fixed=FIXED, resamples=100)
    rows = result.estimates.query("model == 'mood'")
    assert result.best == "mood"
    assert rows["estimate"].tolist() == pytest.approx([0.9, 0.2], abs=0.06)
    assert ((rows["low"] < rows["estimate"]) & (rows["estimate"] < rows["high"])).all()
    assert "mood" in set(result.bands(studies=40)["model"])
    assert any("mood is not fitted by player" in note for note in result.notes)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[0.25, 0.75]", "[0.25, 0.5]", "first_group_state.*add up to 1"),
        ("[[1 - change, change],", "[[1, change],", "next_group_state.*add up to 1"),
        ('[self.values["eager"], 0.2', "[0.2", "one entry for each state: eager, wary"),
        ("+ 0.05", "+ 1", "from 0 to 1"),
        ('("eager", "wary")', "2", "must be names"),
    ],
)
def test_a_broken_one_is_told_what_is_wrong(model_from, old, new, message):
    with pytest.raises(InputError, match=message):
        model_from(MOOD.replace(old, new)).simulate("route_choice_2", groups=2, rounds=3, seed=0, **VALUES)


def test_an_own_model_named_convention_takes_the_place_of_the_built_in_one():
    class Mine(Model):
        name = "convention"

        def respond(self, last):
            return 0.5

    play = Mine.simulate("route_choice_2", groups=2, rounds=6, seed=0)
    table = analysis.fit(play, rivals=["all", Mine], fixed=FIXED, resamples=0).comparison.set_index("model")
    assert table.loc["convention", "log_likelihood"] == pytest.approx(20 * np.log(0.5))
