"""The report as a reader meets it: a file, opened without a network."""

from dataclasses import replace

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import analysis
from analysis.report.contents import compose

GROUPS = ["</script><img src=x onerror=alert(1)>", "007", "900719925474099312", "<!--<script>"]
PLAYERS = ["<b>bold</b>", "1e5"]
ROUNDS = 40
PHONE = {"viewport": {"width": 360, "height": 700}, "has_touch": True}


@pytest.fixture(scope="module")
def play():
    """Pairs that take turns from rounds 1, 11 and 15, and never. The second lapses once, in round 30."""
    choices = np.ones((4, ROUNDS, 2), np.int8)
    for group, onset in zip(choices, (1, 11, 15), strict=False):
        group[onset - 1 :: 2, 1] = group[onset::2, 0] = 2
    choices[1, 29, 0] = 1
    chosen_by, charges = np.zeros_like(choices), np.zeros(choices.shape)
    chosen_by[1, 2, 1], charges[1, 1, 0] = 1, 2.5
    simulated = analysis.simulate("route_choice_2", groups=4, rounds=ROUNDS, seed=0, engine="numpy")
    return replace(
        simulated,
        choices=choices,
        chosen_by=chosen_by,
        charges=charges,
        simulated=False,
        group_ids=np.array(GROUPS, object),
        player_ids=np.array([[f"{name}{k}" for name in PLAYERS] for k in range(4)], object),
    )


@pytest.fixture(scope="module")
def report(play, tmp_path_factory):
    made, path = compose(analysis.measure(play)), tmp_path_factory.mktemp("report") / "report.html"
    path.write_text(made.page, encoding="utf-8")
    return path.as_uri(), made.summary


@pytest.fixture
def opened(browser, report):
    contexts, problems = [], []

    def open_report(anchor="", **options):
        contexts.append(browser.new_context(offline=True, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: problems.append(error))
        page.on("console", lambda message: problems.append(message.text))
        page.on(
            "request", lambda sent: sent.url.startswith((report[0], "data:")) or problems.append(sent.url)
        )
        page.goto(report[0] + anchor)
        return page

    yield open_report
    for context in contexts:
        context.close()
    assert problems == []


def now(page, side=0):
    """The close-up's column for the current round."""
    return page.locator(".sides table").nth(side).locator(".now").all_inner_texts()


def test_the_first_screen_is_three_short_answers_and_the_rest_is_one_click_away(opened):
    page = opened(viewport={"width": 1280, "height": 720})
    assert len(page.locator("body").inner_text().split()) < 280
    for answer in (answers := page.locator(".answer").all()):
        expect(answer.locator("figure").first).to_be_in_viewport(ratio=1)
    assert len(answers) == 3
    answers[2].get_by_role("link").click()
    expect(page.locator("#model table").first).to_be_visible()


def test_a_row_of_the_overview_opens_its_group_with_the_right_numbers(opened, play, report):
    page = opened()
    carpet = page.locator(".carpet .picker")
    carpet.click(position={"x": 30, "y": carpet.bounding_box()["height"] * 3 / 8})
    expect(page.locator(".sides h3").first).to_have_text("Group 007")
    page.get_by_label("Round", exact=True).fill("30")

    fitted = report[1]["models"]["models"]["helbing"]
    replayed = analysis.replay(
        play, **{name: fitted[name] for name in ("nu0", "nu1", "q", "memory")}
    ).decisions
    lapse, other = replayed.query("group == '007' and round == 30")["probability"]
    total = play.payoffs()[1, :30].sum(axis=0) - [2.5, 0]
    assert now(page) == [
        *("30", "1", "0", f"{lapse:.0%}!", f"{total[0]:,}"),
        *("1", "0", f"{other:.0%}", f"{total[1]:,.0f}"),
    ]
    assert now(page, 1)[0] == "30"
    page.get_by_label("Round", exact=True).fill("3")
    expect(page.get_by_role("status")).to_contain_text("Player 1e51 (by timeout) chose 1 and got 0.")
    assert now(page)[7] == "–"


def test_it_is_worked_by_keyboard_alone(opened):
    page = opened()
    page.clock.install()
    page.clock.pause_at(page.evaluate("Date.now() / 1000") + 60)
    page.locator("#replay summary").press("Enter")
    for key in "Tab", "ArrowDown":
        page.keyboard.press(key)
    expect(page.locator(".sides h3").first).to_have_text("Group 007")
    clock, button = page.locator("#replay-clock"), page.locator("#replay-play")
    button.press("ArrowRight")
    expect(clock).to_have_text("Round 2 of 40")
    button.press("Space")
    page.clock.run_for(1100)
    expect(clock).to_have_text("Round 6 of 40")
    page.clock.run_for(20_000)
    expect(clock).to_have_text("Round 40 of 40")
    expect(button).to_have_text("Play")
    page.locator("#replay-onset").press("Enter")
    expect(clock).to_have_text("Round 11 of 40")
    page.get_by_label("Round", exact=True).fill("25")
    page.locator("#replay-surprise").press("Enter")
    expect(clock).to_have_text("Round 30 of 40")


def test_ids_stay_text(opened):
    page = opened("#groups")
    for name in GROUPS:
        page.get_by_role("link", name=name, exact=True).click()
        expect(page.locator(".sides h3").first).to_have_text(f"Group {name}")
    assert page.locator(".sides bdi").all_inner_texts()[:2] == [f"{name}3" for name in PLAYERS]


def test_nothing_overflows_a_phone_and_print_shows_every_section(opened):
    page = opened(**PHONE)
    page.emulate_media(media="print")
    assert page.evaluate("[...document.querySelectorAll('.fold > div')].every(e => e.checkVisibility())")
    expect(page.locator("#replay-play")).to_be_hidden()
    page.emulate_media(media="screen")
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
    page.get_by_label("Next round").tap()
    assert now(page)[0] == "2"


def test_without_scripts_the_answers_and_sections_are_still_there(opened):
    page = opened(java_script_enabled=False)
    expect(page.locator(".carpet img")).to_be_visible()
    page.locator("#overview summary").click()
    expect(page.locator("#overview table").first).to_be_visible()


def test_the_methods_paragraph_can_be_copied(opened):
    page = opened("#paper", permissions=["clipboard-read", "clipboard-write"])
    button = page.locator(".copyable button").first
    button.click()
    expect(button).to_have_text("Copied")
    assert page.evaluate("navigator.clipboard.readText()").startswith("We analysed 4 games of 40 rounds")


@pytest.mark.slow
@pytest.mark.parametrize("screen", [{}, PHONE], ids=["desktop", "phone"])
def test_axe_finds_no_fault(opened, screen):
    page = opened(**screen)
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    found = Axe().run(page)
    assert not found.violations_count, found.generate_report()
