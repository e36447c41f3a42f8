"""A researcher's own app runs beside ours."""

import re
from html import unescape

from tests.server.faults import table
from tests.support.sockets import Socket, Tab, play, seated


def socket_on(tab, path):
    return Socket(tab.server, unescape(re.search(rf"{path}\?[^\"']+", tab.html)[0]))


def talk(ann, bob):
    assert 'name="name"' in ann.html
    assert ann.submit(name="Ann").page == "Together"
    with socket_on(ann, "/wait_page") as waiting:
        assert bob.submit(name="Bob").page == "Talk"
        assert waiting.receive() == {"status": "ready"}
    with socket_on(ann.load(), "/live") as speaking, socket_on(bob, "/live") as listening:
        speaking.send('"hello"')
        assert listening.receive()["live_method_payload"] == "Ann: hello"


def test_its_form_wait_page_and_live_page_work_during_our_play(any_lab):
    ours, own = any_lab.create(intro=False), any_lab.create("own")
    play(tabs := seated(ours), (1, 2))

    talk(*(Tab(any_lab, code) for code in own.codes))

    play(tabs, (2, 1), first=2)
    exported = any_lab.request("GET", f"/api/export_app?app=own_app&session_code={own.code}").text
    assert [row["player.name"] for row in table(exported)] == ["Ann", "Bob"]
    assert any_lab.admin().get(f"{any_lab.url}/SessionPayments/{own.code}").ok


def test_it_can_follow_ours_in_one_session(lab):
    play(tabs := seated(lab.create("ours_then_own", intro=False, rounds=1)), (1, 2))
    assert [tab.finish() for tab in tabs] == ["5.03", "5.00"]
    talk(*(tab.submit() for tab in tabs))
