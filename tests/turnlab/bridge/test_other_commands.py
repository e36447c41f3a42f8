"""The Procfile's line and oTree's own commands, in a copy of the checkout."""

import os
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tarfile
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path

import psutil
import pytest
import requests

from tests.support.server import KEY, PASSWORD, LabServer, environment, until
from tests.support.sockets import Tab, play, seated
from tests.turnlab.bridge.project import copy_checkout

ROUTER = "127.0.0.2" if sys.platform == "linux" else "127.0.0.1"  # not trusted by default
PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    return copy_checkout(tmp_path_factory.mktemp("checkout"))


@pytest.fixture
def checkout(copy):
    for name in ("db.sqlite3*", "secrets.json"):
        for path in copy.glob(name):
            path.unlink()
    for name in ("study", "pilot", "wording"):
        shutil.rmtree(copy / name, ignore_errors=True)
    return copy


def run(checkout, *command, **variables):
    variables = environment(PATH=PATH, PORT="0", **variables)
    return subprocess.run(command, cwd=checkout, env=variables, capture_output=True, text=True, timeout=90)


def approve_consent(folder):
    (folder / "wording").mkdir(parents=True)
    (folder / "wording" / "route_choice.en.toml").write_text('[consent]\ntext = "Approved as no. 17."')


def procfile_line(checkout):
    (line,) = (checkout / "Procfile").read_text().splitlines()
    return shlex.split(line.removeprefix("web: "))


@contextmanager
def otree_server(checkout, command):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    server = LabServer(checkout / command, cwd=checkout).at(port)
    variables = environment(PATH=PATH, **server.variables)
    with server.log.open("w") as log:
        server.process = psutil.Popen(
            ["otree", command, f"127.0.0.1:{port}"],
            cwd=checkout,
            env=variables,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )

    def answers():
        assert server.process.poll() is None, server.output
        with suppress(requests.ConnectionError):
            return server.request("GET", "/api/otree_version").ok

    try:
        until(answers, seconds=60)
        yield server
    finally:
        with suppress(ProcessLookupError):
            os.killpg(server.process.pid, signal.SIGKILL)
        server.process.wait()


@pytest.mark.slow
def test_the_procfile_line_keeps_everything_in_postgresql(checkout, postgres):
    approve_consent(checkout)
    url = postgres.new_database().replace("postgresql:", "postgres:")  # as hosts spell it
    with LabServer(
        checkout / "study", cwd=checkout, command=procfile_line(checkout), PATH=PATH, DATABASE_URL=url
    ) as host:
        session, admin = host.create(intro=False, rounds=2), host.admin()
        play(seated(session), (1, 2))
        cards = host.request("GET", "/turnlab/seats").text
        assert "/room/lab" in cards
        router = HTTPConnection("127.0.0.1", host.port, source_address=(ROUTER, 0))
        router.request("GET", "/sessions", headers={"x-forwarded-proto": "https"})
        assert router.getresponse().headers["location"] == f"https://127.0.0.1:{host.port}/login"
        assert (
            "Participants  http://" in host.output and PASSWORD not in host.output and KEY not in host.output
        )

        host.kill()
        shutil.rmtree(host.study)  # as a host's restart does
        host.start()

        play(tabs := [Tab(host, code).connect() for code in session.codes], (1, 2), first=2)
        assert [tab.finish() for tab in tabs] == ["5.06", "5.00"]
        assert admin.get(f"{host.url}/turnlab/seats").text == cards
        assert "Approved as no. 17." in Tab(host, host.create().codes[0]).html


@pytest.mark.parametrize(
    ("variables", "words"),
    [
        ({"DATABASE_URL": "postgres://127.0.0.1:1/never_opened"}, "Set OTREE_ADMIN_PASSWORD"),
        ({"OTREE_ADMIN_PASSWORD": PASSWORD}, "Set DATABASE_URL"),
        ({"OTREE_ADMIN_PASSWORD": PASSWORD, "DATABASE_URL": "sqlite:///db.sqlite3"}, "Set DATABASE_URL"),
    ],
)
def test_the_procfile_line_refuses_no_password_and_a_disk_that_may_be_wiped(checkout, variables, words):
    refusal = run(checkout, *procfile_line(checkout), **variables)
    assert refusal.returncode == 2 and words in refusal.stderr


@pytest.mark.slow
def test_devserver_plays_exports_and_starts_again_on_its_data(checkout):
    with otree_server(checkout, "devserver") as lab:
        session = lab.create(intro=False)
        play(seated(session), (1, 2))
        assert session.control("archive").ok
        os.killpg(lab.process.pid, signal.SIGINT)
        until(lambda: (checkout / "db.sqlite3").stat().st_size)
        lab.process.wait(20)

    with otree_server(checkout, "devserver") as session.server:
        play([Tab(session.server, code).connect() for code in session.codes], (2, 1), first=2)
        assert session.choices() == [(1, 2), (2, 1)]


@pytest.mark.slow
def test_prodserver_leaves_no_worker_and_bots_really_play_beside_its_database(checkout):
    approve_consent(checkout / "study")
    with otree_server(checkout, "prodserver") as lab:
        assert "Approved as no. 17." in Tab(lab, lab.create().codes[0]).html
        assert "Another server is running" in run(checkout, "otree", "resetdb", "--noinput").stderr
        play(tabs := seated(lab.create(intro=False, rounds=1)), (1, 2))
        assert tabs[0].finish() == "5.03"
        assert requests.get(f"{lab.url}/api/export_wide").status_code == 403
        (worker,) = lab.process.children()
        lab.kill()
        until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    with (checkout / "settings.py").open("a") as settings:
        settings.write('SESSION_CONFIGS += [preset("route_choice_2", name="short", rounds=4)]\n')

    bots = run(checkout, "otree", "test", "short", "--export", "bots")

    assert bots.returncode == 0 and "delete" not in bots.stderr, bots.stderr
    assert ",4,complete," in next((checkout / "bots").glob("route_choice_custom*.csv")).read_text()


def test_prodserver_refuses_to_run_without_a_password(checkout):
    assert "set OTREE_ADMIN_PASSWORD" in run(checkout, "otree", "prodserver", "127.0.0.1:0").stderr


def test_otrees_commands_keep_out_of_a_study(checkout):
    (checkout / "secrets.json").write_text("{}")
    refusal = run(checkout, "otree", "resetdb", "--noinput")
    assert refusal.returncode == 1 and "Use turnlab serve" in refusal.stderr


@pytest.mark.slow
def test_prodserver_does_not_guess_whose_wording_applies(checkout):
    approve_consent(checkout / "pilot")
    (checkout / "pilot" / "secrets.json").write_text("{}")
    refusal = run(checkout, "otree", "prodserver", "127.0.0.1:0", OTREE_ADMIN_PASSWORD=PASSWORD)
    assert refusal.returncode == 1 and "Set TURNLAB_STUDY" in refusal.stderr and "pilot" in refusal.stderr


@pytest.mark.slow
@pytest.mark.parametrize("on_postgres", [False, True], ids=["sqlite", "postgres"])
def test_resetdb_leaves_an_empty_database_that_works(checkout, postgres, on_postgres):
    variables = {"DATABASE_URL": postgres.new_database()} if on_postgres else {}
    create, reset = ("otree", "create_session", "route_choice_2", "2"), ("otree", "resetdb", "--noinput")
    for command in (create, reset, create):
        done = run(checkout, *command, **variables)
        assert done.returncode == 0, done.stderr
    assert LabServer(checkout, **variables).sql("SELECT count(*) FROM turnlab_log") == [(1,)]


def test_zip_packs_the_project_and_the_wording_but_neither_secrets_nor_data(checkout):
    approve_consent(checkout / "study")
    private = ["secrets.json", "db.sqlite3-wal", "backups/1/secrets.json", "decisions.csv", "server.lock"]
    for name in (*(f"study/{name}" for name in private), "db.sqlite3-wal"):
        (checkout / name).parent.mkdir(parents=True, exist_ok=True)
        (checkout / name).write_text("private")
    before = [(checkout / name).read_text() for name in ("requirements.txt", ".python-version")]

    done = run(checkout, sys.executable, "-m", "turnlab.bridge.server.command", "zip")

    assert done.returncode == 0, done.stderr
    with tarfile.open(checkout / f"{checkout.name}.otreezip") as archive:
        packed = {entry.name: archive.extractfile(entry).read() for entry in archive if entry.isfile()}
    assert {"settings.py", ".python-version", "study/wording/route_choice.en.toml"} <= set(packed)
    assert b"private" not in packed.values()
    assert [(checkout / name).read_text() for name in ("requirements.txt", ".python-version")] == before
