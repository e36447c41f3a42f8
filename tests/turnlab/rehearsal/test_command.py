"""`turnlab rehearse` as a researcher types it."""

import json
import os
import signal
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress

import psutil
import pytest

from tests.support.server import KEY, ROOT, TURNLAB, environment, turnlab, until
from turnlab.commands import main
from turnlab.live import open_files
from turnlab.rehearsal.client import Server

pytestmark = pytest.mark.slow
SMALL = ["route_choice_2", "--participants", "2", "--rounds", "3"]
posix = pytest.mark.skipif(os.name != "posix", reason="It needs POSIX signals and terminals.")


@pytest.fixture
def rehearse(server, monkeypatch, capsys, tmp_path):
    """The command in this process, against the shared server: its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OTREE_REST_KEY", KEY)
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["turnlab", "rehearse", "--url", server.url, *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capsys.readouterr()

    return run


@posix
def test_a_throwaway_server_takes_the_studys_settings_and_leaves_nothing(tmp_path):
    for folder in ("study", "temporary"):
        (tmp_path / folder).mkdir()
    own = (
        ROOT / "settings.py"
    ).read_text() + 'SESSION_CONFIGS = [preset("route_choice_2", name="own")]\nROOMS = []\n'
    (tmp_path / "study" / "settings.py").write_text(own)
    screen, terminal = os.openpty()
    arguments = ["own", *SMALL[1:], "--json", "--out", "new folder/data.csv"]
    variables = environment(
        TMPDIR=str(tmp_path / "temporary"), TERM="xterm", DATABASE_URL="postgres://unused"
    )
    with subprocess.Popen(
        [*TURNLAB, "rehearse", *arguments],
        cwd=tmp_path,
        env=variables,
        stdout=subprocess.PIPE,
        stderr=terminal,
    ) as run:
        os.close(terminal)
        shown = b""
        with os.fdopen(screen, "rb", buffering=0) as display, suppress(OSError):
            while text := display.read(4096):
                shown += text
        verdict = json.load(run.stdout)
    assert (run.returncode, verdict["mismatches"], verdict["group_rounds"]) == (0, 0, 3)
    assert min(verdict[name] for name in ("group_rounds_per_second", "p50_ms", "p99_ms")) > 0
    assert b"Play and pay" in shown
    assert (tmp_path / "new folder" / "data.csv").read_text().count(",own,") == 6
    assert [path.name for path in (tmp_path / "study").iterdir()] == ["settings.py"]
    assert not list((tmp_path / "temporary").iterdir())


QUESTIONS = """
[commute]
type = "choice"
text = "Comment allez-vous au travail ?"
options = ["En voiture", "À pied"]
when = "before"
required = true

[sees]
type = "choice"
text = "Voyez-vous le choix des autres ?"
options = ["Oui", "Non"]
when = "quiz"
answer = "Non"

[height]
type = "number"
text = "Taille ?"
decimals = true
min = 1.5
required = true

[account]
type = "text"
text = "IBAN ?"
private = true
required = true
"""


def test_a_french_study_of_stranger_matches_with_its_own_questions(tmp_path):
    (tmp_path / "wording").mkdir()
    (tmp_path / "wording" / "route_choice.fr.toml").write_text('[door]\nstart = "Commencer"\n')
    (tmp_path / "questions.toml").write_text(QUESTIONS, encoding="utf-8")
    changes = [f"--set={each}" for each in ("language=fr", "matches=3", "rematching=stranger")]
    done = turnlab("rehearse", *SMALL, "--participants=4", *changes, "--dir", tmp_path, "--json")
    assert done.returncode == 0, done.stdout + done.stderr
    assert json.loads(done.stdout)["group_rounds"] == 18


def is_playing(temporary):
    for path in temporary.glob("*/study/db.sqlite3"):
        with suppress(sqlite3.Error), closing(sqlite3.connect(path)) as database:
            return database.execute("SELECT count(*) FROM turnlab_log WHERE kind = 'Chose'").fetchone()[0]
    return False


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@posix
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_no_process_outlives_a_stopped_rehearsal(tmp_path, stop):
    with subprocess.Popen(
        [*TURNLAB, "rehearse", *SMALL, "--rounds=100000", "--think=0.05", "--set", "intro=false"],
        cwd=ROOT,
        env=environment(TMPDIR=str(tmp_path)),
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background would pass on that it ignores Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        try:
            until(lambda: is_playing(tmp_path), seconds=60)
            (server,) = psutil.Process(run.pid).children(recursive=True)
            run.send_signal(getattr(signal, stop))
            assert run.communicate(timeout=20)[1].strip() == ""
        finally:
            run.kill()
    until(lambda: is_gone(server))
    if stop != "SIGKILL":
        assert (run.returncode, list(tmp_path.iterdir())) == (130, [])


def test_a_running_server_with_the_studys_key_and_a_copied_address(rehearse, server, tmp_path, monkeypatch):
    monkeypatch.delenv("OTREE_REST_KEY")
    assert "refused the REST key" in rehearse(*SMALL)[2]
    (tmp_path / "study").mkdir()
    (tmp_path / "study" / "secrets.json").write_text(
        json.dumps({"OTREE_ADMIN_PASSWORD": "x", "OTREE_REST_KEY": KEY})
    )
    code, output, errors = rehearse(
        *SMALL, "--url", f"{server.url}/demo/", "--set", "intro=0", "--out", "a.csv"
    )
    assert (code, errors) == (0, "")
    assert "matches every choice" in output
    assert "stays on the server" in output
    assert (tmp_path / "a.csv").read_text().count("\n") == 7


def test_a_mismatch_fails_the_command(rehearse, monkeypatch):
    export = Server.export
    monkeypatch.setattr(Server, "export", lambda *call: b"".join(export(*call).splitlines(True)[:-1]))
    code, output, _ = rehearse(*SMALL, "--set", "intro=false")
    assert code == 1
    assert "MISMATCHES" in output
    assert "p2 in stage 1, round 3 saw a result that is not stored" in output


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["route_choice", "--participants", 2], "The configs are route_choice_2, route_choice_4"),
        (["route_choice_4", "--participants", 5], "must be a multiple of 4"),
        ([*SMALL, "--rounds", 0], "rounds must be a whole number from 1"),
        ([*SMALL, "--think", "nan"], "Invalid value"),
        ([*SMALL, "--set", "hint"], "NAME=VALUE"),
        ([*SMALL, "--set", "hnit=true"], "Did you mean hint?"),
        ([*SMALL, "--set", "payoffs=1,2/3"], "payoffs"),
        ([*SMALL, "--out", "."], "such as data.csv"),
        ([*SMALL, "--out", "study/db.sqlite3"], "such as data.csv"),
        ([*SMALL, "--dir", "mistyped"], "There is no study in mistyped"),
        ([*SMALL, "--url", "localhost:8000"], "--url must be an address"),
        ([*SMALL, "--url", "http://localhost:port"], "--url must be an address"),
        ([*SMALL, "--url", ""], "--url must be an address"),
    ],
)
def test_bad_input_gets_a_sentence(rehearse, arguments, message):
    code, output, errors = rehearse(*arguments, "--json")
    assert (code, output) == (2, "")
    assert message in errors


def test_a_server_that_is_not_running(rehearse):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert (
            "does not answer" in rehearse(*SMALL, "--url", f"http://127.0.0.1:{closed.getsockname()[1]}")[2]
        )


def test_too_few_open_files_are_named_before_a_session_is_made(rehearse, monkeypatch):
    monkeypatch.setattr(open_files, "allow_many", lambda: 256)
    assert "only 256 open files" in rehearse("route_choice_2", "--participants", 400)[2]


@posix
def test_the_limit_on_open_files_rises_as_far_as_it_may():
    code = (
        "import resource; from turnlab.live.open_files import allow_many; "
        "resource.setrlimit(resource.RLIMIT_NOFILE, (256, 1000)); print(allow_many())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "1000\n"
