"""`turnlab simulate` and `turnlab game`, through the real entry point."""

import json
from unittest.mock import patch

import pandas as pd
import pytest

from analysis import Start, load, simulate
from analysis.output.saving import write_csv
from turnlab.commands import main


@pytest.fixture
def turnlab(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words, code=0):
        with patch("sys.argv", ["turnlab", *words]), pytest.raises(SystemExit) as stop:
            main()
        printed = capsys.readouterr()
        assert (stop.value.code or 0) == code, printed.err
        return printed.err if code else printed.out

    return run


@pytest.mark.parametrize("game", ["route_choice_4", "-0.5,3/-1,-2", "1: route_choice_2; 9: 0,1.5/-1,-2"])
def test_the_file_is_the_tidy_table_and_loads_with_no_options(turnlab, tmp_path, game):
    with patch("analysis.simulation.batch._CHUNK_BYTES", 1):
        printed = turnlab("simulate", game, "--groups=40", "--rounds=30", "--seed=5", "--out=new/a.csv")
    play = simulate(game, groups=40, rounds=30, seed=5)
    write_csv(play.decisions, "b.csv")
    assert (tmp_path / "new/a.csv").read_bytes() == (tmp_path / "b.csv").read_bytes()
    assert f"Wrote {play.choices.size:,} decisions" in printed
    (loaded,) = load("new/a.csv").plays
    assert loaded.simulated and loaded.schedule == play.schedule and (loaded.choices == play.choices).all()


def test_an_interrupted_run_leaves_no_partial_file(turnlab, tmp_path):
    with patch("analysis.simulation.decisions_csv.play", side_effect=KeyboardInterrupt):
        turnlab("simulate", "route_choice_2", "--out=a.csv", code=130)
    assert not list(tmp_path.iterdir())


def test_the_models_options_reach_the_agents(turnlab):
    options = ["--nu0=0.01", "--nu1=0.1,0.4", "--q=0.9", "--memory=2,4", "--start=2"]
    printed = turnlab(
        "simulate", "route_choice_2", "--groups=20", *options, "--out=a.csv", "--measures=m.csv"
    )
    model = {"nu0": 0.01, "nu1": [0.1, 0.4], "q": 0.9, "memory": [2, 4], "start": Start(2)}
    play = simulate("route_choice_2", groups=20, rounds=300, seed=1, **model)
    assert pd.read_csv("a.csv")["choice"].tolist() == play.choices.ravel().tolist()
    assert f"{pd.read_csv('m.csv')['efficiency'].mean():.3f}  (95%" in printed
    assert "Each player has their own nu1: 0.1 and 0.4." in printed


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("simulate route_choice", "Did you mean"),
        ("simulate route_choice_2 --nu1 lots --out a.csv", "--nu1 takes a number"),
        ("simulate route_choice_2 --nu0 0,01 --out a.csv", "takes a decimal point"),
        ("simulate route_choice_2 --q 2 --out a.csv", "q must be a probability"),
        ("simulate route_choice_2 --groups 1000000000000 --out a.csv", "GB of disk"),
        ("simulate route_choice_2 --out a.xlsx", "ends in .csv"),
        ("simulate route_choice_2 --out a.csv --measures a.csv", "the same file"),
        ("power route_choice_2 --second game=pd_alternating", "Name both games"),
        ("game route_choice_4 --stages 2", "for two players"),
        ("game pd_simultaneous --change-rate 0.2", "splits the group in half"),
        ("game route_choice_4 --change-rate 0.2,0.3", "each of the 4 players"),
        ("game --drivers 2", "all three of"),
        ("game --drivers 2 --route1 1,2 --route2 1,2,3", "three numbers"),
        ("game --stages 2", "need a game"),
    ],
)
def test_bad_input_gets_a_sentence_and_leaves_no_file(turnlab, tmp_path, words, message):
    assert message in turnlab(*words.split(), code=2)
    assert not list(tmp_path.iterdir())


def test_game_describes_a_table_that_starts_with_a_minus(turnlab):
    printed = turnlab("game", "-300,0,300,600/0,-100,-200,-300", "--change-rate", "0.5")
    assert printed.startswith("route_choice_4 for 4 players")
    assert "N1 = 3\n" in printed and "N1 = 2, average 100" in printed and "T = 42.6667 rounds" in printed


def test_game_builds_the_papers_game_from_roads(turnlab):
    words = ["--drivers=2", "--route1=10,120,4", "--route2=10,60,6", "--stages=2"]
    facts = json.loads(turnlab("game", *words, "--json"))
    assert facts["name"] == "route_choice_2" and facts["continuous_optimum"] == 1.25
    assert facts["stage_game"]["12"] == {"11": -100, "12": -200, "21": 200, "22": 100}
    assert "100.0% playing 11." in turnlab("game", *words)


def test_game_lists_the_games_and_says_when_one_lies_on_a_boundary(turnlab):
    assert len(json.loads(turnlab("game", "--json"))["ordinal_games"]) == 12
    assert "Stag Hunt            R>T>P>S  simultaneous" in turnlab("game")
    assert "boundary of Chicken (T>R>S>P), Leader (T>S>R>P)" in turnlab("game", "0,0/5,-2")
