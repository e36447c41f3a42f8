import zipfile

import pytest
from playwright.sync_api import expect

from tests.support.browsing import assert_accessible, play

LABEL = "<img src=x onerror=boom()>"


def press(admin, scope, text, agent=None):
    scope.get_by_role("button", name=text, exact=True).last.click()
    if agent:
        admin.select_option("#agent", agent)
    admin.click("#yes")


@pytest.mark.slow
def test_the_experimenter_watches_and_steps_in(server, open_seat, admin):
    session = server.create("route_choice_2", 4, intro=False)
    first, second, third = (
        open_seat(f"{link}?participant_label={label}")
        for link, label in zip(session.links, (LABEL, "B", "C"), strict=False)
    )
    admin.goto(f"{server.url}/SessionMonitor/{session.code}")
    expect(admin.locator("#monitor-table")).to_contain_text(LABEL)
    admin.click("text=Control room >> nth=0")
    group = admin.get_by_role("region", name="Group 1")
    play([first, second], *["12", "21"] * 12)
    expect(group).to_contain_text("Taking turns since round 1")
    expect(group).to_contain_text("24 of 300 rounds")
    expect(group).to_contain_text(LABEL)
    assert_accessible(admin, "#control")

    admin.click("text=Pause everyone")
    first.shows("paused")
    first.page.keyboard.press("2")
    admin.click("text=Resume everyone")
    first.choose(1, 25)

    second.page.context.close()
    expect(group).to_contain_text("B is disconnected")
    press(admin, group, "Replace", "always_2")
    first.shows("computer program", "#agents")
    press(admin, group, "End")
    first.shows("has ended early")
    assert first.finish() == "5.27"

    press(admin, admin.locator("#outside"), "Start with agents", "turn_taker")
    third.choose(1)
    third.shows("+300 points")
    done = [row["event"] for row in session.rows("custom_export_events") if row["by"] == "experimenter"]
    assert done == ["opened", "paused", "resumed", "left", "ended", "formed"]

    with admin.expect_download(timeout=120_000) as download:
        admin.click("text=Archive", timeout=120_000)
    with zipfile.ZipFile(download.value.path()) as archive:
        assert archive.read("decisions.csv") == session.control("decisions.csv").content
        assert {"events.csv", "questionnaire.csv", "codebook.md", "versions.json"} < set(archive.namelist())
        everything = b"".join(map(archive.read, archive.namelist())).decode()
    assert not any(secret in everything for secret in (LABEL, *session.codes))

    with admin.expect_popup(timeout=120_000) as report:
        admin.click("text=Analysis report")
    expect(report.value.locator("body")).to_contain_text(f"{session.code}-s1-g1", timeout=120_000)

    admin.goto(admin.locator("text=Payments and receipts").evaluate("link => link.href"))
    admin.fill("[name=round_up]", "0.5")
    admin.click("text=Apply")
    expect(admin.locator("tbody tr").first).to_contain_text(f"{LABEL}{session.code}-p1Finished27005.275.50")
    admin.click("text=Receipts")
    expect(admin.locator(".receipt").first).to_contain_text("I have received 5.50")
