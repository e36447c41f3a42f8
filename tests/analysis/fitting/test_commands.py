import json
import sys

import pandas as pd
import pytest

import analysis
from analysis.output.saving import write_csv
from turnlab.commands import main

TALKATIVE = """
import analysis

print("loading")

class Stubborn(analysis.Model):
    name = "stubborn"
    parameters = {"inertia": (0, 1)}

    def respond(self, last):
        return abs((last.choices == 2) - self.values["inertia"])
"""


@pytest.fixture
def turnlab(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    play = analysis.simulate("route_choice_2", groups=6, rounds=40, seed=1, nu0=0.1, engine="numpy")
    write_csv(play.decisions, "play.csv")

    def run(line):
        monkeypatch.setattr(sys, "argv", ["turnlab", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


def test_json_is_alone_on_standard_output(turnlab, tmp_path):
    (tmp_path / "mine.py").write_text(TALKATIVE)
    code, out, _ = turnlab(
        "fit play.csv --json --rivals coin,mine.py --fix memory=2 --resamples 100 --out fit"
    )
    models = json.loads(out, parse_constant=pytest.fail)["models"]
    values = {name: models["helbing"][name] for name in ("nu0", "nu1", "q", "memory")}
    assert code == 0
    assert set(models) == {"helbing", "coin", "stubborn"}
    assert models["helbing"]["log_likelihood"] == pytest.approx(
        analysis.replay("play.csv", **values).log_likelihood
    )
    assert len(pd.read_csv("fit/replay.csv")) == 6 * 40 * 2
    assert len(pd.read_csv("fit/estimates.csv")) == 6


def test_the_likelihood_at_given_values(turnlab):
    _, out, _ = turnlab("fit play.csv --rivals none --fix nu0=0.05,nu1=0.25 --fix q=0.5,memory=2")
    assert f"{-analysis.replay('play.csv', nu0=0.05, q=0.5).log_likelihood:.2f}" in out
    assert "simulated choices" in out


def test_the_start_and_the_rows_can_be_chosen(turnlab):
    _, out, _ = turnlab(
        "fit play.csv --rivals none --fix nu0=0.05,nu1=0.25,q=0.5,memory=2 --start 2 --only group=3"
    )
    data = analysis.load("play.csv", only="group=3")
    assert f"{-analysis.replay(data, nu0=0.05, q=0.5, start=analysis.Start(2)).log_likelihood:.2f}" in out
    assert f"{-analysis.replay(data, nu0=0.05, q=0.5).log_likelihood:.2f}" not in out


@pytest.mark.slow
def test_power_prints_json_and_draws_its_plot(turnlab, tmp_path):
    code, out, _ = turnlab(
        "power -1,1/0,0 --second model=coin,bias=0.9 --measure efficiency --groups 4,12 --rounds 30 "
        "--json --out plots/power.svg"
    )
    assert code == 0
    assert json.loads(out)["needed"][0]["groups"] in (4, 12)
    assert "Groups in each design" in (tmp_path / "plots" / "power.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fit play.csv --fix memory", "NAME=VALUE"),
        ("fit play.csv --fix q=high", "found 'high'"),
        ("fit play.csv --fix q=1,q=0", "twice"),
        ("power route_choice_2 --nu1 0.1", "--second nu1=0.1"),
        ("power route_choice_2 --groups many", "whole numbers"),
        ("power route_choice_2 --out plot.txt", ".png"),
    ],
)
def test_mistakes_get_a_remedy(turnlab, line, message):
    code, out, err = turnlab(line)
    assert (code, out) == (2, "")
    assert message in err
