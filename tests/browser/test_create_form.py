import pytest
from playwright.sync_api import expect

from tests.support.browsing import assert_accessible
from tests.support.server import LabSession

pytestmark = pytest.mark.slow
NAME = "Pilot <b>été</b>"


def test_a_design_is_previewed_saved_and_used_again(server, admin):
    admin.goto(f"{server.url}/create_session")
    preview = admin.locator("#preview")
    expect(preview).to_contain_text("route choice game in groups of 2. The game lasts 300 rounds.")
    expect(admin.locator("[name=matches]")).to_be_hidden()
    sessions = len(server.request("GET", "/api/sessions").json())

    admin.click("text=Several matches")
    admin.fill("[name=matches]", "4")
    admin.select_option("[name=rematching]", "perfect_stranger")
    admin.fill("[name=num_participants]", "4")
    expect(preview).to_contain_text("each would need 4 different partners")
    admin.fill("[name=matches]", "3")
    admin.fill("[name=rounds]", "7")
    admin.fill("[name=participation_fee]", "5,50")
    admin.press("[name=participation_fee]", "Enter")
    expect(preview).to_contain_text("The fees alone are 22.00")
    expect(preview).to_contain_text("never meets anyone twice")
    assert_accessible(admin, "#setup")
    admin.click("text=Read the instructions >> visible=true >> nth=-1")
    expect(admin.frame_locator("#reading iframe").locator("body")).to_contain_text("5.50")
    admin.click("#reading button")

    admin.click("#save")
    admin.fill("#design-name", NAME)
    expect(admin.locator("#yes")).to_be_enabled()
    admin.keyboard.press("Enter")
    expect(admin.locator("#remove")).to_be_visible()
    assert len(server.request("GET", "/api/sessions").json()) == sessions

    admin.reload()
    admin.select_option("#session_config", label=NAME)
    expect(preview).to_contain_text("Each plays 3 matches")
    with admin.expect_navigation():
        admin.dblclick("#btn-create-session")
    expect(admin.locator("h2")).to_contain_text(NAME)
    assert len(server.request("GET", "/api/sessions").json()) == sessions + 1
    (opened,) = LabSession(server, admin.url.split("/")[-1]).stored("Opened")
    config = opened["config"]
    assert (opened["name"], opened["participants"]) == ("Pilot_b_ete_b", 4)
    assert (config["rounds"], config["rematching"], config["participation_fee"]) == (
        7,
        "perfect_stranger",
        5.5,
    )


def test_a_saved_design_is_not_replaced_unasked(server, admin):
    admin.goto(f"{server.url}/create_session")
    expect(admin.locator("#outlook")).to_contain_text("300 rounds")
    from_another_tab = {"config": "route_choice_4", "participants": 4, "values": {}, "name": "Main study"}
    assert server.request("POST", "/turnlab/setup/save", json=from_another_tab).ok
    admin.click("#save")
    admin.fill("#design-name", "Main  study")
    admin.click("#yes")
    expect(admin.locator("#question")).to_contain_text("Replace the saved design “Main study”?")


def test_otrees_own_form_still_creates_a_session(server, admin):
    admin.goto(f"{server.url}/create_session")
    admin.click("text=oTree's own form")
    admin.wait_for_selector("#form")
    admin.fill("[name=num_participants]", "2")
    admin.click("#btn-create-session")
    admin.wait_for_url("**/SessionStartLinks/*")
    assert len(LabSession(server, admin.url.split("/")[-1]).codes) == 2
