import re
import shutil
import subprocess
import sys
import tarfile
import tomllib

import pytest
import requests
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

from tests.support.server import ROOT, LabServer, environment
from tests.support.visiting import Browser


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, env=environment(), capture_output=True, text=True, timeout=1500)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize(
    ("system", "machine"),
    [("linux", "x86_64"), ("win32", "AMD64"), ("darwin", "arm64"), ("darwin", "x86_64")],
)
def test_the_pins_agree_with_pyproject(system, machine):
    def applying(lines):
        wanted = [Requirement(line) for line in lines if not line.startswith(("#", "-r", "turnlab"))]
        computer = {"sys_platform": system, "platform_machine": machine}
        return [each for each in wanted if not each.marker or each.marker.evaluate(computer)]

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    for file, needed in (("requirements.txt", project["dependencies"]), ("requirements-dev.txt", extras)):
        pinned = applying((ROOT / file).read_text().splitlines())
        pins = {pin.name: str(pin.specifier).removeprefix("==") for pin in pinned}
        assert len(pins) == len(pinned)
        for wanted in applying(needed):
            assert pins[canonicalize_name(wanted.name)] in wanted.specifier
    assert (ROOT / ".python-version").read_text().strip() in SpecifierSet(project["requires-python"])


@pytest.fixture
def clone(tmp_path):
    """A repository of the work tree as it is now."""
    for name in run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).exists():
            (tmp_path / "clone" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, tmp_path / "clone" / name)
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for step in (["init"], ["add", "."], [*identity, "commit", "-m", "Copy"]):
        run("git", *step, cwd=tmp_path / "clone")
    return tmp_path / "clone"


def assert_serves(server):
    page = Browser().join(re.search(r"Play alone +(\S+)", server.output)[1]).page
    assert "Freeway" in page.text
    for path in re.findall(r'"(/static/[^"]+)"', page.text):
        assert requests.get(server.url + path, timeout=60).ok
    assert "Seat40" in server.request("GET", "/turnlab/seats").text


@pytest.mark.install
def test_make_run_in_a_fresh_clone(clone):
    run("make", "install", f"PYTHON={sys.executable}", cwd=clone)
    server = LabServer(clone.with_name("study"), cwd=clone, command=["make", "run"]).start()
    try:
        assert_serves(server)
    finally:
        server.process.terminate()  # make passes this on
        server.process.wait(30)
    assert (clone / "study" / "db.sqlite3").exists()
    assert run("git", "status", "--porcelain", cwd=clone) == ""


@pytest.mark.install
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_plain_pip_then_serve_rehearse_and_analyze_in_an_empty_folder(source, clone, tmp_path):
    if source == "wheel":
        run(sys.executable, "-m", "build", cwd=clone)
    target = next((clone / "dist").glob("*.whl")) if source == "wheel" else f"git+{clone.as_uri()}"
    run(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    run(tmp_path / "venv/bin/pip", "install", target, cwd=tmp_path)
    shutil.rmtree(clone)

    empty, turnlab = tmp_path / "empty", tmp_path / "venv/bin/turnlab"
    empty.mkdir()
    with LabServer(tmp_path / "study", cwd=empty, command=[turnlab, "serve"]) as server:
        assert_serves(server)
    run(
        turnlab,
        "rehearse",
        "pd_alternating",
        "--participants",
        "2",
        "--rounds",
        "30",
        "--out",
        "data.csv",
        cwd=empty,
    )
    run(turnlab, "analyze", "data.csv", "--out", "results", cwd=empty)
    assert sorted(path.name for path in empty.iterdir()) == ["data.csv", "results", "study"]
    run(tmp_path / "venv/bin/otree", "zip", cwd=empty / "study")
    with tarfile.open(empty / "study" / "study.otreezip") as archive:
        assert "settings.py" in archive.getnames() and "secrets.json" not in archive.getnames()
