import numpy as np
import pandas as pd
import pytest

from analysis import InputError, measure
from analysis.report.funnel_section import funnel, funnel_section
from analysis.report.page import render
from analysis.report.people_file import read_people

PEOPLE = """session,player,treatment,outcome,reached,reloads
a,1,hint,finished,completed,0
a,2,hint,finished,completed,2
a,3,<b>control,withdrew,matched,0
a,4,<b>control,partner_left,matched,0
a,5,,no_partner,passed_quiz,0
a,6,,failed_quiz,consented,0
a,7,,declined,arrived,0
a,8,,,arrived,0
a,9,,,,0
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "people.csv").write_text(PEOPLE)
    return tmp_path / "people.csv"


def test_each_step_counts_those_who_came_at_least_so_far(file):
    table = funnel(read_people(file)).set_index("treatment")
    assert table.loc[:, "arrived":"completed"].to_dict("split", index=False)["data"] == [
        [2, 2, 2, 2, 0],
        [2, 2, 2, 2, 2],
        [4, 2, 1, 0, 0],
    ]
    assert table.index.tolist() == ["<b>control", "hint", ""]
    assert table.loc[:, "finished":].sum(axis=1).tolist() == [2, 2, 4]
    assert table.loc["", ["no_partner", "failed_quiz", "declined", "no_outcome"]].tolist() == [1, 1, 1, 1]


def test_a_table_a_spreadsheets_copy_and_a_file_given_twice_count_alike(file, tmp_path):
    (tmp_path / "saved.csv").write_text(PEOPLE.replace(",", ";").replace("reached", "Reached"), "utf-16")
    for same in pd.read_csv(file), tmp_path / "saved.csv", [file, file]:
        pd.testing.assert_frame_equal(funnel(read_people(same)), funnel(read_people(file)))


def test_the_section_shows_treatments_as_text_and_names_sessions_that_do_not_match(file, pairs):
    section = funnel_section(read_people(file), measure(pairs([1], sessions=np.array(["b"], object))))
    page = render([section], title="")
    assert section.summary == "8 people arrived, and 2 completed the study"
    assert "<dt>&lt;b&gt;control</dt><dd>0 of 2" in page
    assert "lacks sessions whose decisions are analysed: b." in page
    assert "sessions whose decisions are not analysed: a." in page


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("reached", "round", "exactly one column for 'reached'.*export --people"),
        ("passed_quiz", "lobby", "row 6 has 'lobby'"),
        ("a,8,", "a,7,", "'7' has rows that disagree"),
        ("a,8,", "a,,", "row 9 names no player"),
    ],
)
def test_a_wrong_file_is_refused_with_the_cause(file, old, new, cause):
    file.write_text(PEOPLE.replace(old, new))
    with pytest.raises(InputError, match=cause):
        read_people(file)
