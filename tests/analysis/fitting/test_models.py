from math import exp, log
from typing import ClassVar

import numpy as np
import pytest

import analysis
from analysis import InputError, Model, Play, Schedule

VALUES = {
    "helbing": {"nu0": 0.05, "nu1": 0.4, "q": 0.6, "memory": 3},
    "coin": {"bias": 0.7},
    "win_stay_lose_shift": {"noise": 0.15},
    "fixed_responses": {
        "after_1_with_2_of_2": 0.6,
        "after_1_with_1_of_2": 0.2,
        "after_2_with_1_of_2": 0.9,
        "after_2_with_0_of_2": 0.4,
    },
    "q_learning": {"learning_rate": 0.4, "discount": 0.6, "precision": 5},
}
IMITATION = """
import numpy as np
from analysis import Model

class Imitation(Model):
    name = "imitation"
    parameters = {"copying": (0, 1)}

    def respond(self, last):
        others = (last.n1 - (last.choices == 1)) / (last.game.players - 1)
        return self.values["copying"] * others + (1 - self.values["copying"]) / 2
"""


def played(game, *players):
    choices = np.array([[list(map(int, player)) for player in players]], np.int8).swapaxes(1, 2)
    return Play(schedule=Schedule.parse(game), choices=choices)


def test_win_stay_lose_shift_is_pavlov_in_a_prisoners_dilemma():
    model = Model.named("win_stay_lose_shift")
    assert model.log_likelihood(played("3,0/4,1", "1211", "2211"), noise=0.1) == pytest.approx(6 * log(0.9))
    assert model.log_likelihood(played("3,0/4,1", "11", "21"), noise=0.1) == pytest.approx(2 * log(0.1))


def test_the_optimum_wins_where_it_is_also_the_equilibrium():
    assert Model.named("win_stay_lose_shift").log_likelihood(played("4,3/2,1", "111", "111"), noise=0) == 0


def test_fixed_responses_are_named_by_own_choice_and_n1():
    found = Model.named("fixed_responses").log_likelihood(
        played("route_choice_2", "1121", "1222"), **VALUES["fixed_responses"]
    )
    assert found == pytest.approx(log(0.6 * 0.4 * 0.8 * 0.1 * 0.4 * 0.6))


def test_q_learning_agrees_with_the_textbook_loop():
    model, values = Model.named("q_learning"), VALUES["q_learning"]
    play = model.simulate("route_choice_4", groups=1, rounds=80, seed=1, **values)
    expected = 0
    for own, payoffs in zip(play.choices[0].T.tolist(), play.payoffs()[0].T, strict=True):
        met, worth = list(zip(own, play.n1()[0].tolist(), strict=True)), {}
        for t in range(1, 80):
            now = worth.setdefault(met[t - 1], {1: 0, 2: 0})
            expected += 5 * now[own[t]] - log(exp(5 * now[1]) + exp(5 * now[2]))
            ahead = max(worth.get(met[t], {1: 0}).values())
            now[own[t]] += 0.4 * (payoffs[t] / 900 + 0.6 * ahead - now[own[t]])
    assert model.log_likelihood(play, **values) == pytest.approx(expected)


@pytest.mark.parametrize("name", VALUES)
def test_each_model_is_recovered_and_told_from_the_others(name):
    play = Model.named(name).simulate("route_choice_2", groups=60, rounds=60, seed=1, **VALUES[name])
    result = analysis.fit(play, max_memory=4, resamples=0)
    assert result.best == name
    assert result.values(name) == pytest.approx(VALUES[name], rel=0.2, abs=0.1)
    best = result.comparison["log_likelihood"].iloc[0]
    assert best == pytest.approx(Model.named(name).log_likelihood(play, **result.values(name)))
    assert best >= Model.named(name).log_likelihood(play, **VALUES[name])


def test_a_rival_in_one_file_simulates_fits_and_ranks(tmp_path):
    (path := tmp_path / "imitation.py").write_text(IMITATION)
    play = Model.named(path).simulate("route_choice_4", groups=30, rounds=60, seed=1, copying=0.6)
    result = analysis.fit(play, rivals=["coin", path], max_memory=2, resamples=200)
    row = result.estimates.query("model == 'imitation'").iloc[0]
    assert result.best == "imitation"
    assert row["estimate"] == pytest.approx(0.6, abs=0.08)
    assert 0.01 < row["high"] - row["low"] < 0.15
    assert result.verdict[0].startswith("The paper's model loses: by BIC")
    assert "imitation" in result.bands(studies=40)["model"].tolist()


def test_a_rival_needs_no_parameters():
    class Fair(Model):
        name = "fair"

        def respond(self, last):
            return 0.5

    play = Fair.simulate("route_choice_2", groups=6, rounds=11, seed=0)
    result = analysis.fit(play, rivals=Fair, max_memory=1, resamples=100)
    assert result.to_dict()["models"]["fair"]["log_likelihood"] == pytest.approx(120 * log(0.5))


@pytest.mark.parametrize(
    ("chance", "message"), [(1.5, "from 0 to 1"), (np.nan, "from 0 to 1"), ([0.1] * 7, r"\[group, player\]")]
)
def test_a_broken_rival_is_told_what_is_wrong(chance, message):
    class Broken(Model):
        name = "broken"
        parameters: ClassVar = {"x": (0, 1)}

        def respond(self, last):
            return chance

    with pytest.raises(InputError, match=message):
        Broken.log_likelihood(played("route_choice_2", "12", "11"), x=0.5)
    with pytest.raises(InputError, match=message):
        Broken.simulate("route_choice_2", groups=1, rounds=2, seed=0, x=0.5)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = 1", "defines no model"),
        (IMITATION.replace("(0, 1)", "(1, 0)"), "finite lowest and highest"),
        (IMITATION.replace('"imitation"', '"coin"'), "taken twice"),
        (IMITATION.replace("def respond", "def answer"), "needs a method respond"),
    ],
)
def test_faulty_model_files_are_refused(tmp_path, source, message):
    (path := tmp_path / "mine.py").write_text(source)
    with pytest.raises(InputError, match=message):
        analysis.fit(played("route_choice_2", "12", "11"), rivals=["coin", path], max_memory=1)


@pytest.mark.parametrize(("values", "message"), [({}, "needs a value"), ({"bias": 2}, "from 0 to 1")])
def test_simulation_checks_the_parameters(values, message):
    with pytest.raises(InputError, match=message):
        Model.named("coin").simulate("route_choice_2", groups=1, rounds=2, seed=0, **values)
