"""The tidy table, safe CSV files, and what counts as data."""

import csv

import numpy as np
import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

from analysis import Play, Schedule, load, simulate
from analysis.output.saving import write_csv
from analysis.reading import as_dataset
from tests.analysis.reading.samples import CHOICES, GAME, by_group, contents, export, long_table
from turnlab.commands import _reading


def test_decisions_of_a_play():
    play = Play(
        schedule=Schedule.parse("1: route_choice_2; 2: 0.5,0/0,1"), choices=np.int8([[[1, 2], [2, 2]]])
    )
    assert play.decisions.to_dict("list") == {
        "group": ["1"] * 4,
        "round": [1, 1, 2, 2],
        "player": ["1", "2", "1", "2"],
        "choice": [1, 2, 2, 2],
        "payoff": [300, -100, 1, 1],
        "n1": [1, 1, 0, 0],
        "optimum": [True] * 4,
        "game": [GAME, GAME, "custom", "custom"],
        "payoffs": ["[0,300/-100,-200]"] * 2 + ["[0.5,0/0,1]"] * 2,
        "simulated": [False] * 4,
    }


@pytest.mark.parametrize(
    "make",
    [
        lambda: simulate("route_choice_4", groups=11, rounds=5, seed=1),
        lambda: load(export(advice=1, charge=2.5, chosen_by="agent"), export(game="pd_alternating", stage=2)),
        lambda: load(long_table().replace({"g1": "=1+1", "g2a": "@x", "g2b": "-7"}).assign(treatment="+a,b")),
    ],
)
def test_what_is_written_reads_back_with_no_options(make, tmp_path):
    data = as_dataset(make())
    write_csv(data.decisions, tmp_path / "out.csv")
    again = load(tmp_path / "out.csv")
    assert contents(again) == contents(data)
    assert again.assumptions == again.warnings == again.left_out == ()


def test_no_cell_is_a_formula(tmp_path):
    texts = ["=1+1", "+a", "-1+1", "@x", " =1", "\t1", "a\r=1", "-5", "007", None]
    write_csv(pd.DataFrame({"=id": texts, "flag": True, "number": -1.5}), tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    assert header == ["'=id", "flag", "number"]
    assert [row[0] for row in rows] == [
        "'=1+1",
        "'+a",
        "'-1+1",
        "'@x",
        "' =1",
        "'\t1",
        "a\r=1",
        "-5",
        "007",
        "",
    ]
    assert rows[0][1:] == ["1", "-1.5"]


def test_anything_that_holds_play_is_data(saved):
    data = load(long_table())
    assert as_dataset(data) is data
    for each in data.plays[0], long_table(), saved(long_table()), str(saved(long_table())), [data]:
        assert by_group(as_dataset(each)) == CHOICES.tolist()
    assert len(by_group(as_dataset([data.plays[0], long_table()]))) == 4


def test_a_dataset_shows_its_notes_and_keeps_text_as_text():
    data = load(long_table().assign(treatment="<b>x"))
    assert "2 groups of 2, 6 rounds, game route_choice_2, treatment <b>x" in repr(data)
    assert "inferred from the payoffs" in repr(data)
    assert "treatment &lt;b&gt;x" in data._repr_html_()


def test_the_command_line_options_reach_the_reader_and_notes_go_to_standard_error(saved):
    @_reading.with_options
    def count(files: _reading.Files, *, reading: _reading.Options):
        data = _reading.read(files, **reading)
        print(data.plays[0].schedule, by_group(data))

    app = typer.Typer()
    app.command()(count)
    path = saved(long_table().drop(16).drop(columns="payoff").rename(columns={"choice": "x"}))
    options = [
        "--game=-1,1/0,0",
        "--columns=choice=x",
        "--columns=payoff=",
        "--choice-one",
        "2",
        "--skip-broken",
    ]
    result = CliRunner().invoke(app, [str(path), *options])
    assert result.stdout == f"-1,1/0,0 {(3 - CHOICES[:1]).tolist()}\n"
    assert result.stderr.startswith("Left out: 1 broken group")
