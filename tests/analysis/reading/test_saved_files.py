"""A file as people save it gives the clean file's result."""

import codecs
import contextlib
import csv
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from analysis import Game, InputError, load
from analysis.reading.formats import limits
from tests.analysis.reading.samples import CHOICES, by_group, contents, long_table, refusal

GAME = "0.5,3000.25/-1000,-2"
TABLE = long_table(game=GAME).assign(treatment="Größe; grün")
TEXT = TABLE.to_csv(index=False, lineterminator="\n")
GERMAN = TABLE.to_csv(index=False, sep=";", decimal=",", lineterminator="\r\n")
HEADER, BODY = TEXT.split("\n", 1)


def in_one_cell(text):
    out = io.StringIO()
    csv.writer(out, delimiter=";").writerows([line] for line in text.splitlines())
    return out.getvalue()


SAVED = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16, big-endian": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "UTF-16, unmarked": TEXT.encode("utf-16-le"),
    "UTF-32": TEXT.encode("utf-32"),
    "Unicode Text": TABLE.to_csv(index=False, sep="\t").encode("utf-16"),
    "Windows code page": TEXT.encode("cp1252"),
    "two encodings": TEXT.encode().replace("ö".encode(), b"\xf6", 1),
    "decomposed accents": TEXT.replace("ö", "o\u0308", 3),
    "German Excel": GERMAN.encode("cp1252"),
    "thousands points": GERMAN.replace("3000,25", "3.000,25").replace("-1000,0", "-1.000"),
    "thousands commas": TEXT.replace("3000.25", '"3,000.25"').replace("-1000.0", '"(1,000)"'),
    "typographic minus": TEXT.replace("-", "−"),
    "sep= line": "sep=;\r\n" + GERMAN,
    "bars": TABLE.to_csv(index=False, sep="|"),
    "spaces": TABLE.to_csv(index=False, sep=" "),
    "title": 'Choices of each player and group, "round" by round\nExported,today\n\n' + TEXT,
    "title with an open quote": '"Pilot\n' + TEXT,
    "empty rows": "\n,,,\n" + TEXT.replace("\ng2,1,g2a", "\n\n  \n,,,,,\ng2,1,g2a") + "\n,,,,,\n\n",
    "empty columns": "".join(f",{line},,\n" for line in TEXT.splitlines()),
    "separator ends the rows only": f"{HEADER}\n" + BODY.replace("\n", ",\n"),
    "old Mac line ends": TEXT.replace("\n", "\r"),
    "doubled carriage returns": TEXT.replace("\n", "\r\r\n"),
    "no last line end": TEXT.rstrip(),
    "upper-case header": f"{HEADER.upper()}\n{BODY}",
    "an id in another case": TEXT.replace("g1,3,g1a", "G1,3,G1A"),
    "stray spaces": TEXT.replace(",", " ,\u00a0"),
    "all in quotes": TABLE.to_csv(index=False, quoting=csv.QUOTE_ALL),
    "1.0 for 1": TABLE.astype({"round": float, "choice": float}).to_csv(index=False),
    "rows shuffled, with an index": TABLE.sample(frac=1, random_state=1).to_csv(),
    "line breaks in a remark": TABLE.assign(remark='two\nlines, "quoted"').to_csv(index=False),
    "two files pasted together": TABLE[:12].to_csv(index=False) + "\ufeff" + TABLE[12:].to_csv(index=False),
    "totals": TEXT + "Total,84,,31,7.5,\n",
    "each line in one cell": in_one_cell(TEXT),
}


@pytest.fixture(scope="module")
def clean():
    data = load(TABLE)
    assert by_group(data) == CHOICES.tolist()
    assert data.plays[0].schedule.games == (Game.parse(GAME),)
    assert data.plays[0].treatment == "Größe; grün"
    return contents(data)


@pytest.mark.parametrize("way", SAVED)
def test_gives_the_clean_result(way, saved, clean):
    data = load(saved(SAVED[way]))
    assert contents(data) == clean
    assert data.warnings == ()


@pytest.mark.parametrize(
    ("yes", "no", "encoding"),
    [
        ("TRUE", "false", "ascii"),
        ("WAHR", "FALSCH", "cp1252"),
        ("VRAI", "FAUX", "cp1252"),
        ("PRAWDA", "FAŁSZ", "cp1250"),
        ("ИСТИНА", "ЛОЖЬ", "cp1251"),
        ("DOĞRU", "YANLIŞ", "utf-8"),
    ],
)
def test_localised_true_and_false(yes, no, encoding, saved):
    table = long_table().assign(timeout=[yes] + [no] * 23)
    table["choice"] = table["choice"].map({1: yes, 2: no})
    data = load(saved(table.to_csv(index=False).encode(encoding)), choice_one=True)
    assert by_group(data) == CHOICES.tolist()
    assert np.flatnonzero(data.plays[0].chosen_by).tolist() == [0]


def test_a_guessed_code_page_is_shown_and_can_be_named(saved):
    path = saved(long_table().assign(treatment="Łódź").to_csv(index=False).encode("cp1250"))
    assert any("cp1252" in note and "--encoding" in note for note in load(path).assumptions)
    assert load(path, encoding="cp1250").plays[0].treatment == "Łódź"
    assert "not valid utf-8" in refusal(path, encoding="utf-8")
    assert "unknown" in refusal(path, encoding="base64")


@pytest.mark.parametrize(
    "ids",
    [
        ["007", "7", "07", "0"],
        ["405186428721292", "405186428721293", "12345678901234567890", "12345678901234567891"],
        ["1.1", "1.10", "1.0", "1"],
        ["NA", "null", "1e5", "TRUE"],
        ["a", "A", "b", "B"],
    ],
)
def test_ids_stay_as_written(ids, saved):
    table = long_table()
    table["player"] = table["player"].map(dict(zip(table["player"].unique(), ids, strict=True)))
    assert [set(pair) for pair in load(saved(table)).plays[0].player_ids] == [set(ids[:2]), set(ids[2:])]


def test_groups_that_differ_only_in_case_stay_apart():
    table = long_table().replace({"group": {"g1": "x", "g2": "X"}})
    assert load(table).plays[0].choices.shape == (2, 6, 2)


def test_whole_ids_lose_the_point_that_a_program_added(saved):
    table = long_table().replace({"group": {"g1": "5.0", "g2": "4.05186428721292E+14"}})
    assert load(saved(table)).plays[0].group_ids.tolist() == ["5", "405186428721292"]


@pytest.mark.parametrize("mark", ",. ")
def test_long_ids_lose_their_thousands_marks(mark):
    table = long_table().replace({"group": {"g1": "192.168.100.101", "g2": mark.join(["405"] * 5)}})
    assert load(table).plays[0].group_ids.tolist() == ["192.168.100.101", "405" * 5]


def test_a_stage_with_a_decimal_comma(saved):
    assert load(saved(long_table().assign(stage=0.25), sep=";", decimal=",")).plays[0].stage == "0.25"


def test_ids_that_a_spreadsheet_rounded(saved):
    message = refusal(saved(long_table().replace({"group": {"g2": "4.05186E+14"}})))
    assert message.startswith("data.csv, row 14: 'group' is '4.05186E+14', a long id")
    assert "last digits" in load(long_table().replace({"player": {"g1a": "4,05186E+14"}})).warnings[0]


@pytest.mark.parametrize(("separator", "top"), [(";", 1.2), (",", 1200)])
def test_a_number_with_two_readings_is_pointed_out(separator, top, saved):
    table = long_table().astype({"payoff": int}).astype(str).replace({"payoff": {"300": "1,200"}})
    data = load(saved(table, sep=separator))
    assert data.plays[0].payoffs().max() == top
    assert any(f"'1,200', which was read as {top}" in note for note in data.assumptions)


def test_rounds_with_thousands_marks(saved):
    table = long_table(np.tile(CHOICES[:1], (1, 170, 1)))
    table["round"] = table["round"].map(lambda number: f"{number:,}".replace(",", "."))
    assert load(saved(table, sep=";")).plays[0].rounds == 1020


def workbook(**sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def rows_of(table):
    return [list(table), *table.to_numpy().tolist()]


def test_workbook_with_a_title_and_other_sheets(saved, clean):
    book = workbook(Notes=[["Run in spring"]], Empty=[], Data=[[], ["Pilot"], [], *rows_of(TABLE)])
    assert contents(load(saved(book, "data.xlsx"))) == clean
    assert contents(load(saved(book, "misnamed.csv"))) == clean
    assert contents(load(saved(workbook(A=[[line] for line in TEXT.splitlines()]), "lines.xlsx"))) == clean


def test_workbook_places_are_the_spreadsheet_rows(saved):
    table = long_table()
    table.loc[2, "choice"] = 3
    path = saved(workbook(Notes=[["x"]], Data=[[], ["Pilot"], *rows_of(table)]), "data.xlsx")
    assert refusal(path).startswith("data.xlsx, sheet Data, row 6: '3' is a third")


def test_several_sheets_of_decisions(saved, clean):
    path = saved(workbook(Monday=rows_of(TABLE[:12]), Friday=rows_of(TABLE[12:])), "data.xlsx")
    assert "--part 'Monday'" in refusal(path)
    assert "no sheet 'Sunday'" in refusal(path, part="Sunday")
    assert by_group(load(path, part="monday")) == CHOICES[:1].tolist()
    assert contents(load(path, part="Monday, Friday")) == clean


def zipped():
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("data.csv", TEXT)
    return out.getvalue()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"\n \n", "is empty"),
        (HEADER, "a header but no decisions"),
        (BODY, "needs a header"),
        (b"SQLite format 3\0", "turnlab export"),
        (b"<!DOCTYPE html><title>Log in</title>", "web page"),
        (b'[{"group": 1}]', "JSON"),
        (gzip.compress(b"a,b"), "Unpack"),
        (zipped(), "Unpack"),
        (bytes(range(256)), "neither text nor a workbook"),
        (workbook(A=rows_of(TABLE))[:900], "cut off"),
        (workbook(A=[[1]]).replace(b"PK\x01\x02\x14\x03\x14", b"PK\x01\x02\x14\x03\xff"), "damaged"),
        (TEXT.encode("utf-16")[:-1], "cut off"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_is_not_a_table(content, words, saved):
    message = refusal(saved(content))
    assert message.startswith("data.csv")
    assert words in message


def test_what_is_not_a_file(tmp_path):
    assert "There is no file" in refusal(tmp_path / "absent.csv")
    assert "is a folder" in refusal(tmp_path)
    assert "nothing to read" in refusal([])
    assert "not from dict" in refusal({"group": [1]})


def test_limits_are_checked_before_reading(saved, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", len(TEXT) * 3 // 2)
    assert "b.csv brings the input to" in refusal(saved(b"\0" * len(TEXT), "a.csv"), saved(TEXT, "b.csv"))
    monkeypatch.setattr(limits, "MAX_ROWS", 23)
    assert "24 rows, which is too large" in refusal(saved(TEXT))
    assert "24 rows, which is too large" in refusal(TABLE[:12], TABLE[12:])


def test_a_stray_cell_far_away_is_refused_before_it_fills_memory(saved):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD900000"] = "group", "x"
    book.save(out)
    assert "XFD900000" in refusal(saved(out.getvalue(), "data.xlsx"))


def test_dataframes_of_any_types_are_read_and_left_alone(clean):
    frame = TABLE.astype({"group": "category", "round": "Int64", "choice": float, "payoff": "float32"})
    frame = frame.assign(history=[[1]] * 24).set_index(["group", "round"])
    before = frame.copy()
    assert contents(load(frame)) == clean
    pd.testing.assert_frame_equal(frame, before)


@settings(derandomize=True, max_examples=60, deadline=None, suppress_health_check=list(HealthCheck))
@given(at=st.integers(0, len(TEXT)), length=st.integers(0, 40), junk=st.text(',;"\n\r\0 0é', max_size=3))
def test_damage_never_gives_a_traceback_or_other_choices_unannounced(saved, at, length, junk):
    with contextlib.suppress(InputError):
        data = load(saved(TEXT[:at] + junk + TEXT[at + length :]), game=GAME)
        assert sorted(by_group(data)) == sorted(CHOICES.tolist()) or data.warnings or data.left_out
