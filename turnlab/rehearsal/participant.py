"""One scripted participant, who goes from consent to pay as a browser does."""

import asyncio
import re
import time
from concurrent.futures import Executor
from functools import partial
from html import unescape
from urllib.parse import urlsplit

from analysis.errors import InputError
from turnlab.briefing import quiz
from turnlab.design import Design
from turnlab.rehearsal.client import RETRY_SECONDS, Server, ServerAway
from turnlab.rehearsal.conversation import Conversation
from turnlab.rehearsal.script import Script


class Participant:
    def __init__(self, server: Server, design: Design, number: int, code: str, think: float) -> None:
        self.number = number
        self.script = Script(design, number, think)
        self.pages_seen = 0
        self.pay: str | None = None  # as the last page showed it
        self._server, self._design = server, design
        self._path, self._html = f"/InitializeParticipant/{code}", ""

    @property
    def page(self) -> str:
        """oTree's addresses end in the page's name and its number, or the participant's code."""
        return self._path.rpartition("/")[0].rpartition("/")[2]

    async def go_to_game(self, threads: Executor) -> None:
        await self._visit(threads, "GET")
        while self.page not in ("Play", "Pay"):
            await self._fill_in(threads)

    async def play_to_pay(self, threads: Executor) -> None:
        while self.page != "Pay":
            if self.page == "Play":
                await Conversation(self._server, self._attribute("data-socket-url"), self.script).play()
            await self._fill_in(threads)
        self.pay = self._attribute("data-pay")

    async def _visit(self, threads: Executor, method: str, answers: dict[str, str] | None = None) -> None:
        # The waiting is done here: in a thread, Ctrl-C could not end it.
        request = partial(self._server.request, method, self._path, retry=False, data=answers)
        give_up = None
        while True:
            try:
                response = await asyncio.get_running_loop().run_in_executor(threads, request)
                break
            except ServerAway:
                give_up = give_up or time.monotonic() + self._server.patience
                if time.monotonic() > give_up:
                    raise
                await asyncio.sleep(RETRY_SECONDS)
        self._path, self._html = urlsplit(response.url).path, response.text
        self.pages_seen += 1
        if not response.ok:
            raise InputError(
                f"Participant {self.number} got status {response.status_code} on the page {self.page}. "
                "The server's log says why."
            )

    async def _fill_in(self, threads: Executor) -> None:
        answers: dict[str, str] = {}
        if self.page == "Consent":
            answers = {"consent": "True"}
        elif self.page == "Quiz":
            answers = quiz.answers(self._design.stages[int(self._attribute("data-stage"))])
        elif self.page == "Questionnaire":
            answers = {"strategy": "Simulated: a script played."}
        before = self._path
        await self._visit(threads, "POST", answers)
        if self._path == before:
            raise InputError(
                f"A script cannot get past the page {self.page}. Rehearse a config without pages of your own "
                "that need an answer or wait for others."
            )

    def _attribute(self, name: str) -> str:
        if not (found := re.search(f'{name}="([^"]*)"', self._html)):
            raise InputError(f"The page {self.page} lacks its {name}. Is it turnlab's own, in this version?")
        return unescape(found[1])
