"""A real `turnlab serve` process on loopback, and the ways to talk to it."""

import csv
import io
import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import requests

from turnlab.rehearsal.client import Server
from turnlab.storage.database import Database

ROOT = Path(__file__).parents[2]
PASSWORD, KEY = "a password for tests", "a-key-for-tests"
TURNLAB = [sys.executable, "-m", "turnlab"]


def environment(**variables):
    """Free of anything that could point a test at a real study."""
    ours = ("OTREE_", "TURNLAB_", "DATABASE_URL", "PORT")
    return {name: value for name, value in os.environ.items() if not name.startswith(ours)} | variables


def turnlab(*arguments, cwd=ROOT, **variables):
    command = [*TURNLAB, *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, env=environment(**variables), capture_output=True, text=True, timeout=120
    )


def until(condition, seconds=20):
    """The first true value of `condition()`."""
    give_up = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < give_up, "gave up waiting"
        time.sleep(0.05)
    return value


class LabServer:
    def __init__(self, study, *, cwd=ROOT, command=None, **variables):
        self.study, self.cwd, self.port, self.process = Path(study), cwd, 0, None
        self.command = command or [*TURNLAB, "serve", "--dir", str(study)]
        self.variables = {"OTREE_ADMIN_PASSWORD": PASSWORD, "OTREE_REST_KEY": KEY} | variables
        self.log = self.study.with_name(f"{self.study.name}.log")

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()

    def start(self):
        """A restart keeps the port."""
        with self.log.open("w") as log:
            variables = environment(PORT=str(self.port), **self.variables)
            self.process = subprocess.Popen(self.command, cwd=self.cwd, env=variables, stdout=log, stderr=log)
        until(lambda: "To run a session" in self.output or self.process.poll() is not None, seconds=60)
        assert self.process.poll() is None, self.output
        return self.at(int(re.search(r"Admin +http://\S+:(\d+)", self.output)[1]))

    def at(self, port):
        self.port, self.url = port, f"http://127.0.0.1:{port}"
        self.client = Server(self.url, KEY)
        return self

    def kill(self):
        self.process.kill()
        self.process.wait()

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)
        return self.process.wait(20)

    @property
    def output(self):
        return self.log.read_text()

    def request(self, method, path, **options):
        return requests.request(
            method, self.url + path, headers={"otree-rest-key": KEY}, timeout=60, **options
        )

    def sql(self, statement, *values):
        """Straight to the server's database."""
        database = Database(self.variables.get("DATABASE_URL") or str(self.study / "db.sqlite3"))
        with closing(database), database.transaction():
            return database.execute(statement, values)

    def admin(self, password=PASSWORD, http=None):
        """A logged-in HTTP session, with the token that its forms need."""
        http = http or requests.Session()
        http.csrf = re.search(r'name="csrftoken" value="(\d+)"', http.get(f"{self.url}/login").text)[1]
        http.post(f"{self.url}/login", {"username": "admin", "password": password, "csrftoken": http.csrf})
        return http

    def create(self, config="route_choice_2", participants=2, **settings):
        request = {
            "session_config_name": config,
            "num_participants": participants,
            "modified_session_config_fields": settings,
        }
        response = self.request("POST", "/api/sessions", json=request)
        assert response.ok, response.text
        return LabSession(self, response.json()["code"])


class LabSession:
    def __init__(self, server, code):
        self.server, self.code = server, code
        self.codes = [each["code"] for each in self.participants()]

    @property
    def links(self):
        return [f"{self.server.url}/InitializeParticipant/{code}" for code in self.codes]

    def participants(self):
        return sorted(
            self.server.client.session(self.code)["participants"], key=lambda each: each["id_in_session"]
        )

    def control(self, path):
        return self.server.request("GET", f"/turnlab/control/{self.code}/{path}")

    def act(self, action, **details):
        return self.server.request(
            "POST", f"/turnlab/control/{self.code}/action", json={"action": action, **details}
        )

    def edit(self, **fields):
        """Submit oTree's Edit tab."""
        http = self.server.admin()
        return http.post(
            f"{self.server.url}/SessionEditProperties/{self.code}", fields | {"csrftoken": http.csrf}
        )

    def choices(self):
        """The finished rounds of a single group, from the export."""
        rounds = {}
        for row in self.rows():
            rounds.setdefault(row["round"], []).append(int(row["choice"]))
        return [tuple(choices) for choices in rounds.values()]

    def stored(self, kind="Chose"):
        """The log's records of one kind, read past the server."""
        sql = "SELECT data FROM turnlab_log WHERE session = ? AND kind = ? ORDER BY position"
        return [json.loads(data) for (data,) in self.server.sql(sql, self.code, kind)]

    def rows(self, function="custom_export", app="route_choice"):
        query = {"app": app, "function_name": function, "session_code": self.code}
        response = self.server.request("GET", "/api/export_app_custom", params=query)
        assert response.ok, response.text
        return list(csv.DictReader(io.StringIO(response.content.decode())))
