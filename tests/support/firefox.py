"""A real Firefox, driven over WebDriver BiDi. Playwright can drive only a build of its own."""

import json
import os
import re
import shutil
import subprocess
from itertools import count
from types import SimpleNamespace

from tests.support.server import until
from tests.support.sockets import Socket

NOT_INSTALLED = "Firefox is not installed. Put it on PATH, or give its path in FIREFOX."
_PREFERENCES = {"network.dns.disabled": True, "ui.prefersReducedMotion": 1, "dom.ipc.processCount": 1}
_IN_VIEW = "[...document.querySelectorAll({})].find(each => each.checkVisibility() && !each.disabled)"


def binary():
    return next(filter(None, map(shutil.which, (os.environ.get("FIREFOX", "firefox-esr"), "firefox"))), None)


class Firefox:
    def __init__(self, folder):
        self._folder, self._numbers, self.errors = folder, count(), []

    def __enter__(self):
        self._folder.mkdir()
        lines = (f'user_pref("{name}", {json.dumps(value)});\n' for name, value in _PREFERENCES.items())
        (self._folder / "user.js").write_text("".join(lines))
        log = self._folder / "log"
        command = [binary(), "--headless", "--profile", self._folder, "--remote-debugging-port", "0"]
        with log.open("w") as file:
            variables = os.environ | {"HOME": str(self._folder)}
            self._process = subprocess.Popen(command, env=variables, stdout=file, stderr=file)
        try:
            address = until(lambda: re.search(r"BiDi listening on ws(\S+)", log.read_text()), seconds=120)
            self._socket = Socket(SimpleNamespace(url=f"http{address[1]}"), "/session", ping_interval=None)
            self.ask("session.new", capabilities={})
            self.ask("session.subscribe", events=["log.entryAdded"])
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self._process.terminate()
        self._process.wait()

    def ask(self, method, **params):
        number = next(self._numbers)
        self._socket.send({"id": number, "method": method, "params": params})
        while (answer := self._socket.receive(120)).get("id") != number:
            if answer["params"].get("type") == "javascript":
                self.errors.append(answer["params"]["text"])
        if answer["type"] == "error":
            raise RuntimeError(answer["message"])
        return answer["result"]

    def open(self, link):
        """In a window with cookies of its own, as at a seat."""
        user = self.ask("browser.createUserContext")["userContext"]
        context = self.ask("browsingContext.create", type="window", userContext=user)["context"]
        self.ask("browsingContext.navigate", context=context, url=link, wait="complete")
        return Window(self, context)


class Window:
    def __init__(self, firefox, context):
        self._firefox, self._context = firefox, context

    def find(self, selector):
        """Waits until it is in view on a page that has loaded."""
        there = f"document.readyState === 'complete' && {_IN_VIEW.format(json.dumps(selector))}"
        return until(lambda: self._evaluate(there).get("sharedId"), seconds=60)

    def text(self, selector):
        self.find(selector)
        return self._evaluate(f"{_IN_VIEW.format(json.dumps(selector))}.innerText")["value"]

    def click(self, selector):
        element = {"type": "element", "element": {"sharedId": self.find(selector)}}
        self._evaluate(f"{_IN_VIEW.format(json.dumps(selector))}.scrollIntoView({{block: 'center'}})")
        move = {"type": "pointerMove", "x": 0, "y": 0, "origin": element}
        self._perform(
            "pointer", [move, *({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))]
        )

    def type(self, text):
        self._perform("key", [{"type": kind, "value": key} for key in text for kind in ("keyDown", "keyUp")])

    def reload(self):
        self._firefox.ask("browsingContext.reload", context=self._context, wait="complete")

    def _perform(self, device, actions):
        source = {"type": device, "id": device, "actions": actions}
        self._firefox.ask("input.performActions", context=self._context, actions=[source])

    def _evaluate(self, expression):
        try:
            target = {"context": self._context}
            answer = self._firefox.ask(
                "script.evaluate", expression=expression, target=target, awaitPromise=False
            )
        except RuntimeError:  # the page was just being replaced
            return {}
        return answer.get("result", {})
