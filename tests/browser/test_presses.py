"""What is recorded as a person's choice is what they meant, and its time is true or empty."""

import time

import pytest

from tests.support.browsing import play

HIDE = """hidden => {
    Object.defineProperty(document, "hidden", {value: hidden, configurable: true});
    document.dispatchEvent(new Event("visibilitychange"));
}"""


@pytest.fixture
def alone(server, open_seat):
    """With an agent, which has always chosen already."""

    def started(options=None, **settings):
        session = server.create("route_choice_solo", 1, intro=False, **settings)
        seat = open_seat(session.links[0], **options or {})
        seat.phase("choose", 1)
        return session, seat

    return started


def chosen(session, field="choice"):
    return [record[field] for record in session.stored() if record["by"] == "person"]


def press(seat, how, *gaps, choice=1):
    """Presses with these seconds between them. Each carries its own time, so load cannot stretch a gap."""
    seat.page.wait_for_selector(f'[data-choice="{choice}"][data-armed]')
    box = seat.page.locator(f'[data-choice="{choice}"]').bounding_box()
    place = {"x": box["x"] + 40, "y": box["y"] + 40}
    browser, at = seat.page.context.new_cdp_session(seat.page), time.time()
    for gap in (0, *gaps):
        time.sleep(max(0, (at := at + gap) - time.time()))
        if how == "mouse":
            halves = [
                {"type": kind, "button": "left", "clickCount": 1, **place}
                for kind in ("mousePressed", "mouseReleased")
            ]
        elif how == "touch":
            halves = [{"type": "touchStart", "touchPoints": [place]}, {"type": "touchEnd", "touchPoints": []}]
        else:
            halves = [
                {"type": kind, "key": str(choice), "code": f"Digit{choice}"} for kind in ("keyDown", "keyUp")
            ]
        for half in halves:
            browser.send(f"Input.dispatch{how.title()}Event", half | {"timestamp": at})


@pytest.mark.parametrize(
    ("how", "runs"),
    [
        ("mouse", [[0.3], [0.45], [0.3, 0.3]]),
        ("touch", [[0.3], [0.45]]),
        ("key", [[0.06], [0.45], [0.45, 0.45]]),
    ],
)
def test_a_double_press_plays_one_round_and_says_so(alone, how, runs):
    session, seat = alone({"has_touch": how == "touch"})
    for round, gaps in enumerate(runs, start=1):
        press(seat, how, *gaps)
        seat.phase("choose", round + 1)
        assert len(chosen(session)) == round
    if how == "mouse":  # at least the third click met the new round
        assert seat.text("#ignored")
    seat.choose(2)
    seat.phase("choose", len(runs) + 2)
    assert (chosen(session), seat.text("#ignored")) == ([1] * len(runs) + [2], "")


def test_changing_sides_counts_at_once_and_staying_after_a_short_while(alone):
    session, seat = alone()
    seat.page.wait_for_selector("[data-armed]")
    # From within the page, so that each key comes 150 ms after its round, or 600 ms for the same key.
    seat.page.evaluate("""async () => {
        const root = document.getElementById("play");
        for (const [k, [key, ms]] of [["1", 0], ["2", 150], ["1", 150], ["2", 150], ["2", 600]].entries()) {
            while (root.dataset.round != k + 1) await new Promise(requestAnimationFrame);
            await new Promise((resume) => setTimeout(resume, ms));
            document.body.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
        }
    }""")
    seat.phase("choose", 6)
    assert chosen(session) == [1, 2, 1, 2, 2]


def count(page, *presses):
    """Which of these presses of one key count, by their times in ms. A negative one comes in vain."""
    return page.evaluate(
        """times => times.filter((at) => !presses.repeats({key: "k", at: Math.abs(at)}, at < 0) && at > 0)""",
        presses,
    )


def test_a_steady_rhythm_counts_after_its_first_second_but_impatience_sets_none(alone):
    page = alone()[1].page
    assert count(page, *range(1000, 3500, 400)) == [1000, 2200, 2600, 3000, 3400]
    assert count(page, 3480) == []  # a bounce within the rhythm
    assert count(page, 5000, 5450, 6100, 6550, 7200, 7650) == [5000, 6100, 7200]
    assert count(page, *range(10_000, 12_100, 100)) == [10_000, 11_000, 12_000]
    assert count(page, 20_000, -20_400, -20_800, -21_200, 21_600) == [20_000]


def test_a_finger_that_hits_both_keys_plays_one_round(alone):
    _, seat = alone()
    seat.page.wait_for_selector("[data-armed]")
    # With a server that answers at once, and the second key 40 ms after the first.
    told = seat.page.evaluate("""() => {
        const keyOf = (key) => new KeyboardEvent("keydown", {key, bubbles: true});
        const first = keyOf("1"), second = keyOf("2");
        document.body.dispatchEvent(first);
        receive({...view, round: 2});
        Object.defineProperty(second, "timeStamp", {value: actedAt + 40});
        document.body.dispatchEvent(second);
        return document.getElementById("ignored").textContent;
    }""")
    assert told == "Not counted: this round had only just begun."


def test_a_key_just_after_a_deadline_is_not_the_next_rounds_choice(alone):
    session, seat = alone(round_seconds=3, max_misses=9)
    told = seat.page.evaluate("""() => new Promise((done) => {
        const root = document.getElementById("play"), round = root.dataset.round;
        const watch = new MutationObserver(() => {
            if (root.dataset.round === round) return;
            watch.disconnect();
            setTimeout(() => {
                document.body.dispatchEvent(new KeyboardEvent("keydown", {key: "2", bubbles: true}));
                done(document.getElementById("ignored").textContent);
            }, 82);
        });
        watch.observe(root, {attributes: true});
    })""")
    assert told.startswith("Not counted: the time for round")
    assert chosen(session) == []


def test_a_click_that_began_in_one_round_does_not_count_for_the_next(server, open_seat):
    session = server.create(intro=False)
    first, second = map(open_seat, session.links)
    first.choose(1)
    first.phase("wait")
    first.page.keyboard.press("2")
    first.shows("You have already chosen", "#ignored")
    first.page.hover('[data-choice="2"]', force=True)
    first.page.mouse.down()
    second.choose(2)
    first.page.wait_for_selector('[data-round="2"] [data-armed]')
    first.page.mouse.up()
    first.shows("Not counted", "#ignored")
    assert chosen(session) == [1, 2]


def test_a_double_click_that_closes_a_message_plays_no_round(alone):
    session, seat = alone()
    session.act("say", person=None, text="Please stay quiet.")
    seat.choose(2)
    seat.phase("choose", 2)
    seat.shows("quiet", "#messages")
    # Where a longer message, or a smaller screen, puts the button.
    under = seat.page.locator('[data-choice="1"]').bounding_box()
    place = f"position: fixed; left: {under['x']}px; top: {under['y']}px"
    seat.page.eval_on_selector("#messages button", "(button, place) => button.style = place", place)
    seat.page.add_style_tag(content="#messages { overflow: visible }")
    seat.page.wait_for_selector('[data-choice="1"][data-armed]')
    seat.page.dblclick("#messages button")
    seat.choose(2)
    seat.phase("choose", 3)
    assert chosen(session) == [2, 2]


def test_a_response_time_is_true_or_empty(alone, open_seat):
    def think_and_choose(seat, round):
        seat.phase("choose", round)
        seat.page.wait_for_timeout(300)
        seat.choose(1 + round % 2, round)
        seat.phase("choose", round + 1)

    session, seat = alone()
    think_and_choose(seat, 1)
    seat.page.reload()
    think_and_choose(seat, 2)
    think_and_choose(seat, 3)
    for hidden in (True, False):
        seat.page.evaluate(HIDE, hidden)
    think_and_choose(seat, 4)
    assert session.act("pause", group=None).ok
    seat.phase("paused")
    seat.page.keyboard.press("1")
    seat.shows("the game is paused", "#ignored")
    assert session.act("resume", group=None).ok
    think_and_choose(seat, 5)
    think_and_choose(open_seat(session.links[0]), 6)
    seat.phase("choose", 7)
    seat.page.evaluate("liveSocket.reconnect()")
    think_and_choose(seat, 7)
    play([seat], "1", first=8)
    seat.phase("choose", 9)
    times = chosen(session, "ms")
    assert [round for round, ms in enumerate(times, start=1) if ms is not None] == [1, 3, 8]
    assert min(times[0], times[2]) >= 300
