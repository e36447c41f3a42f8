"""A researcher's own app runs beside ours."""

import re
from html import unescape

import pytest
import requests

from tests.support.sockets import Socket, Tab, play, seated
from tests.turnlab.bridge.faults import table
from tests.turnlab.bridge.project import with_own_app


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


def test_the_pay_and_the_link_come_after_it(lab):
    link = "https://panel.example/done"
    play(tabs := seated(lab.create("ours_then_own", intro=False, rounds=1, completion_url=link)), (1, 2))
    for tab in tabs:
        tab.finish()
        assert link not in tab.html and "Your pay so far" in tab.html
        assert requests.get(f"{lab.url}/OutOfRangeNotification/{tab.code}").url.endswith(tab.path)
    ann, bob = (tab.submit() for tab in tabs)
    talk(ann, bob)
    assert link in ann.submit().html and ann.attribute("data-pay") == "5.03"


def test_whoever_declines_stays_out_of_it_and_holds_up_nobody(lab):
    session = lab.create("ours_then_own", declined_url="https://panel.example/declined")
    ann, bob = (Tab(lab, code) for code in session.codes)
    assert "panel.example/declined" in ann.submit(consent="False").html
    assert ann.attribute("data-outcome") == "declined" and 'name="name"' not in ann.load().html
    assert bob.submit(consent="True").attribute("data-outcome") == "no_partner"
    assert bob.submit().submit(name="Bob").page == "Talk"


@pytest.mark.slow
def test_its_last_page_needs_no_button_of_its_own(tmp_path):
    server = with_own_app(tmp_path)
    (tmp_path / "own_app" / "Name.html").write_text("{{ block content }}Goodbye{{ endblock }}")
    with (tmp_path / "own_app" / "__init__.py").open("a") as app:
        app.write(
            "Name.form_fields, Name.before_next_page = [], Page.before_next_page\npage_sequence = [Name]\n"
        )
    with server:
        play(tabs := seated(server.create("ours_then_own", intro=False, rounds=1)), (1, 2))
        tabs[0].finish()
        assert re.search("Goodbye.*<button.*</form>", tabs[0].submit().html, re.DOTALL)
        assert tabs[0].submit().attribute("data-pay") == "5.03"
