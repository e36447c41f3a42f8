"""Labels and free text stay text, in oTree's admin pages and in every spreadsheet."""

import ast
import csv
import io
import json
import re
import zipfile
from html import escape, unescape
from importlib.util import find_spec
from pathlib import Path

import pytest
import requests

from tests.support.server import ROOT
from tests.support.sockets import Socket, Tab, play, seated
from tests.turnlab.bridge.faults import from_data_page

HTML = '<img src=x onerror="alert(1)">'
FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(1+1)", "\t=1+1", " =1+1"]


def played_with(lab, texts):
    """Each text is a participant's label and their strategy."""
    session = lab.create("route_choice_solo", len(texts), intro=False, rounds=1)
    for link, text in zip(session.links, texts, strict=True):
        assert requests.get(link, {"participant_label": text}).ok
    tabs = seated(session)
    play(tabs, [1] * len(tabs))
    for tab, text in zip(tabs, texts, strict=True):
        tab.finish(strategy=text)
    assert session.edit(
        participation_fee=5, real_world_currency_per_point=1, label=texts[0], comment=texts[0]
    ).ok
    return session, tabs


def test_html_stays_text_in_admin_pages(lab):
    session, (tab,) = played_with(lab, [HTML])
    http, code = lab.admin(), session.code
    showing = ["sessions", f"SessionPayments/{code}", f"turnlab/control/{code}/payments"]
    showing += [f"turnlab/control/{code}/receipts", f"SessionEditProperties/{code}", tab.path[1:]]
    others = [
        f"{name}/{code}" for name in ("SessionDescription", "SessionStartLinks", "SessionData", "AdminReport")
    ]

    for path in showing + others:
        page = http.get(f"{lab.url}/{path}")
        assert page.ok and "<img src=x" not in page.text, path
        assert path in others or HTML in unescape(page.text), path
    # oTree's scripts put these two into the page as HTML.
    data_tab = json.dumps(http.get(f"{lab.url}/session_data/{code}").json())
    assert "&lt;img" in data_tab and "<img" not in data_tab
    with Socket(lab, f"/session_monitor/{code}", http) as monitor:
        assert monitor.receive()["rows"][0]["label"] == escape(HTML)
        tab.load()
        assert monitor.receive()["rows"][0]["label"] == escape(HTML)


def assert_no_formula(text, expected):
    cells = [cell for row in csv.reader(io.StringIO(text)) for cell in row if "1+1" in cell]
    assert len(cells) >= expected and all(cell.startswith("'") for cell in cells)


def test_formulas_stay_text_in_every_spreadsheet(lab):
    session, _ = played_with(lab, FORMULAS)
    http, only = lab.admin(), f"session_code={session.code}"
    questionnaire = {
        "app_name": "route_choice",
        "is_custom": True,
        "function_name": "custom_export_questionnaire",
    }
    files = [
        lab.request("GET", f"/api/export_wide?{only}").text,
        lab.request("GET", f"/api/export_app?app=route_choice&{only}").text,
        http.get(f"{lab.url}/ExportWide?{only}").text,
        from_data_page(lab, **questionnaire, for_excel=True),
        session.control("payments.csv").text,
        zipfile.ZipFile(io.BytesIO(session.control("archive").content)).read("questionnaire.csv").decode(),
    ]
    for text in files:
        assert_no_formula(text, len(FORMULAS))
    assert "1+1" not in session.control("decisions.csv").text + http.get(f"{lab.url}/ExportPageTimes").text


def test_formulas_stay_text_in_the_chat_export(lab):
    ann, bob = (Tab(lab, code) for code in lab.create("own").codes)
    ann.submit(name="Ann")
    html = bob.submit(name="Bob").html.replace("\\u0026", "&")
    path, nickname = (
        re.search(pattern, html)[1] for pattern in (r"(/chat\?[^\"']+)", r'nickname_signed": "(.*?)"')
    )
    with Socket(lab, unescape(path)) as chat:
        assert chat.receive() == []
        chat.send({"nickname_signed": nickname, "body": "=1+1"})
        chat.receive()
    assert_no_formula(lab.request("GET", "/api/export_chat").text, 1)


def template_edits():
    """Read, not imported: importing oTree needs a project, and opens its database."""
    module = ast.parse((ROOT / "turnlab" / "bridge" / "host" / "admin.py").read_text(encoding="utf-8"))
    (edits,) = (node.value for node in module.body if ast.unparse(node).startswith("TEMPLATE_EDITS ="))
    templates = zip(edits.keys, edits.values, strict=True)
    return [(name.value, ast.literal_eval(pair.elts[0])) for name, pairs in templates for pair in pairs.elts]


@pytest.mark.parametrize(("name", "old"), template_edits())
def test_each_edit_to_otrees_templates_finds_its_place(name, old):
    template = Path(find_spec("otree").origin).with_name("templates") / name
    assert template.read_text(encoding="utf-8").count(old) == 1
