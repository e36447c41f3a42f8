"""A turnlab server as a script sees it."""

import os
import re
import secrets
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import requests

from analysis.errors import InputError

PATIENCE_SECONDS = 60  # how long a server may be away before the rehearsal gives up


class Server:
    def __init__(self, url: str, key: str) -> None:
        if not re.match(r"https?://[^/]", url):
            raise InputError(f"--url must start with http:// or https://, not {url[:60]!r}.")
        self.url, self._key = url.rstrip("/"), key
        self._http = requests.Session()
        self._http.trust_env = not re.match(r"https?://(127\.|localhost)", url)  # no proxy for this machine

    def request(
        self, method: str, path: str, patience: float = PATIENCE_SECONDS, **options: Any
    ) -> requests.Response:
        """Retries while the server or its database is away, as a participant's browser does."""
        give_up = time.monotonic() + patience
        while True:
            try:
                response = self._http.request(method, self.url + path, timeout=PATIENCE_SECONDS, **options)
                if response.status_code not in (502, 503):
                    return response
            except requests.RequestException:
                pass
            if time.monotonic() >= give_up:
                raise InputError(
                    f"The server at {self.url} does not answer. Is it running, with its database?"
                )
            time.sleep(0.2)

    def api(self, method: str, path: str, **options: Any) -> requests.Response:
        response = self.request(method, path, headers={"otree-rest-key": self._key}, **options)
        if response.status_code == 403:
            raise InputError(
                "The server refused the REST key. Set OTREE_REST_KEY to the one in its study's secrets.json, "
                "or name that study with --dir."
            )
        if not response.ok:
            raise InputError(
                response.text[:500]
                if response.status_code == 400
                else f"{self.url}{path} answered {response.status_code}."
            )
        return response

    def create_session(self, config: str, participants: int, settings: Mapping[str, Any]) -> str:
        known = [each["name"] for each in self.api("GET", "/api/session_configs", patience=0).json()]
        if config not in known:
            raise InputError(f"There is no session config {config!r}. The configs are {', '.join(known)}.")
        request = {
            "session_config_name": config,
            "num_participants": participants,
            "modified_session_config_fields": dict(settings),
            "label": "Rehearsal (simulated)",
        }
        return str(self.api("POST", "/api/sessions", json=request, patience=0).json()["code"])

    def session(self, code: str) -> Any:
        return self.api("POST", f"/api/get_session/{code}", json={}).json()

    def export(self, code: str) -> bytes:
        return self.api("GET", f"/turnlab/control/{code}/decisions.csv").content


@contextmanager
def throwaway_server(like: Path) -> Iterator[Server]:
    """A server with the settings and wording of the study `like`, and none of its data."""
    key = secrets.token_urlsafe()
    environment = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"}
    with tempfile.TemporaryDirectory(prefix="turnlab-rehearsal-") as folder:
        for path in (like / name for name in ("settings.py", "wording", "_rooms")):
            if path.exists():
                (shutil.copytree if path.is_dir() else shutil.copy)(path, Path(folder, path.name))
        command = [sys.executable, "-m", "turnlab", "serve", "--dir", folder, "--port", "0"]
        with subprocess.Popen(
            command, env=environment | {"OTREE_REST_KEY": key}, stdout=subprocess.PIPE, text=True
        ) as server:
            try:
                found = (re.search(r"Admin +(http\S+)", line) for line in server.stdout or ())
                address = next((match[1] for match in found if match), None)
                if not address:
                    raise InputError("The rehearsal's server did not start; its own message is above.")
                yield Server(address, key)
            finally:
                server.terminate()
                server.communicate()
