"""A participant at a real browser."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

expect.set_options(timeout=20_000)


def assert_accessible(page, within=None):
    violations = Axe().run(page, context=within).response["violations"]
    assert [(each["id"], [node["html"] for node in each["nodes"]]) for each in violations] == []


class Seat:
    def __init__(self, page):
        self.page = page
        self.received = []
        page.on(
            "websocket", lambda socket: socket.on("framereceived", lambda text: self.received.append(text))
        )

    def text(self, selector):
        return self.page.inner_text(selector)

    def shows(self, text, selector="main"):
        expect(self.page.locator(selector)).to_contain_text(text)

    def on(self, page_name):
        self.page.wait_for_url(f"**/{page_name}/*")

    def phase(self, name, round=None):
        # wait_for_selector backs off between looks, which adds up over 300 rounds.
        selector = f'#play[data-phase="{name}"]' + (f'[data-round="{round}"]' if round else "")
        there = "selector => document.querySelector(selector) !== null"
        self.page.wait_for_function(there, arg=selector, polling=5)

    def tab_to(self, selector):
        for _ in range(30):
            if self.page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
            self.page.keyboard.press("Tab")
        raise AssertionError(f"{selector} cannot be reached by keyboard")

    def go_on(self, selector="button.primary:not([hidden])"):
        """By keyboard alone, like everything here."""
        self.page.wait_for_selector(selector)
        self.tab_to(selector)
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")

    def answer(self, **answers):
        for name, value in answers.items():
            self.tab_to(f'[name="{name}"]')
            self.page.keyboard.press("Space")
            for _ in range(5):
                if not self.page.is_checked(f'[name="{name}"][value="{value}"]'):
                    self.page.keyboard.press("ArrowRight")

    def read_and_pass(self, all_on_1=0, all_on_2=-200):
        self.on("Instructions")
        self.go_on()
        self.answer(quiz_1=all_on_1, quiz_2=all_on_2, quiz_3="own")
        self.go_on()
        self.on("Play")

    def choose(self, choice, round=None):
        self.phase("choose", round)
        # The page ignores a key that is repeated too quickly to be meant.
        armed = "choice => document.querySelector(`[data-choice='${choice}'][data-armed]`) !== null"
        self.page.wait_for_function(armed, arg=choice, polling=5)
        self.page.keyboard.press(str(choice))

    def finish(self):
        """From the end of the game to the pay that the last page shows."""
        self.go_on("#next")
        if "/Questionnaire/" in self.page.url:
            self.go_on()
        self.on("Pay")
        return self.text("#pay").split()[0]


def play(seats, *rounds, first=1):
    """Each round is the seats' choices in order, such as "12"."""
    for round, choices in enumerate(rounds, start=first):
        for seat, choice in zip(seats, choices, strict=True):
            seat.choose(choice, round)
