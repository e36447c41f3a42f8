import hashlib
import io
import json
import zipfile

import pytest

from analysis import InputError
from tests.support.room import Room
from turnlab.control import archive
from turnlab.control.attendee import Attendee
from turnlab.control.overview import Overview
from turnlab.control.payments import PaymentList
from turnlab.engine.events import Goodbye, Leave, Reconfigure


def attendees(*labels):
    return {
        number: Attendee(number, label or "", label is not None, "Quiz")
        for number, label in enumerate(labels, start=1)
    }


def test_the_overview_shows_pace_turn_taking_and_who_holds_a_group_up():
    room = Room(8, rounds=100).arrive(1, 2, 3, 4, 5)
    for choices in ["1211", "2111"] * 20:
        room.wait(2)
        room.play(choices, people=[1, 2, 3, 4])
    room.choose(1, 1)
    room.do(Goodbye(4))
    status = Overview().of(room.session, attendees(*"abcdef", None, None), room.now + 11)

    first, second = status["groups"]
    assert (first["played"], first["pace"], first["seconds_left"]) == (40, 2, 120)
    assert [(group["cooperation"], group["onset"]) for group in (first, second)] == [
        ("alternating", 1),
        ("none", 0),
    ]
    assert [(seat["choices"], seat["late"]) for seat in first["seats"]] == [
        ([1, 2] * 15, False),
        ([2, 1] * 15, True),
    ]
    assert (first["optimal"], second["optimal"]) == ([True] * 30, [False] * 30)
    assert [(person["state"], person["connected"]) for person in status["people"][2:7]] == [
        ("playing", True),
        ("playing", False),
        ("waiting", True),
        ("reading", False),
        ("absent", False),
    ]


def test_payments_are_listed_by_seat_and_rounded_up_for_cash():
    room = Room(4, rounds=2).arrive(1, 2).play("12", "12", people=[1, 2])
    room.do(Leave(3, "declined"))
    listed = PaymentList(room.session, attendees("PC10", "PC9", "PC1", None), "0,50")
    assert [(each.seat, each.status, str(each.pay), str(each.cash)) for each in listed.payments] == [
        ("PC1", "declined", "5.00", "5.00"),
        ("PC9", "finished", "5.00", "5.00"),
        ("PC10", "finished", "5.06", "5.50"),
    ]
    assert (str(listed.pay), str(listed.cash), listed.absent) == ("15.06", "15.50", 1)
    assert "5.50\N{NO-BREAK SPACE}EUR" in listed.receipts()[-1][1]


@pytest.mark.parametrize("step", ["-1", "a lot", "0.001", "NaN", "1e99"])
def test_a_bad_coin_is_refused(step):
    with pytest.raises(InputError, match=r"such as 0\.50"):
        PaymentList(Room().session, attendees("a", "b"), step)


def test_the_archive_has_what_was_shown_and_its_checksums():
    room = Room(4, merged_payoffs="route_choice_4", newcomers=2, vary_hint=True, language="de")
    room.do(Reconfigure({"participation_fee": 9.0}))
    packed = zipfile.ZipFile(io.BytesIO(archive.pack(archive.documents(room.session))))
    sums = dict(reversed(line.split("  ")) for line in packed.read("SHA256SUMS").decode().splitlines())
    assert sums == {
        name: hashlib.sha256(packed.read(name)).hexdigest()
        for name in packed.namelist()
        if name != "SHA256SUMS"
    }
    shown = packed.read("instructions-stage-2-newcomers.html").decode()
    assert all(
        part in shown for part in ("5,00", "für den zweiten Teil", "situationsabhängigen", ">600</td>")
    )
    assert json.loads(packed.read("settings.json"))["participation_fee"] == 9


def test_nobody_counts_as_finished_before_their_questionnaire_is_in():
    room = Room(4, rounds=1).arrive().play("1212")
    pages = dict(enumerate(["Play", "Questionnaire", "Pay", "OwnSurvey"], start=1))
    status = Overview().of(
        room.session, {k: Attendee(k, "", True, page) for k, page in pages.items()}, room.now
    )
    assert [person["state"] for person in status["people"]] == ["reading", "reading", "finished", "finished"]
