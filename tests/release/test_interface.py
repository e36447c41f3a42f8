"""Whatever a release offered still stands. New things may be added, if nothing old must give them."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.release import interface
from tests.support.server import ROOT, environment
from tests.support.sockets import play, seated

RELEASED = set(Path(__file__).with_name("released.txt").read_text("utf-8").splitlines())
ROUTES = {
    "/turnlab/control/{code}/status": "application/json",
    "/turnlab/control/{code}/decisions.csv": "text/csv",
    "/turnlab/control/{code}/report": "text/html",
    "/turnlab/control/{code}/payments": "text/html",
    "/turnlab/control/{code}/receipts": "text/html",
    "/turnlab/control/{code}/payments.csv": "text/csv",
    "/turnlab/control/{code}/archive": "application/zip",
    "/turnlab/seats": "text/html",
    "/api/export_app_custom?app=route_choice&session_code={code}": "text/csv",
    "/api/export_app_custom?app=route_choice&function_name=custom_export_events": "text/csv",
    "/api/export_app_custom?app=route_choice&function_name=custom_export_questionnaire": "text/csv",
}


@pytest.fixture(scope="module")
def today():
    return interface.facts()


def test_all_that_was_released_is_there(today):
    assert len(RELEASED) > 500
    assert sorted(RELEASED - today) == []


def test_nothing_that_was_released_needs_a_new_argument(today):
    owners = {fact.partition("(")[0] for fact in RELEASED}
    new = [fact for fact in today - RELEASED if fact.endswith(": required")]
    assert [fact for fact in new if fact.partition("(")[0] in owners] == []


def test_what_copies_of_the_settings_and_apps_import_stays_where_it_is():
    imports = "; ".join(
        f"from {home} import {', '.join(names)}" for home, names in interface.IMPORTED.items()
    )
    variables = environment(OTREE_IN_MEMORY="1")
    done = subprocess.run(
        [sys.executable, "-c", imports], cwd=ROOT, env=variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_the_released_routes_answer(server):
    session = server.create(intro=False, rounds=2)
    play(seated(session), (1, 2), (2, 1))
    assert session.act("pause", group=None).ok
    for path, kind in ROUTES.items():
        response = server.request("GET", path.format(code=session.code))
        assert (response.status_code, response.headers["content-type"].partition(";")[0]) == (200, kind), path
    header = session.control("payments.csv").content.decode("utf-8-sig").splitlines()[0]
    assert header.startswith("seat,player,status,points,pay,cash,currency")
