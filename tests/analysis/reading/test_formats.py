"""The files of z-Tree, Stata, R, SPSS and Parquet."""

import gzip
import sys

import pandas as pd
import pyreadstat
import pytest
import rdata

from analysis import load
from analysis.reading import read_table
from analysis.reading.formats import limits
from tests.analysis.reading.samples import (
    CHOICES,
    GAME,
    by_group,
    contents,
    games,
    long_table,
    refusal,
    supergames,
    units,
    with_other,
)

TABLE = long_table(game="0.07,0/0.12,0.04")
WORDS = {1: "Cooperate", 2: "Defect"}
WRITERS = {
    "dta": lambda table, path: table.to_stata(path, write_index=False, version=118),
    "old.dta": lambda table, path: table.astype({"payoff": "float32"}).to_stata(path, write_index=False),
    "rda": lambda table, path: rdata.write_rda(
        path, {"decisions": for_r(table), "alpha": 0.5}, compression="xz"
    ),
    "rds": lambda table, path: rdata.write_rds(path, for_r(table)),
    "sav": lambda table, path: pyreadstat.write_sav(table, path),
    "zsav": lambda table, path: pyreadstat.write_sav(table, path, compress=True),
    "parquet": lambda table, path: table.set_index("round").to_parquet(path),
}


def for_r(table):
    return table.astype(dict.fromkeys(table.select_dtypes("str"), "category"))


@pytest.fixture(params=WRITERS)
def path(request, tmp_path):
    WRITERS[request.param](TABLE, path := tmp_path / f"data.{request.param}")
    return path


def test_every_format_gives_the_tables_result_whatever_its_name(path):
    assert contents(load(path.rename(path.with_suffix(".txt")))) == contents(load(TABLE))


def test_a_file_that_is_cut_off(path):
    path.write_bytes(path.read_bytes()[:-150])
    assert refusal(path).startswith(path.name)


def test_the_limit_on_rows_holds(path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 23)
    assert "24 rows, which is too large" in refusal(path)


@pytest.mark.parametrize("kind", ["rds", "zsav", "parquet"])
def test_a_small_file_that_unpacks_to_a_large_one(kind, tmp_path, monkeypatch):
    table = pd.concat([TABLE] * 20, ignore_index=True)
    table["note"] = [f"{k:0200}" for k in range(len(table))]
    WRITERS[kind](table, path := tmp_path / "data")
    monkeypatch.setattr(limits, "MAX_BYTES", path.stat().st_size + 1)
    assert "unpacks to more than the limit" in refusal(path)


@pytest.mark.parametrize(("kind", "module"), [("sav", "pyreadstat"), ("parquet", "pyarrow.parquet")])
def test_a_missing_library_is_named_with_its_extra(kind, module, tmp_path, monkeypatch):
    WRITERS[kind](TABLE, path := tmp_path / "data")
    monkeypatch.setitem(sys.modules, module, None)
    assert f"pip install {module.partition('.')[0]}, or with the extra [formats]" in refusal(path)


@pytest.mark.parametrize("kind", ["dta", "sav"])
def test_value_labels_name_choices_and_treatments_and_numbers_stay_numbers(kind, tmp_path):
    table = with_other(TABLE).assign(
        treatment=[1] * 12 + [2] * 12,
        choice=lambda t: 7 - t["choice"],
        other_choice=lambda t: 7 - t["other_choice"],
    )
    labels = {
        "choice": {6: "Cooperate", 5: "Defect"},
        "treatment": {1: "hint", 2: "none"},
        "round": {1: "first"},
    }
    table, path = table.drop(columns=["group", "partner"]), tmp_path / "data"
    if kind == "dta":
        table.to_stata(path, write_index=False, value_labels=labels)
    else:
        pyreadstat.write_sav(table, path, variable_value_labels=labels)
    data = load(path)
    assert [(play.treatment, play.labels) for play in data.plays] == [
        (name, tuple(WORDS.values())) for name in ("hint", "none")
    ]
    assert by_group(data)[::2] == CHOICES.tolist()
    assert "coded like 'choice', so '5' is 'Defect' and '6' is 'Cooperate'" in " ".join(data.assumptions)
    for only in "treatment=hint", "treatment=1":
        assert by_group(load(path, only=only, choice_one=5))[0] == (3 - CHOICES[0]).tolist()


def test_an_r_file_with_several_tables_or_none(tmp_path):
    path, halves = tmp_path / "data.RData", [for_r(TABLE[:12]), for_r(TABLE[12:].reset_index(drop=True))]
    rdata.write_rda(
        path, {"pilot": halves[0], "study": {"main": halves[1]}, "ages": pd.DataFrame({"age": [20.0]})}
    )
    assert "decisions in the tables pilot and study$main" in refusal(path)
    assert by_group(load(path, part="pilot")) == CHOICES[:1].tolist()
    rdata.write_rda(path, {"alpha": 0.5})
    assert "holds no data frame" in refusal(path)
    path.write_bytes(gzip.compress(b"group,round"))
    assert "Unpack" in refusal(path)


def ztree(*runs, session="240506_0930", shared=()):
    """Each run is a table of subjects with a Period. The `shared` columns go to the globals."""
    lines = []
    for number, run in enumerate(runs, start=1):
        for _, rows in run.groupby("Period"):
            tables = {
                "globals": rows[["Period", *shared]][:1].assign(Reward=3),
                "subjects": rows.drop(columns=list(shared)),
            }
            for name, table in (tables | {"summary": rows[["Period"]][:1]}).items():
                lines += [[session, number, name, *row] for row in (table.columns, *table.to_numpy(object))]
        lines += [[session, number, "session", *row] for row in (["Subject", "FinalProfit"], [1, 15])]
    return "".join("\t".join(map(str, line)) + "\t\r\n" for line in lines)


def subjects(table=TABLE):
    names = {"round": "Period", "player": "Subject", "group": "Group", "payoff": "Profit", "choice": "Choice"}
    return table.rename(columns=names)[
        [*names.values(), *(name for name in table if name not in names)]
    ].assign(TimeOK="-")


def test_ztrees_raw_file(saved):
    practice = subjects()[subjects()["Period"] < 3].assign(Period=lambda rows: rows["Period"] - 2)
    quiz = subjects().drop(columns="Choice")
    path = saved(ztree(quiz, pd.concat([practice, subjects()])), "240506_0930.xls")
    data = load(path)
    assert (by_group(data), games(data)) == (CHOICES.tolist(), {("2", ""): "0.07,0/0.12,0.04"})
    assert data.plays[0].sessions.tolist() == ["240506_0930"] * 2
    assert ["Run 1" in data.left_out[0], "8 rows of practice" in data.left_out[1]] == [True, True]
    assert contents(load(path, part="Subjects")) == contents(data)
    assert "one of globals, subjects, summary and session" in refusal(path, part="contracts")
    assert "no column for" in refusal(path, part="summary")


def test_ztrees_runs_are_stages_or_supergames(saved):
    path = saved(ztree(subjects(), subjects(long_table()).rename(columns={"Choice": "Decision"})))
    assert games(load(path)) == {("1", ""): "0.07,0/0.12,0.04", ("2", ""): "0,300/-100,-200"}
    assert games(load(path, only="run=2")) == {("2", ""): "0,300/-100,-200"}
    assert [play.matches.tolist() for play in load(path, columns="match=run").plays] == [[1, 1], [2, 2]]
    table = supergames()
    by_run = ztree(*(subjects(rows.drop(columns="supergame")) for _, rows in table.groupby("supergame")))
    counting_on = table.assign(round=table.groupby("player").cumcount() + 1).rename(
        columns={"supergame": "Match"}
    )
    expected = contents(load(table.assign(session="240506_0930")))
    assert contents(load(saved(by_run))) == expected
    assert contents(load(saved(ztree(subjects(counting_on), shared=["Match"])))) == expected


def test_ztrees_files_of_several_sessions_without_profits(saved):
    paths = [saved(ztree(subjects().assign(Profit=0), session=name), f"{name}.xls") for name in ("a", "b")]
    data = load(paths, game=GAME)
    assert (units(data), data.warnings) == ([1] * 4, ())


def test_ztrees_file_after_a_spreadsheet_or_a_cut(saved, tmp_path):
    text = ztree(subjects())
    pd.DataFrame([dict(enumerate(line.split("\t"))) for line in text.splitlines()]).to_excel(
        book := tmp_path / "a.xlsx", header=False, index=False
    )
    assert contents(load(book)) == contents(load(saved(text.encode("utf-16")))) == contents(load(saved(text)))
    quoted = "".join('"' + line.replace("\t", '";"') + '"\n' for line in text.splitlines())
    assert contents(load(saved(quoted))) == contents(load(book))
    cut = saved(text[: text.rindex("g2b") + 2])
    assert "row 52: the file is cut off" in refusal(cut)
    assert by_group(load(cut, skip_broken=True)) == CHOICES[:1].tolist()


def test_commas_in_cells_do_not_hide_the_separator(saved):
    table = TABLE.set_axis(list("vwxyz"), axis=1).assign(history=str(list(range(12))))
    assert "Its columns are 'v', 'w', 'x', 'y', 'z' and 'history'" in refusal(saved(table, sep=";"))
    assert read_table(saved(table, sep=";")).loc["data.csv, row 2", "x"] == "g1a"
