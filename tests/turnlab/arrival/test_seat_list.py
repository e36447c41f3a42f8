"""Seat lists as people type them and as programs save them."""

import unicodedata

import pytest

from analysis.support.errors import InputError
from turnlab.arrival import seat_list

SEATS = ["PC-01", "Seat 1", "Seat 2", "Büro 3", "Row 1, left"]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("between", ["\n", "\r\n", "\r", " \n\n  ", ";;\r\n", "\t\n"])
def test_one_seat_a_line_however_it_is_saved(encoding, between):
    assert seat_list.parse((between.join(SEATS) + between).encode(encoding), "lab.txt") == SEATS


@pytest.mark.parametrize(
    ("text", "seats"),
    [
        ('"Row 1, left"\n"The ""big"" desk",\n', ["Row 1, left", 'The "big" desk']),
        (unicodedata.normalize("NFD", "Büro\u00a03\u200b\n\ufeffМесто 4"), ["Büro 3", "Место 4"]),
        ("Seat01 Seat02\nSeat03", ["Seat01", "Seat02", "Seat03"]),
        ("A1 B2", ["A1 B2"]),
    ],
)
def test_what_editors_add_is_left_out(text, seats):
    assert seat_list.parse(text.encode(), "lab.txt") == seats


def test_a_repeated_seat_counts_once_and_is_named(caplog):
    assert seat_list.parse(b"A\nB\n\nA\n", "lab.txt") == ["A", "B"]
    assert "lab.txt, line 4 repeats A from line 1" in caplog.text


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"A\n\n" + b"x" * 101, "line 3 has 101 characters"),
        (b"A\r\nB;window", "line 2 has more than one column"),
        (b"A\nB\x07", r"line 2 has the control character U\+0007"),
        ("A\nМесто 2".encode("cp1251"), "line 2 has letters that cannot be read"),
        (b" \n", "lists no seats"),
        (b"PK\x03\x04", "is a document or a workbook"),
    ],
)
def test_a_real_error_is_named_with_its_line(data, message):
    with pytest.raises(InputError, match=f"lab.txt,? {message}"):
        seat_list.parse(data, "lab.txt")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *((typed, ["Seat02"]) for typed in ("seat02", "SEAT 2", "2", "02", "٢")),
        ("12", ["Seat12"]),
        ("7", ["A7", "B7"]),
        ("b-7", ["B7"]),
        *((typed, []) for typed in ("", "Seat", "C7", "3", "9" * 5000)),
    ],
    ids=lambda value: str(value)[:12],
)
def test_what_people_type_for_a_seat(typed, meant):
    assert seat_list.meant_by(typed, ["Seat02", "Seat12", "A7", "B7"]) == meant
