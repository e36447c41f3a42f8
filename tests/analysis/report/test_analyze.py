import csv
import io
import json
import os
import re
import sys
from contextlib import redirect_stdout
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest

from analysis import InputError, Play, Schedule, analyze, measure, simulate
from analysis.output.saving import write_csv
from analysis.report import contents
from analysis.report.analyze import report_on
from analysis.report.worker import DRAWING, Worker
from turnlab.commands import main

HOSTILE = ['<script>x</script> id="a', "$\\broken{$", "=1+1", "_漢字\x07"]


class Page(HTMLParser):
    def __init__(self, folder):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed((folder / "report.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs

    def handle_data(self, data):
        if self.tags[-1:] != ["script"]:
            self.text += data
        elif data.startswith("{"):
            self.replay = json.loads(data)


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def summary(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"), parse_constant=pytest.fail)


def command(*arguments):
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit) as stop:
        patch.setattr(sys, "argv", ["turnlab", "analyze", *map(str, arguments)])
        main()
    return stop.value.code


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    """The command's whole path, with the models."""
    folder = tmp_path_factory.mktemp("simulated")
    write_csv(
        simulate("route_choice_2", groups=5, rounds=120, seed=1, engine="numpy").decisions, folder / "in.csv"
    )
    (folder / "people.csv").write_text("session,player,treatment,outcome,reached\na,1,,declined,arrived\n")
    options = "--out", folder / "new" / "report", "--min-rounds", 15, "--people", folder / "people.csv"
    with redirect_stdout(io.StringIO()) as printed:
        assert command(folder / "in.csv", *options) == 0
    (folder / "new" / "printed.txt").write_text(printed.getvalue(), encoding="utf-8")
    return folder / "new" / "report"


@pytest.fixture(scope="module")
def awkward(tmp_path_factory, pairs):
    """A transfer session with hostile names, no model, and the files of an earlier report."""
    folder = tmp_path_factory.mktemp("awkward")
    (folder / "figures").mkdir()
    for name in "figures/stale.svg", "figures/mine.svg", "outside.svg", "funnel.csv":
        (folder / name).touch()
    (folder / "summary.json").write_text(
        json.dumps({"figures": ["stale.svg", "../outside.svg"], "funnel": [{}]})
    )
    people = np.array(list("abcdefgh"), object)
    first = pairs(
        [1, 5, 0, 0],
        group_ids=np.array(HOSTILE, object),
        player_ids=people.reshape(4, 2),
        treatment=HOSTILE[1],
    )
    four = Play(
        schedule=Schedule.parse("route_choice_4"),
        choices=np.hstack(first.choices[:2, -30:])[None],
        player_ids=people[None, :4],
        stage="2",
    )
    four = replace(
        four, advice=four.choices, charges=np.zeros((1, 30, 4)), chosen_by=np.eye(30, 4, dtype=np.int8)[None]
    )

    def no_model(*_, **__):
        raise InputError("The likelihood is flat.")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(contents, "model_section", no_model)
        analyze([first, four], folder, draw_groups=2)
    return folder


def test_the_tables_have_the_promised_columns(simulated):
    groups, players = rows(simulated / "groups.csv"), rows(simulated / "players.csv")
    assert set(groups[0]) >= {
        "group",
        "players",
        "rounds",
        "cooperation",
        "onset",
        "episodes",
        "expected_episodes",
        "efficiency",
        "fairness",
        "S",
        "Z",
    }
    assert set(players[0]) >= {"group", "player", "mean_payoff", "change_rate", "Q", "S", "Z", "responder"}
    assert (len(groups), len(players)) == (5, 10)


def test_the_summary_agrees_with_the_tables(simulated):
    found = summary(simulated)
    kinds = [row["cooperation"] for row in rows(simulated / "groups.csv")]
    assert found["cooperation"] == {
        kind: kinds.count(kind) for kind in ("alternating", "simultaneous", "none")
    }
    assert found["overall"]["compliance"] is None
    assert (found["simulated"], found["settings"]["min_rounds"]) == (True, 15)
    assert found["models"]


def test_the_report_says_that_the_data_are_simulated_and_shows_every_group(simulated):
    text = Page(simulated).text
    assert "These data are simulated" in text
    assert len(Page(simulated).replay["groups"]) == 5
    figures = [ElementTree.parse(simulated / "figures" / f"group-000{k}.svg") for k in range(1, 6)]
    assert [next(figure.iterfind("{*}text")).text for figure in figures] == [
        f"Group {k} · simulated" for k in range(1, 6)
    ]
    assert summary(simulated)["findings"][0] in text


def test_the_terminal_gives_the_three_answers_and_no_more(simulated):
    printed = " ".join((simulated.parent / "printed.txt").read_text(encoding="utf-8").split())
    answers = summary(simulated)["answers"]
    assert printed.partition(" Report: ")[0] == " ".join(f"{q} {a}" for q, a in answers.items())
    assert len(answers) == 3 and len(printed.split()) < 110


def test_the_people_file_adds_the_funnel(simulated):
    assert "1 person arrived, and 0 completed" in Page(simulated).text
    assert [(row["arrived"], row["declined"]) for row in rows(simulated / "funnel.csv")] == [("1", "1")]


def test_the_methods_paragraph_follows_the_data_and_settings(simulated, awkward):
    first, second = ((folder / "methods.txt").read_text(encoding="utf-8") for folder in (simulated, awkward))
    for own in (
        "5 simulated games of 120 rounds",
        "15 rounds or more",
        "maximum likelihood",
        "1 simulated participant who",
    ):
        assert own in first and own not in second
    for own in "5 games of 30 to 60 rounds", "group of 2 or 4", "20 rounds or more", "made 4 choices":
        assert own in second and own not in first
    assert "(0, 300) for the first and (−100, −200) for the second" in first
    assert "Holm's correction" not in first


def test_the_main_tables_are_offered_as_latex(simulated):
    text = (simulated / "tables.tex").read_text(encoding="utf-8")
    labels = re.findall(r"\\label\{tab:(.*)\}", text)
    assert {"estimates", "endings", "models", "parameters", "steps"} <= set(labels)
    assert len(set(labels)) == len(labels) == text.count("Simulated data.}")
    assert f"Efficiency & {100 * summary(simulated)['overall']['efficiency']:.0f}\\% &" in text
    assert text.isascii()


def test_the_page_needs_no_other_file(simulated):
    page = Page(simulated)
    ids = [value for name, value in page.attributes if name == "id"]
    links = [value for name, value in page.attributes if name.endswith(("href", "src"))]
    links += [link for _, value in page.attributes for link in re.findall(r"url\((.*?)\)", value or "")]
    assert len(ids) == len(set(ids))
    assert links
    assert all(link.startswith("data:") or link.removeprefix("#") in ids for link in links)


def test_figures_are_saved_as_vector_files(simulated):
    names = set(summary(simulated)["figures"])
    assert names == {path.name for path in (simulated / "figures").iterdir()}
    for name in "overview", "example-run", "example-rates", "over-time", "payoffs", "coefficients":
        assert {f"{name}.svg", f"{name}.pdf"} <= names


def test_text_from_the_data_stays_text(awkward):
    page = Page(awkward)
    assert page.tags.count("script") == 2, "the replay's data, and its code"
    assert {group["id"] for group in page.replay["groups"]} >= set(HOSTILE)
    assert all(name in page.text for name in HOSTILE[:3])
    labels = {node.text for node in ElementTree.parse(awkward / "figures" / "overview.svg").iter()}
    assert set(HOSTILE[:3]) <= labels
    assert rows(awkward / "groups.csv")[2]["group"] == "'=1+1"


def test_missing_values_are_empty_cells_and_onsets_whole_numbers(awkward):
    assert [row["onset"] for row in rows(awkward / "groups.csv")] == ["1", "5", "", "", "1"]


def test_the_report_is_written_without_a_model(awkward):
    assert "No model was fitted. The likelihood is flat." in Page(awkward).text


def test_transfer_guidance_and_timeouts_are_reported(awkward):
    text = Page(awkward).text
    assert "In stage 2, cooperation arose in 1 of 1 groups whose members had all cooperated before" in text
    assert "followed the advice in 100%" in text
    assert "leave out 4 choices made by a timeout" in text
    assert len(list((awkward / "figures").glob("group-*.svg"))) == 2
    assert {"transfer-1.svg", "compliance-2.svg"} <= set(summary(awkward)["figures"])


def test_only_an_earlier_reports_own_figures_are_removed(awkward):
    assert not (awkward / "figures" / "stale.svg").exists()
    assert not (awkward / "funnel.csv").exists()
    assert (awkward / "figures" / "mine.svg").exists()
    assert (awkward / "outside.svg").exists()


def test_the_input_is_never_overwritten(tmp_path, pairs, capsys):
    source = tmp_path / "players.csv"
    write_csv(pairs([1]).decisions, source)
    assert command(source, "--out", tmp_path) == 2
    assert "would overwrite" in capsys.readouterr().err
    assert command(source, "--out", source) == 2
    assert "it is a file" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [source]


@pytest.mark.slow
def test_the_files_are_the_same_whichever_process_drew_them(tmp_path, pairs):
    class Patient(Worker):
        def results(self):
            assert not any(sent.exception() for sent in self._tasks.values())
            return super().results()

    measures = measure(pairs([1, 5, 0], rounds=30, matches=np.array([1, 2, 3], np.int32)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
        for name, worker in ("here", Worker()), ("there", Patient(DRAWING)):
            with worker:
                report_on(measures, tmp_path / name, worker, draw_groups=3, seed=0, people=None)
    here, there = ({p.name: p.read_bytes() for p in (tmp_path / n).rglob("*.*")} for n in ("here", "there"))
    assert "matches.pdf" in here and here.keys() == there.keys()
    assert [name for name in here if here[name] != there[name]] == []
