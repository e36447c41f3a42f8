"""A panel's people on their phones, and a room's seats from one session to the next."""

import re
import secrets
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tests.support.browsing import assert_accessible, play
from tests.support.visiting import link_of
from turnlab.arrival.visitor import panel_link
from turnlab.design.config import OUTCOMES, Config

pytestmark = pytest.mark.slow
PHONE = {"viewport": {"width": 360, "height": 640}, "has_touch": True, "is_mobile": True}


class Panel(BaseHTTPRequestHandler):
    """A stand-in that shows the completion code with which somebody came back."""

    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(f"<main>{self.path.partition('cc=')[2]}</main>".encode())

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def links():
    with ThreadingHTTPServer(("127.0.0.1", 0), Panel) as panel:
        threading.Thread(target=panel.serve_forever, daemon=True).start()
        done = f"http://127.0.0.1:{panel.server_port}/complete?cc="
        yield {f"{name.replace('finished', 'completion')}_url": done + name for name in OUTCOMES}
        panel.shutdown()


@pytest.fixture
def study(server, links, open_seat):
    def opened(**settings):
        session = server.create("route_choice_online", completed_groups=1, **links | settings)

        def arrive():
            filled = re.sub(
                r"\{\{%\w+%\}\}", lambda _: secrets.token_hex(12), panel_link(link_of(session), Config())
            )
            seat = open_seat(filled, **PHONE)
            seat.link, seat.id = filled, re.search(r"PID=(\w+)", filled)[1]
            seat.go_on("#start")
            return seat

        return session, arrive

    return opened


def to_lobby(seat):
    seat.go_on()
    seat.read_and_pass()
    return seat


def start_game(seats):
    for seat in seats:
        seat.phase("ready")
        seat.page.tap("#ready")


def back_at_panel(seat):
    """The pay that the last page showed, and the code with which its link leads back."""
    while seat.page.get_attribute("body", "data-step") != "pay":
        seat.go_on()
    assert seat.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    pay = seat.page.get_attribute("#pay", "data-pay")
    seat.go_on("#complete")
    return pay, seat.text("main")


def test_every_outcome_leads_back_to_the_panel_with_its_own_code(study):
    session, arrive = study(
        rounds=3, waiting_pay_per_minute=0, real_world_currency_per_point=0.001, round_seconds=60
    )
    declines, fails = arrive(), arrive()
    assert back_at_panel(arrive()) == ("0.00", "turned_away")
    declines.go_on('[name=consent][value="False"]')
    assert back_at_panel(declines) == ("0.00", "declined")
    fails.go_on()
    fails.go_on()
    for _ in range(3):
        fails.answer(quiz_1=300, quiz_2=300, quiz_3="own")
        fails.go_on()
    assert back_at_panel(fails) == ("0.00", "failed_quiz")

    start_game(pair := [to_lobby(arrive()) for _ in range(2)])
    play(pair, "12")
    pair[0].phase("choose", 2)
    pair[0].page.tap("#stop")
    pair[0].go_on("#stop-yes:enabled")
    assert [back_at_panel(seat) for seat in pair] == [("0.30", "withdrew"), ("5.20", "partner_left")]

    start_game(last := [to_lobby(arrive()) for _ in range(2)])
    play(last, "12", "21", "12")
    assert [back_at_panel(seat) for seat in last] == [("5.50", "finished"), ("5.10", "finished")]

    due = dict(line.split(",") for line in session.control("bonuses.csv").text.split())
    assert due == dict(zip((seat.id for seat in pair + last), ("0.30", "0.20", "0.50", "0.10"), strict=True))


def test_somebody_changes_device_and_waits_in_vain(study, open_seat):
    _, arrive = study(lobby_seconds=2, waiting_pay_per_minute=3)
    first = arrive()
    code = first.text("#recovery-code")
    phone = open_seat(first.link.partition("&")[0], **PHONE)
    assert_accessible(phone.page)
    phone.go_on("#start")
    assert_accessible(phone.page)
    phone.page.fill("#code", code)
    phone.go_on()

    assert phone.page.url == first.page.url
    first.page.close()
    assert back_at_panel(to_lobby(phone)) == ("5.10", "no_partner")


def test_back_does_not_give_a_browser_without_cookies_a_second_seat(server, open_seat):
    session = server.create(participants=4)
    seat = open_seat(link_of(session))
    for _ in range(2):
        seat.page.context.clear_cookies()
        seat.go_on("#start")
        if "cookies" in seat.text("main"):
            seat.go_on("#start")
        assert session.codes[0] in seat.page.url
        while "/join/" not in seat.page.url or "cookies" in seat.text("main"):
            seat.page.context.clear_cookies()
            seat.page.go_back()


def test_seats_return_by_themselves_once_their_pay_has_been_seen(server, open_seat, admin):
    def start():
        settings = {"intro": False, "rounds": 1, "questions": "none"}
        request = {"session_config_name": "route_choice_2", "num_participants": 2, "room_name": "lab"}
        created = server.request(
            "POST", "/api/sessions", json=request | {"modified_session_config_fields": settings}
        )
        return [each["code"] for each in server.client.session(created.json()["code"])["participants"]]

    cards = re.findall(r"<strong>(.*?)</strong>", server.request("GET", "/turnlab/seats").text)[-4:]
    start()
    early, late = seats = [
        open_seat(f"{server.url}/room/lab?participant_label={label}&hash={code}")
        for label, code in zip(cards[::2], cards[1::2], strict=True)
    ]
    play(seats, "12")
    assert early.finish() == "5.03"
    admin.goto(f"{server.url}/room_with_session/lab")
    admin.click("#close-room")
    expect(admin.locator("#present_count")).to_have_text("1")

    following = start()

    early.page.wait_for_url(lambda url: any(code in url for code in following))
    late.phase("over")
    late.page.clock.install()
    assert late.finish() == "5.00"
    old_pay = late.page.url
    late.shows("The next session has begun")
    late.page.clock.run_for(10_000)
    assert late.page.is_visible("#pay")
    late.page.clock.run_for(12_000)
    late.page.wait_for_url(lambda url: any(code in url for code in following))
    late.page.goto(old_pay)
    late.page.wait_for_url(lambda url: any(code in url for code in following))
