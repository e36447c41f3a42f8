import pytest

from tests.support.browsing import Seat
from tests.support.server import PASSWORD


@pytest.fixture
def open_seat(browser):
    """Opens a link in a browser of its own. A script error, or a request to another host, fails the test."""
    contexts, problems = [], []

    def opened(link, **options):
        contexts.append(browser.new_context(reduced_motion="reduce", **options))  # fades cost CPU time
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on(
            "request",
            lambda sent: sent.url.startswith(("http://127.0.0.1:", "blob:")) or problems.append(sent.url),
        )
        seat = Seat(page)
        page.goto(link)
        return seat

    yield opened
    for context in contexts:
        context.close()
    assert problems == []


@pytest.fixture
def admin(server, open_seat):
    page = open_seat(f"{server.url}/login").page
    page.fill("[name=username]", "admin")
    page.fill("[name=password]", PASSWORD)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    return page
