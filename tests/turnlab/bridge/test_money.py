"""Other apps' money, a change of currency, and the bonuses of a panel."""

import re

import pytest

from tests.support.paying_app import with_paying_app
from tests.support.server import ROOT, LabServer, LabSession, turnlab
from tests.support.sockets import Socket, Tab, play, seated
from tests.support.visiting import Browser, link_of
from tests.turnlab.bridge.faults import table
from tests.turnlab.bridge.test_payments import assert_paid


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    with with_paying_app(tmp_path_factory.mktemp("paying")) as server:
        yield server


def exported(server, *options):
    out = server.study.with_name("out.csv")
    done = turnlab("export", "--dir", server.study, "--out", out, *options)
    assert done.returncode == 0, done.stderr
    return out.read_text("utf-8")


def in_the_app_after_ours(shop):
    session = shop.create("after", intro=False, rounds=1)
    play(tabs := seated(session), (1, 2))
    for tab in tabs:
        tab.finish()
        tab.submit()
    return session, tabs


def test_an_app_before_ours_counts_everywhere(shop):
    session = shop.create("before", intro=False, rounds=1)
    tabs = [Tab(shop, code).submit().connect() for code in session.codes]
    play(tabs, (1, 2))
    assert [row["pay"] for row in session.rows()] == ["9.03", "9.00"]
    assert [tab.finish() for tab in tabs] == ["9.03", "9.00"]
    assert_paid(session, ("9.03", "9.00"))


def test_an_app_after_ours_reaches_the_export_though_no_page_has_shown_the_sum(shop):
    session, tabs = in_the_app_after_ours(shop)
    shop.sql("UPDATE otree_participant SET payoff = '4.00' WHERE code = ?", session.codes[1])
    tabs[0].submit()
    people = table(exported(shop, "--people", "--session", session.code))
    assert [(row["other_apps"], row["pay"]) for row in people] == [("4.00", "9.03"), ("4.00", "9.00")]
    assert (
        "whose pay is 9.00 EUR" in turnlab("forget", people[1]["player"], "--dir", shop.study, "--yes").stdout
    )
    assert_paid(session, ("9.03", "9.00"))


def test_nobody_counts_as_finished_while_an_app_after_ours_may_still_pay(shop):
    session, tabs = in_the_app_after_ours(shop)
    tabs[0].submit()
    assert [each["state"] for each in session.control("status").json()["people"]] == ["finished", "reading"]
    listed = table(session.control("payments.csv").content.decode())
    assert [(row["status"], row["outcome"], row["pay"]) for row in listed] == [
        ("finished", "Finished", "9.03"),
        ("not finished", "Finished, with another app still to do", "5.00"),
    ]
    assert "Not finished yet: 1." in session.control("payments").text
    refusal = shop.request("POST", "/turnlab/sessions/deletion", json={"sessions": [session.code]})
    assert "running for P2. Let them finish" in refusal.text, "the control room has nothing left to end"


def test_whoever_is_sent_home_from_an_app_before_ours_is_taken_to_their_pay(shop):
    session = shop.create("before", intro=False, rounds=1)
    tabs = [Tab(shop, code) for code in session.codes]
    session.act("dismiss", person=1)
    for tab in tabs:
        with Socket(shop, tab.attribute("data-advance-socket")) as socket:
            socket.send({})
            assert ("auto_advanced" in socket.receive()) == (tab is tabs[0])
    assert [tab.load().page for tab in tabs] == ["Pay", "Task"], "the partner may still earn there"
    assert tabs[1].submit().attribute("data-pay") == "9.00"


def test_nothing_is_owed_for_declining_online_for_opening_a_page_or_for_an_empty_seat(shop):
    session = shop.create(participants=4, declined_pay="nothing")
    Tab(shop, session.codes[0]).submit(consent="False")
    Tab(shop, session.codes[2])
    Tab(shop, session.codes[3]).submit(consent="True")
    listed = table(session.control("payments.csv").content.decode())
    assert [(row["outcome"], row["pay"]) for row in listed] == [
        ("Did not consent", "0.00"),
        ("Only opened a page", "0.00"),
        ("Not finished", "5.00"),
    ]
    tab = shop.admin().get(f"{shop.url}/SessionPayments/{session.code}").text
    assert re.search(r"Total payments</th>\s*<td>(.*?)<", tab)[1] == "€5.00"
    assert session.participants()[0]["payoff_in_real_world_currency"] == -5, "oTree adds the fee to it"


def test_a_list_of_bonuses_that_is_marked_as_paid_is_never_due_again(shop):
    session = shop.create(participants=6, intro=False, rounds=2, real_world_currency_per_point=0.01)
    ids = ["ann", "bob", "cy, jr", "dee", "eve", "fay"]
    tabs = [Tab(shop, Browser().join(link_of(session), PROLIFIC_PID=name).seat).connect() for name in ids]
    play(tabs, (1, 2) * 3)
    play(tabs[:2], (1, 2), first=2)
    sent = shop.study.with_name("sent.csv")
    sent.write_text(exported(shop, "--bonuses", "--session", session.code))
    assert sent.read_text() == "ann,6.00\n"

    play(tabs[2:4], (2, 1), first=2)
    assert turnlab("paid", sent, "--dir", shop.study).returncode == 0
    again = turnlab("paid", sent, "--dir", shop.study)
    assert again.returncode == 2 and "marked as paid already" in again.stderr
    rest = session.control("bonuses.csv").text
    assert rest == '"cy, jr",2.00\r\ndee,2.00\r\n'

    def mark(**body):
        return shop.request("POST", f"/turnlab/control/{session.code}/paid", json=body)

    assert mark(list=f"{rest}ann,6.00").status_code == 400
    assert session.control("bonuses.csv").text == rest, "a refused list marks nobody"
    assert mark(list=rest).ok and session.control("bonuses.csv").text == ""
    assert mark(undo=1).ok and session.control("bonuses.csv").text == "ann,6.00\r\n"
    assert not any(name in session.control("people.csv").text for name in ("bob", "dee", "fay"))


def test_a_list_is_marked_and_taken_back_in_the_sessions_that_it_was_made_for(shop):
    sessions = [shop.create(intro=False, rounds=1, real_world_currency_per_point=0.01) for _ in range(2)]
    for session in sessions:
        seats = [Browser().join(link_of(session), PROLIFIC_PID=name).seat for name in ("gil;2", "hal")]
        play([Tab(shop, seat).connect() for seat in seats], (1, 2))

    def due():
        return [bool(session.control("bonuses.csv").text) for session in sessions]

    def mark(text, *options):
        sent.write_text(text)
        return turnlab("paid", sent, "--dir", shop.study, *options)

    sent, second = shop.study.with_name("sent.csv"), ("--session", sessions[1].code)
    advice = turnlab("export", "--bonuses", "--out", sent, "--dir", shop.study, *second).stdout
    assert f"turnlab paid {sent} --dir {shop.study} {' '.join(second)}" in advice
    lines = sent.read_text()
    assert "--session" in mark(lines).stderr
    assert "decimals" in mark("gil;2,1.500", *second).stderr
    assert mark(lines, *second).returncode == 0 and due() == [True, False]

    turnlab("paid", "--undo", "--dir", shop.study)
    assert mark("gil;2,6.00").returncode == 0 and due() == [False, False]
    number = int(re.search(r'data-undo="(\d+)"', sessions[1].control("bonuses").text)[1])
    shop.request("POST", f"/turnlab/control/{sessions[1].code}/paid", json={"undo": number})
    assert due() == [False, True]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("before", "after", "fee", "shown"), [("JPY", "GBP", 500, "503円"), ("EUR", "JPY", 5.5, "€8.50")]
)
def test_a_session_keeps_its_currency(shop, tmp_path, before, after, fee, shown):
    with LabServer(tmp_path / "study", cwd=shop.cwd, PYTHONPATH=str(ROOT), CURRENCY=before) as server:
        session = server.create(
            intro=False, rounds=1, participation_fee=fee, real_world_currency_per_point=0.01
        )
        play(seated(session), (1, 2))
        server.kill()
        server.variables["CURRENCY"] = after
        session = LabSession(server.start(), session.code)
        assert shown in server.admin().get(f"{server.url}/SessionPayments/{session.code}").text
        assert server.client.session(session.code)["REAL_WORLD_CURRENCY_CODE"] == before
        assert_paid(session, (f"{fee + 3:.2f}", f"{fee:.2f}"))
