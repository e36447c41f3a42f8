"""One session in which everything goes wrong that goes wrong in real rooms."""

import re
import time

import psutil
import pytest
from playwright.sync_api import expect

from tests.support.browsing import play
from tests.support.network import Network
from tests.support.paying_app import with_paying_app
from tests.support.server import turnlab
from tests.turnlab.bridge.faults import table

ROUNDS = ["1212", "2121", "1211", "2122"]
PAY = ["13.00", "13.00", "9.00", "9.00"]  # 5.00, the other app's 4.00, and a cent a point


@pytest.mark.slow
def test_no_mishap_costs_a_choice_or_a_cent(tmp_path, postgres, open_seat):
    url = postgres.new_database()
    with with_paying_app(tmp_path, DATABASE_URL=url) as server, Network(server) as network:
        session = server.create("before", 4, rounds=4, round_seconds=25, real_world_currency_per_point=0.01)
        seats = [open_seat(link) for link in (network.link(session.links[0]), *session.links[1:])]
        for seat in seats:
            seat.page.click(".otree-btn-next")
            seat.on("Consent")
            seat.go_on()
            seat.on("Instructions")

        network.silent = True
        expect(seats[0].page.locator("#reconnecting")).to_be_visible()
        seats[0].page.click("button.primary")
        network.silent = False
        seats[0].on("Quiz")
        for seat in seats[1:]:
            seat.go_on()
        for seat in seats:
            seat.answer(quiz_1=0, quiz_2=-200, quiz_3="own")
        for seat in seats:
            seat.go_on()

        for seat, choice in zip(seats[1:], ROUNDS[0][1:], strict=True):
            seat.choose(choice, 1)
            seat.page.wait_for_selector('#play:is([data-phase="wait"], [data-round="2"])')
        seats[0].page.wait_for_selector('[data-choice="1"][data-armed]')
        seats[0].page.click('[data-choice="1"]', click_count=2, delay=100)
        play(seats, ROUNDS[1], first=2)

        for seat in seats:
            seat.phase("choose", 3)
        stalled = postgres.processes()
        for process in stalled:
            process.suspend()
        try:
            for seat, choice in zip(seats, ROUNDS[2], strict=True):
                seat.choose(choice, 3)
            time.sleep(30)
        finally:
            for process in filter(psutil.Process.is_running, stalled):
                process.resume()
        play(seats, ROUNDS[3], first=4)
        assert [seat.finish() for seat in seats] == PAY

        data = tmp_path / "data.csv"
        assert turnlab("export", "--dir", server.study, "--out", data, DATABASE_URL=url).returncode == 0
        rows = sorted(table(data.read_text("utf-8")), key=lambda row: (row["round"], row["player"]))
        assert "".join(row["choice"] for row in rows) == "".join(ROUNDS)
        assert {row["chosen_by"] for row in rows} == {"person"}
        assert [row["pay"] for row in rows[:4]] == PAY
        assert [row["pay"] for row in table(session.control("payments.csv").content.decode())] == PAY
        otrees = server.admin().get(f"{server.url}/SessionPayments/{session.code}").text
        assert re.findall(r"<td>€([\d.]+)</td>\s*</tr>", otrees)[1:5] == PAY

    assert turnlab("analyze", data, "--out", tmp_path / "report").returncode == 0
    groups = table((tmp_path / "report" / "groups.csv").read_text("utf-8"))
    assert [float(group["efficiency"]) for group in groups] == [1, 0.5]
