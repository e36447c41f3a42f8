"""One scripted participant, who goes from consent to pay as a browser does."""

import asyncio
import re
import time
from concurrent.futures import Executor
from functools import partial
from html import unescape
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import requests

from analysis.support.errors import InputError
from turnlab.design import Design
from turnlab.rehearsal.client import RETRY_SECONDS, Server, ServerAway
from turnlab.rehearsal.conversation import Conversation
from turnlab.rehearsal.script import Script


class Venue(NamedTuple):
    """What all scripts of a session share."""

    server: Server
    session: str
    design: Design
    answers: Any  # for the questions before and after the game, and for each stage's quiz
    think: float


class Participant:
    def __init__(self, venue: Venue, number: int, code: str) -> None:
        self.number, self.code = number, code
        self.script = Script(venue.design, number, venue.think)
        self.pages_seen = 0
        self.answers: dict[str, str] = {}
        self.deed = ""  # how they ended their part: declined, failed_quiz, withdrew or vanished
        self.consented = False
        # As the last page showed them.
        self.pay: str | None = None
        self.outcome = self.link = ""
        self._venue = venue
        self._path, self._html = f"/InitializeParticipant/{code}", ""

    @property
    def page(self) -> str:
        """oTree's addresses end in the page's name and its number, or the participant's code."""
        return self._path.rpartition("/")[0].rpartition("/")[2]

    @property
    def step(self) -> str:
        """Empty on a page of another app."""
        return self._found(r'<body [^>]*data-step="([^"]*)"')

    async def go_to_game(self, threads: Executor) -> None:
        await self._visit(threads, "GET")
        while self.step not in ("play", "pay"):
            await self._fill_in(threads)

    async def play_to_pay(self, threads: Executor) -> None:
        while self.step != "pay":
            if self.step == "play":
                await Conversation(self._venue.server, self._attribute("data-socket-url"), self.script).play()
            await self._fill_in(threads)
            if self.deed == "vanished":
                return
        self.pay, self.outcome = self._attribute("data-pay"), self._attribute("data-outcome")
        self.link = self._found(r'id="complete"[^>]* href="([^"]*)"')

    async def _request(self, threads: Executor, method: str, path: str, **options: Any) -> requests.Response:
        # The waiting is done here: in a thread, Ctrl-C could not end it.
        request = partial(self._venue.server.request, method, path, retry=False, **options)
        give_up = None
        while True:
            try:
                return await asyncio.get_running_loop().run_in_executor(threads, request)
            except ServerAway:
                give_up = give_up or time.monotonic() + self._venue.server.patience
                if time.monotonic() > give_up:
                    raise
                await asyncio.sleep(RETRY_SECONDS)

    async def _visit(self, threads: Executor, method: str, answers: dict[str, str] | None = None) -> None:
        self._show(await self._request(threads, method, self._path, data=answers))

    def _show(self, response: requests.Response) -> None:
        self._path, self._html = urlsplit(response.url).path, response.text
        self.pages_seen += 1
        if not response.ok:
            raise InputError(
                f"Participant {self.number} got status {response.status_code} on the page {self.page}. "
                "The server's log says why."
            )

    async def _fill_in(self, threads: Executor) -> None:
        before, fields = (self._path, self.step), self._fields()
        await self._visit(threads, "POST", fields)
        if (self._path, self.step) == before and self.step == "instructions":
            await self._ask_host_to_release(threads)
            await self._visit(threads, "POST")
        if (self._path, self.step) == before:
            raise InputError(
                f"A script cannot get past the page {self.page}. Rehearse a config without pages of your own "
                "that need an answer or wait for others."
            )
        if before[1] == "consent":
            self.consented = self.step != "pay"
        elif before[1] in ("before", "after"):
            self.answers |= fields

    def _fields(self) -> dict[str, str]:
        answers = self._venue.answers
        match self.step:
            case "consent":
                return {"consent": "True"}
            case "quiz":
                return dict(answers["quiz"][self._attribute("data-stage")])
            case "before" | "after":
                # Someone who has not played is asked only some of the questions.
                both = answers["before"] | answers["after"]
                return {name: answer for name, answer in both.items() if f'name="{name}"' in self._html}
        return {}

    async def _ask_host_to_release(self, threads: Executor) -> None:
        """Nobody reads the instructions aloud to scripts."""
        path = f"/turnlab/control/{self._venue.session}/action"
        release = partial(self._venue.server.api, "POST", path, json={"action": "release"})
        await asyncio.get_running_loop().run_in_executor(threads, release)

    def _attribute(self, name: str) -> str:
        if not (found := re.search(f'{name}="([^"]*)"', self._html)):
            raise InputError(f"The page {self.page} lacks its {name}. Is it turnlab's own, in this version?")
        return unescape(found[1])

    def _found(self, pattern: str) -> str:
        return unescape(found[1]) if (found := re.search(pattern, self._html)) else ""
