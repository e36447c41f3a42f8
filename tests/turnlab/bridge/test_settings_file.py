"""A slip in settings.py gets its file, line and cause."""

import shutil
import sys

import pytest

from analysis.support.errors import InputError
from tests.support.server import ROOT, LabServer, turnlab
from turnlab.bridge.server import settings_file

GOOD = (ROOT / "settings.py").read_text(encoding="utf-8")
FIRST = '    preset("route_choice_4"),'


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path[:])
    monkeypatch.delitem(sys.modules, "settings", raising=False)

    (tmp_path / "_rooms").mkdir()

    def read_saved(content):
        (tmp_path / "settings.py").write_bytes(content)
        settings_file.read(tmp_path)

    yield read_saved
    sys.modules.pop("settings", None)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("5.00,", "5,50,", "with a point: 5.50"),
        ("5.00,", '"5,50",', "must be a number without quotes"),
        ("5.00,", "€5.00,", "without its currency sign"),
        ("0.0001,", "0,0001,", "with a point: 0.0001"),
        ('= "EUR"', "= “GBP”", "straight quotes"),
        ('= "EUR"', "= GBP", "'GBP' is not defined"),
        ("USE_POINTS = False", "USE_POINTS = false", "True and False"),
        ("USE_POINTS = False", "USE_POINTS\u00a0= False", "invisible character"),
        ("USE_POINTS = False", "  USE_POINTS = False", "Unexpected indent"),
        (FIRST, '    preset("route_choice_4", participation_fee=7,50),', "with a point: 7.50"),
        (FIRST, '    preset(\n"route_choice_4", participation_fee=7,50,\nrounds=3\n),', "with a point: 7.50"),
        (FIRST, '    preset("route_choice_4", round=3),', "rounds"),
        (FIRST, '    preset("route_choice_5"),', "no preset"),
        (FIRST, '    preset("route_choice_4")', "forgot a comma"),
        (FIRST, '    preset("route_choice_2"),', "Two configs are called route_choice_2"),
        (FIRST, '    preset("route_choice_4", name="my design"),', "letters, digits"),
        (
            FIRST,
            '    preset("route_choice_4", app_sequence=["route_choice", "survy"]),',
            "no app called survy",
        ),
        ('"display_name": "Lab"', '"displayname": "Lab"', "A room has no displayname"),
        ('"_rooms/lab.txt"', '["seat1", "seat2"]', "participant_label_file must be the name of a file"),
        (FIRST, '    preset("route_choice_4", app_sequence=["route_choice", "_rooms"]),', "no __init__.py"),
        ('= "admin"', '= "admin",', "ADMIN_USERNAME must be"),
        ("USE_POINTS = False", 'REAL_WORLD_CURRENCY_DECIMAL_PLACES = "2"', "a whole number"),
    ],
)
def test_a_slip_is_named_with_its_line(read, old, new, cause):
    line = GOOD[: GOOD.index(old)].count("\n") + 1 + ("\n" in new)
    with pytest.raises(InputError, match=f"settings.py, line {line}: .*{cause}"):
        read(GOOD.replace(old, new, 1).encode())


@pytest.mark.parametrize(("encoding", "cause"), [("cp1252", "line {}: .*not in UTF-8"), ("utf-16", "UTF-16")])
def test_another_encoding_is_named(read, encoding, cause):
    with pytest.raises(InputError, match=cause.format(GOOD.count("\n") + 1)):
        read((GOOD + 'DEMO_PAGE_TITLE = "Versuchsräume"\n').encode(encoding))


def test_notepads_utf_8_is_read(read):
    read((GOOD + 'DEMO_PAGE_TITLE = "Versuchsräume"\n').replace("\n", "\r\n").encode("utf-8-sig"))
    assert sys.modules["settings"].DEMO_PAGE_TITLE == "Versuchsräume"


def test_the_admin_has_a_name_although_the_file_gives_none(read):
    read(GOOD.replace('ADMIN_USERNAME = "admin"', "").encode())
    assert sys.modules["settings"].ADMIN_USERNAME == "admin"


def test_serve_says_it_without_a_traceback(tmp_path):
    (tmp_path / "settings.py").write_text(GOOD.replace("5.00,", "5,50,"), encoding="utf-8")
    refusal = turnlab("serve", "--port", 0, cwd=tmp_path)
    assert refusal.returncode == 2 and len(refusal.stderr.splitlines()) == 2 and "5.50" in refusal.stderr


def test_serve_prints_the_admins_own_name(tmp_path):
    (tmp_path / "settings.py").write_text(GOOD.replace('= "admin"', '= "host"'), encoding="utf-8")
    with LabServer(tmp_path / "study", cwd=tmp_path, PYTHONPATH=str(ROOT)) as server:
        assert "Username      host" in server.output


def test_a_misspelt_welcome_page_is_named_and_keeps_no_seat_out(tmp_path):
    (tmp_path / "settings.py").write_text(
        GOOD.replace("turnlab/seat.html", "wellcome.html"), encoding="utf-8"
    )
    shutil.copytree(ROOT / "_rooms", tmp_path / "_rooms")
    with LabServer(tmp_path / "study", cwd=tmp_path, PYTHONPATH=str(ROOT)) as server:
        assert "wellcome.html, does not exist" in server.output
        assert 'name="participant_label"' in server.request("GET", "/room/lab").text
