"""A turnlab server as a script sees it."""

import re
import time
from collections.abc import Mapping
from http.cookiejar import DefaultCookiePolicy
from typing import Any
from urllib.parse import urlsplit

import requests

from analysis.support.errors import InputError
from turnlab.presets import APPS

RETRY_SECONDS = 0.2
_CONNECT_SECONDS, _ANSWER_SECONDS = 10, 600  # a large export takes its time


class ServerAway(InputError):
    pass


class Server:
    """`patience` is how many seconds the server may be away, say for a restart, before we give up."""

    def __init__(self, url: str, key: str, *, patience: float = 60) -> None:
        self.url, self.patience = _origin(url), patience
        self._key = key.strip().encode()
        self._http = requests.Session()
        # Each scripted participant brings their own cookies.
        self._http.cookies.set_policy(DefaultCookiePolicy(allowed_domains=[]))
        # No proxy for this machine.
        self._http.trust_env = not re.match(r"https?://(127\.|localhost|\[::1\])", self.url)

    def request(self, method: str, path: str, retry: bool = True, **options: Any) -> requests.Response:
        """Retries while the server or its database is away, as a participant's browser does."""
        give_up = time.monotonic() + self.patience * retry
        while True:
            try:
                timeout = (_CONNECT_SECONDS, _ANSWER_SECONDS)
                response = self._http.request(method, self.url + path, timeout=timeout, **options)
                if response.status_code not in (502, 503, 504):
                    return response
            except requests.exceptions.SSLError:
                raise InputError(
                    f"No secure connection to {self.url} could be made. Check its certificate, "
                    "or use http:// if it has none."
                ) from None
            except requests.RequestException:
                pass
            if time.monotonic() >= give_up:
                raise self.away()
            time.sleep(RETRY_SECONDS)

    def away(self) -> ServerAway:
        return ServerAway(f"The server at {self.url} does not answer. Is it running, with its database?")

    def api(self, method: str, path: str, **options: Any) -> requests.Response:
        # A redirect would carry the key to wherever it leads.
        headers = {"otree-rest-key": self._key}
        response = self.request(method, path, headers=headers, allow_redirects=False, **options)
        if response.status_code == 200:
            return response
        if response.status_code == 403:
            raise InputError(
                "The server refused the REST key. Set OTREE_REST_KEY to the one in its study's secrets.json, "
                "or name that study with --dir."
            )
        if response.status_code == 400:
            raise InputError(response.text[:500])
        if response.is_redirect:
            raise InputError(f"{self.url} redirects to {response.headers['location']}. Give that as --url.")
        hint = "See its log." if response.status_code >= 500 else "Is that a turnlab server?"
        raise InputError(f"{self.url}{path} answered with status {response.status_code}. {hint}")

    def config(self, name: str) -> dict[str, Any]:
        if name not in (known := self._configs()):
            raise InputError(
                f"There is no session config {name[:60]!r} with a turnlab game. "
                f"The configs are {', '.join(known) or 'none'}."
            )
        return known[name]

    def create_session(self, config: str, participants: int, settings: Mapping[str, Any]) -> str:
        request = {
            "session_config_name": config,
            "num_participants": participants,
            "modified_session_config_fields": dict(settings),
            "label": "Rehearsal (simulated)",
        }
        # Not retried: that could make two sessions.
        return str(self.api("POST", "/api/sessions", json=request, retry=False).json()["code"])

    def session(self, code: str) -> Any:
        return self.api("POST", f"/api/get_session/{code}", json={}).json()

    def export(self, code: str) -> bytes:
        return self.table(code, "decisions")

    def table(self, code: str, name: str) -> bytes:
        return self.api("GET", f"/turnlab/control/{code}/{name}.csv").content

    def answers(self, code: str) -> Any:
        """Fields that get a script through the questions and the quiz."""
        return self.api("GET", f"/turnlab/answers/{code}").json()

    def _configs(self) -> dict[str, dict[str, Any]]:
        response = self.api("GET", "/api/session_configs", retry=False)
        try:
            return {each["name"]: each for each in response.json() if set(each["app_sequence"]) & set(APPS)}
        except (ValueError, TypeError, KeyError):
            raise InputError(f"{self.url} does not answer like a turnlab server. Check --url.") from None


def _origin(url: str) -> str:
    """oTree cannot be served below a path, so any address copied from its pages will do."""
    try:
        parts = urlsplit(url.strip())
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return f"{parts.scheme}://{parts.netloc}"
    except ValueError:
        pass
    raise InputError(f"--url must be an address such as http://localhost:8000, not {url[:60]!r}.")
