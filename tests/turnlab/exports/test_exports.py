from decimal import Decimal

import pytest

import analysis
from tests.support.room import Room
from turnlab.engine.events import Admit, HandOver, Hello, Leave, Reach, Seen
from turnlab.exports import decisions, people, spreadsheet


@pytest.mark.parametrize("code", ["12345678", "123e4567", "12mar345", "sept2005"])
def test_a_session_code_that_looks_like_a_number_or_date_gets_a_prefix(code):
    assert spreadsheet.session_id(code) == f"session-{code}"
    assert spreadsheet.session_id("k3x9w2mq") == "k3x9w2mq"


def test_formulas_become_text_and_negative_numbers_stay_numbers():
    row = ["=1+1", " @x", "+1", "-x", "a=b", -100, Decimal("-0.5"), None]
    assert spreadsheet.as_csv([row]) == "'=1+1,' @x,'+1,'-x,a=b,-100,-0.5,\r\n"


def test_a_failed_export_leaves_the_older_file(tmp_path):
    def failing():
        yield ["header"]
        raise OSError

    path = tmp_path / "data.csv"
    assert spreadsheet.save([["a"], [1], [2]], path) == 2
    with pytest.raises(OSError):
        spreadsheet.save(failing(), path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["a\n1\n2\n"]


def test_analysis_reads_stages_flags_and_guidance_from_the_export(tmp_path):
    room = (
        Room(4, rounds=30, merged_payoffs="route_choice_4", guidance=True, practice_rounds=1)
        .arrive()
        .play("1111")
    )
    for person in room.session.people:
        room.do(Hello(person, 1, start=True))
    room.play(*["1211", "2111"] * 15).arrive(stage=2).play("1122")
    room.do(HandOver(4, "always_2"))
    room.play("112", people=[1, 2, 3])
    spreadsheet.save(decisions.rows([room.session]), tmp_path / "export.csv")

    data = analysis.load(tmp_path / "export.csv")
    groups = analysis.measure(data).groups.set_index("group")
    assert groups["cooperation"].to_dict() == {
        "testcode-s1-g1": "alternating",
        "testcode-s1-g2": "none",
        "testcode-s2-g1": "none",
    }
    assert list(data.decisions["chosen_by"]).count("agent") == 1
    assert data.decisions["charge"].sum() == sum(row["charge"] for row in room.rows() if not row["practice"])
    assert any("ractice" in sentence for sentence in data.left_out)


def test_the_people_table_and_the_funnel_count_each_step():
    room = Room(6, rounds=2, grouping="arrival")
    for number in range(1, 6):
        room.do(Admit(number))
    room.do(Leave(3, "declined"))
    room.do(Reach(4, "consented"))
    room.do(Seen(4, reloads=2, hidden_seconds=7.5))
    room.arrive(1)
    room.wait(1)
    room.arrive(2).play("12", "12", people=[1, 2])

    header, *rows = people.rows([room.session])
    shown = ("outcome", "reached", "rounds", "waited_seconds", "reloads", "hidden_seconds")
    assert [
        (*(row[header.index(name)] for name in shown), str(row[header.index("pay")])) for row in rows
    ] == [
        ("finished", "completed", 2, 1, 0, 0, "5.06"),
        ("finished", "completed", 2, 0, 0, 0, "5.00"),
        ("declined", "arrived", 0, 0, 0, 0, "5.00"),
        ("", "consented", 0, 0, 2, 7.5, "5.00"),
        ("", "arrived", 0, 0, 0, 0, "0.00"),
    ]
    assert people.funnel(room.session) == {"hint+green": [5, 3, 2, 2, 2]}
