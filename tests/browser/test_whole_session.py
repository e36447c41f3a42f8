import csv
import random
import re

import pytest

from tests.support.browsing import assert_accessible, play
from tests.support.server import turnlab


def pressed(rows, person):
    return "".join(row["choice"] for row in rows if row["player"].endswith(f"-p{person}"))


@pytest.mark.slow
def test_a_pair_plays_300_rounds_from_consent_to_pay_and_analysis(server, open_seat, admin, tmp_path):
    session = server.create("route_choice_2", 2)
    seats = [open_seat(link) for link in session.links]
    for seat in seats:
        seat.go_on()
        seat.read_and_pass()
    dice = random.Random(1)
    rounds = (
        [dice.choice(["11", "11", "12", "21", "22"]) for _ in range(98)] + ["11"] * 2 + ["12", "21"] * 100
    )
    play(seats, *rounds)
    shown = [seat.finish() for seat in seats]

    table = {"11": 0, "12": 300, "21": -100, "22": -200}
    points = [sum(table[choices[::step]] for choices in rounds) for step in (1, -1)]
    assert shown == [f"{5 + total / 10_000:.2f}" for total in points]
    admin.goto(f"{server.url}/SessionPayments/{session.code}")
    assert admin.locator(".table-striped td:last-child").all_inner_texts() == [f"€{pay}" for pay in shown]

    admin.goto(f"{server.url}/ExportIndex")
    with admin.expect_download() as download:
        admin.click("#app-route_choice-custom_export")
    with download.value.path().open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["session"].endswith(session.code)]
    assert [pressed(rows, 1), pressed(rows, 2)] == ["".join(own) for own in zip(*rounds, strict=True)]
    assert [row["pay"] for row in rows[-2:]] == shown
    assert all(row["response_ms"].isdigit() and row["chosen_by"] == "person" for row in rows)

    assert (
        turnlab(
            "export", "--dir", server.study, "--session", session.code, "--out", tmp_path / "data.csv"
        ).returncode
        == 0
    )
    analysed = turnlab("analyze", tmp_path / "data.csv", "--out", tmp_path / "report")
    assert analysed.returncode == 0, analysed.stderr
    with (tmp_path / "report" / "groups.csv").open(encoding="utf-8-sig") as file:
        (group,) = csv.DictReader(file)
    assert (group["rounds"], group["cooperation"], group["onset"]) == ("300", "alternating", "101")


@pytest.mark.slow
def test_four_take_their_seats_in_the_lab_room_and_play_to_pay(server, open_seat, admin):
    admin.goto(f"{server.url}/turnlab/seats")
    cards = [
        re.findall(r"(?:Seat|Code) (\w+)", card) for card in admin.locator(".card").all_inner_texts()[:4]
    ]
    typed = open_seat(f"{server.url}/room/lab")
    assert_accessible(typed.page)
    for code in (cards[1][1], cards[0][1].upper()):
        typed.page.fill("#participant_label", cards[0][0])
        typed.page.fill("#hash", code)
        typed.page.keyboard.press("Enter")
        if code == cards[1][1]:
            typed.page.wait_for_selector(".help")
    seats = [
        typed,
        *(
            open_seat(f"{server.url}/room/lab?participant_label={label}&hash={code}")
            for label, code in cards[1:]
        ),
    ]

    admin.goto(f"{server.url}/room_without_session/lab?plain=1")
    admin.select_option("[name=session_config]", "route_choice_4")
    admin.click("#edit-config-route_choice_4 h5 a")
    admin.fill('[name="route_choice_4.rounds"]', "4")
    admin.fill('[name="route_choice_4.participation_fee"]', "7.5")
    admin.fill("[name=num_participants]", "5")
    admin.click("#btn-create-session")
    error = admin.wait_for_selector("#create-session-error").inner_text()
    assert "multiple of 4" in error
    assert "Traceback" not in error
    admin.fill("[name=num_participants]", "4")
    admin.click("#btn-create-session")

    for seat in seats:
        seat.on("Consent")
        seat.go_on()
        seat.read_and_pass(-300, -300)
    play(seats, "1122", "1112", "1222", "1122")
    seats[0].shows("Of the others, 1 chose Route 1 and 2 chose Route 2.")
    assert [seat.finish() for seat in seats] == ["7.62", "7.54", "7.50", "7.50"]
    seats[3].shows("Your total is below zero")
    seats[3].shows("Seat04")

    admin.click("text=Monitor the session")
    code = admin.url.rpartition("/")[2]
    admin.goto(f"{server.url}/room_with_session/lab")
    admin.click("#close-room")
    rows = list(csv.DictReader(server.client.export(code).decode().splitlines()))
    assert sorted(pressed(rows, person) for person in range(1, 5)) == ["1111", "1121", "2122", "2222"]


def test_every_page_is_accessible_and_the_quiz_explains(server, open_seat):
    session = server.create(
        "pd_alternating", 1, rounds=2, agents="always_1", show_history=True, starting_points=1000
    )
    seat = open_seat(session.links[0], viewport={"width": 360, "height": 640})

    def check():
        assert_accessible(seat.page)
        assert seat.page.evaluate("document.documentElement.scrollWidth") <= 360
        assert not re.search(
            "route|cooperat|defect|prisoner", seat.text("body") + seat.page.url, re.IGNORECASE
        )

    for _ in ("Consent", "Instructions"):
        check()
        seat.go_on()
    seat.answer(quiz_1=500, quiz_2=-200)
    seat.go_on()
    seat.shows("It shows 0 points.")
    seat.shows("Please choose an answer.")
    check()
    seat.answer(quiz_1=0, quiz_3="own")
    seat.go_on()
    seat.choose(2)
    seat.shows(
        "The other player chose Option 1. +500 points. Highest possible group total. Round 2 of 2.",
        "[role=status]",
    )
    seat.page.click("summary")
    check()
    seat.choose(1)
    seat.go_on("#next")
    check()
    seat.page.fill("#age", "31")
    seat.page.fill("#strategy", "=1+1 <b>")
    seat.answer(gender="diverse")
    seat.go_on()
    check()
    assert seat.text("#pay").split()[0] == "5.15"
    (answers,) = session.rows("custom_export_questionnaire", "prisoners_dilemma")
    assert list(answers.values())[3:] == ["1", "2", "1", "31", "diverse", "", "'=1+1 <b>"]
