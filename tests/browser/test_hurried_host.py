"""No single click of the host's does harm."""

import sqlite3
from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.support.server import until
from tests.support.sockets import Tab, play, seated

pytestmark = pytest.mark.slow


def test_delete_refuses_a_running_session_and_otherwise_asks_and_keeps_a_backup(server, admin):
    session = server.create(intro=False)
    play(tabs := seated(session), (1, 2))

    def press_delete():
        admin.goto(f"{server.url}/sessions")
        admin.check(f"[name=session][value='{session.code}']")
        admin.dblclick("#btn-delete-sessions")

    press_delete()
    expect(admin.locator("#question")).to_contain_text("is running for P1 and P2")
    expect(admin.locator("#yes")).to_have_count(0)

    admin.goto(f"{server.url}/AdminReport/{session.code}")
    admin.dblclick("text=Pause everyone")
    tabs[0].wait_for(phase="paused")
    admin.click("text=End session")
    expect(admin.locator("#question")).to_contain_text("for P1 and P2")
    admin.click("#yes")
    for tab in tabs:
        tab.wait_for(phase="over")
    assert len(session.stored("Paused")) == 1
    assert [tab.finish() for tab in tabs] == ["5.03", "5.00"]

    press_delete()
    admin.keyboard.press("Enter")  # Cancel has the focus
    assert len(session.stored()) == 2
    press_delete()
    expect(admin.locator("#question")).to_contain_text(f"Delete session {session.code} (2 participants came)")
    admin.click("#yes")
    message = admin.locator(".alert-success").inner_text()
    assert session.stored() == []
    with closing(sqlite3.connect(f"{message.rpartition('kept in ')[2].rstrip('.')}/db.sqlite3")) as backup:
        sql = "SELECT count(*) FROM turnlab_log WHERE session = ? AND kind = 'Chose'"
        assert backup.execute(sql, [session.code]).fetchone() == (2,)


def test_advance_names_the_seats_and_leaves_empty_ones_alone(server, admin):
    session = server.create(participants=4)
    reading, _ = Tab(server, session.codes[0]).submit(consent="True"), Tab(server, session.codes[1])
    admin.goto(f"{server.url}/SessionMonitor/{session.code}")
    admin.click("#advance_users")
    expect(admin.locator("#question")).to_contain_text("Move P1 past the page Instructions?")
    assert reading.load().page == "Instructions"
    admin.click("#yes")
    until(lambda: reading.load().page == "Quiz")
    assert [person["came"] for person in session.control("status").json()["people"]] == [
        True,
        True,
        False,
        False,
    ]


def test_a_change_of_pay_is_confirmed_and_a_change_of_label_is_not(server, admin):
    session = server.create(intro=False)
    seated(session)
    admin.goto(f"{server.url}/SessionEditProperties/{session.code}")
    admin.fill("[name=label]", "Monday")
    with admin.expect_navigation():
        admin.click("text=Save changes")
    admin.fill("[name=participation_fee]", "50")
    admin.keyboard.press("Enter")
    expect(admin.locator("#question")).to_contain_text(
        "the show-up fee from 5 to 50 EUR? It applies to all points of P1 and P2"
    )
    assert session.stored("Reconfigured") == []
    with admin.expect_navigation():
        admin.click("#yes")
    assert session.stored("Reconfigured")[0]["config"] == {"participation_fee": 50}


def test_the_host_holds_the_room_answers_a_call_and_sees_who_is_stuck(server, open_seat, admin):
    session = server.create(hold_at_instructions=True)
    seat, other = open_seat(session.links[0]), Tab(server, session.codes[1]).submit(consent="True")
    admin.goto(f"{server.url}/AdminReport/{session.code}")
    expect(admin.locator("#outside")).to_contain_text("Held at the instructions")
    assert other.submit().page == "Instructions"

    seat.page.get_by_role("button", name="help").click()
    expect(admin.locator("#calls")).to_contain_text("P1 has been calling for help")
    admin.click("text=Reply")
    admin.fill("#message", "I am <b>coming</b>.")
    admin.click("#yes")
    seat.shows("I am <b>coming</b>.", "body")
    admin.click("#calls >> text=Done")
    expect(admin.locator("#calls")).to_be_empty()

    admin.click("text=Let everyone go on")
    until(lambda: session.stored("Released"))
    other.submit().submit(quiz_1="1").submit(quiz_1="1")
    expect(admin.locator("#summary")).to_contain_text("P2 stuck in the quiz")
    logged = [
        (row["event"], row["detail"])
        for row in session.rows("custom_export_events")
        if row["by"] == "experimenter"
    ]
    assert logged[-3:] == [("said", "I am <b>coming</b>."), ("answered", ""), ("released", "")]
