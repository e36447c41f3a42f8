"""The manual is true: its examples run, its links lead somewhere, and its tables match the code."""

import json
import os
import re
import runpy
import sqlite3
import subprocess
import sys
import textwrap
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.server import ROOT, environment

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^( *<!-- not run -->\n)?( *)```(\w*)\n(.*?)^\2```$", re.MULTILINE | re.DOTALL)
# One interpreter for a page, so that its Python examples build on each other.
RUNNER = """
import json, subprocess, sys
for _language, _code in json.load(sys.stdin):
    if _language == "sh":
        subprocess.run(["bash", "-euo", "pipefail", "-c", _code], check=True)
    else:
        exec(compile(_code, "example", "exec"))
"""


def examples(page):
    found = BLOCK.findall(page.read_text("utf-8"))
    return [
        (language, textwrap.dedent(code))
        for skip, _, language, code in found
        if language in ("sh", "python") and not skip
    ]


@pytest.mark.docs
@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_examples_run(page, tmp_path):
    (tmp_path / "study").mkdir()
    with closing(sqlite3.connect(tmp_path / "study" / "db.sqlite3")) as database:
        database.executescript((ROOT / "tests/fixtures/format-1/study.sql").read_text("utf-8"))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [sys.executable, "-c", RUNNER],
        input=json.dumps(examples(page)),
        cwd=tmp_path,
        env=environment(PATH=path, MPLBACKEND="Agg"),
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert done.returncode == 0, done.stderr


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text("utf-8"))
    ):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_reference_is_what_the_code_says():
    folder = ROOT / "docs" / "reference"
    for name, text in runpy.run_path(str(folder / "generate.py"))["pages"]().items():
        assert (folder / name).read_text("utf-8") == text, "Run: python docs/reference/generate.py"
