"""Starting and stopping the server."""

import json
import shutil
import signal
import socket
import stat
import subprocess

import psutil
import pytest
import requests

from analysis.support.errors import InputError
from tests.support.server import LabServer, turnlab, until
from tests.support.sockets import Socket, play, seated
from turnlab.storage.study import Study

pytestmark = pytest.mark.slow


def assert_refused(result, *words):
    assert result.returncode == 2 and result.stderr.startswith("Error: "), result.stderr
    assert all(word in result.stderr for word in words) and "Traceback" not in result.stderr
    assert "delete" not in result.stderr.lower()


def test_ctrl_c_with_open_sockets_leaves_no_process_and_one_database_file(lab):
    session = lab.create(intro=False)
    play(seated(session), (1, 2))
    Socket(lab, f"/session_monitor/{session.code}", lab.admin()).receive()
    assert psutil.Process(lab.process.pid).children() == [], "kill -9 would orphan them"
    logged = len(lab.output)

    assert lab.interrupt() == 0

    assert lab.output[logged:] == f"Stopped. The data are in {lab.study.resolve()}.\n"
    assert [path.name for path in lab.study.glob("db.*")] == ["db.sqlite3"]
    assert len(session.stored()) == 2
    assert any(session.code in text for (text,) in lab.sql("SELECT text FROM otree_pagetimebatch"))


def test_sigterm_ends_a_half_sent_request_and_a_report_under_way(postgres_lab):
    lab = postgres_lab
    session, server = lab.create(intro=False), psutil.Process(lab.process.pid)
    play(seated(session), (1, 2))
    logged = len(lab.output)
    with (
        socket.create_connection(("127.0.0.1", lab.port)) as slow,
        socket.create_connection(("127.0.0.1", lab.port)) as report,
    ):
        slow.sendall(b"POST /login HTTP/1.1\r\nHost: lab\r\nContent-Length: 9\r\n\r\n")
        headers = f"Host: lab\r\notree-rest-key: {lab.variables['OTREE_REST_KEY']}"
        report.sendall(f"GET /turnlab/control/{session.code}/report HTTP/1.1\r\n{headers}\r\n\r\n".encode())
        jobs = until(lambda: server.children())

        server.send_signal(signal.SIGTERM)

        assert lab.process.wait(20) == 0
    assert not any(job.is_running() for job in jobs)
    assert "Stopped. The data are in the PostgreSQL" in lab.output and "Traceback" not in lab.output[logged:]


def test_a_busy_port_is_explained(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        assert_refused(
            turnlab("serve", "--dir", tmp_path, PORT=str(port)), f"Port {port} is in use", "--port"
        )


def test_a_second_server_on_a_folder_is_refused(lab):
    assert_refused(
        turnlab("serve", "--dir", lab.study, "--port", 0), "already running", str(lab.study.resolve())
    )
    play(seated(lab.create(intro=False)), (1, 2))


def test_a_second_server_on_a_postgresql_database_is_refused(postgres_lab, tmp_path):
    play(tabs := seated(postgres_lab.create(intro=False)), (1, 2))
    second = turnlab(
        "serve", "--dir", tmp_path, "--port", 0, DATABASE_URL=postgres_lab.variables["DATABASE_URL"]
    )
    assert_refused(second, "Another turnlab server is using this database")
    play(tabs, (1, 2), first=2)


@pytest.mark.parametrize(
    ("url", "words"),
    [("sqlite:////data/real.sqlite3", "oTree ignores a SQLite path"), ("mysql:///lab", "PostgreSQL")],
)
def test_a_database_address_that_otree_would_ignore_is_refused(tmp_path, monkeypatch, url, words):
    monkeypatch.setenv("DATABASE_URL", url)
    with pytest.raises(InputError, match=words):
        Study(tmp_path)


def test_a_damaged_database_is_left_as_it_is(tmp_path):
    (tmp_path / "db.sqlite3").write_text("not a database " * 100)
    assert_refused(turnlab("serve", "--dir", tmp_path, "--port", 0), "Cannot use", "Nothing was changed")
    assert (tmp_path / "db.sqlite3").read_text() == "not a database " * 100


def test_a_new_study_makes_private_secrets_of_its_own(lab, tmp_path):
    with LabServer(tmp_path / "new", cwd=tmp_path, OTREE_ADMIN_PASSWORD="", OTREE_REST_KEY="") as new:
        secrets = json.loads((new.study / "secrets.json").read_text())
        password, key = secrets["OTREE_ADMIN_PASSWORD"], secrets["OTREE_REST_KEY"]

        assert password in new.output and key not in new.output
        assert new.admin(password).get(f"{new.url}/sessions").url.endswith("/sessions")
        assert requests.get(f"{new.url}/api/sessions", headers={"otree-rest-key": key}).ok
        for other in (new.admin(""), lab.admin()):
            assert other.get(f"{new.url}/sessions").url.endswith("/login")
        for path in (new.study, new.study / "secrets.json", *new.study.glob("db.*")):
            assert not path.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO), path
        assert not set(secrets.values()) & set(json.loads((lab.study / "secrets.json").read_text()).values())
        signing_key = "SELECT value FROM turnlab_study WHERE name = 'secret_key'"
        assert new.sql(signing_key) != lab.sql(signing_key)


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed.")
@pytest.mark.parametrize("folder", ["study", "."])
def test_git_sees_neither_secrets_nor_data(tmp_path, folder):
    subprocess.run(["git", "init", "-q"], cwd=tmp_path, check=True)
    (tmp_path / ".gitignore").write_text("*.pyc")
    study = Study(tmp_path / folder)
    with study.served():
        assert study.secrets() == study.secrets()
        study.note_project(tmp_path)
        (study.new_backup_folder() / "questions.toml").touch()

    seen = subprocess.check_output(
        ["git", "ls-files", "--others", "--exclude-standard"], cwd=tmp_path, text=True
    )

    assert seen.split() == [".gitignore"]


@pytest.mark.parametrize("content", ["", "[]", '{"OTREE_ADMIN_PASSWORD": "", "OTREE_REST_KEY": "k"}'])
def test_damaged_secrets_never_mean_no_password(tmp_path, content):
    (tmp_path / "secrets.json").write_text(content)
    with pytest.raises(InputError, match="needs OTREE_ADMIN_PASSWORD"):
        Study(tmp_path).secrets()
