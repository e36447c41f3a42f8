import os
import shutil

import pytest

from tests.support.postgres import NOT_INSTALLED, Postgres, binaries
from tests.support.server import LabServer


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"In CI nothing may be skipped: {report.longrepr[-1]}"
    return report


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One SQLite server for the tests that leave it running."""
    with LabServer(tmp_path_factory.mktemp("shared") / "study") as running:
        yield running


@pytest.fixture(scope="session")
def postgres():
    """Each worker has its own, so a test may stop it, if it starts it again."""
    if not binaries():
        pytest.skip(NOT_INSTALLED)
    with Postgres() as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    """Not for the whole session: Playwright keeps an event loop running, in which no other can start."""
    from playwright.sync_api import sync_playwright

    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        pytest.skip("Chromium is not installed. Put it on PATH, or give its path in CHROMIUM.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
