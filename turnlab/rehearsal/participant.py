"""One scripted participant, who does what a browser does and keeps a record of their own."""

import asyncio
import json
import re
import time
from dataclasses import dataclass
from html import unescape
from random import Random
from typing import Any
from urllib.parse import urlsplit

from websockets.exceptions import WebSocketException
from websockets.legacy.client import WebSocketClientProtocol, connect

from analysis.errors import InputError
from turnlab.briefing import quiz
from turnlab.design import PRACTICE, Design
from turnlab.engine.views import View
from turnlab.rehearsal.client import PATIENCE_SECONDS, Server

_SILENCE_SECONDS = 4  # after which a browser asks again


@dataclass(slots=True)
class Turn:
    """One round, as the participant saw it."""

    choice: int | None = None
    sent: float | None = None
    confirmed: bool = False
    result: View | None = None
    received: float | None = None


class Participant:
    def __init__(self, server: Server, design: Design, number: int, code: str, think: float) -> None:
        self.number = number
        self.turns: dict[tuple[int, int], Turn] = {}  # by stage and round
        self.forgotten = 0  # confirmed choices that the server asked for again
        self.pay: str | None = None
        self._server, self._design, self._think = server, design, think
        self._random = Random(f"{design.config.seed}/{number}")
        self._insight = self._random.random()  # the share of the game after which a good pattern is kept
        self._path, self._html = f"/InitializeParticipant/{code}", ""
        self._heard = 0.0

    @property
    def _page(self) -> str:
        return self._path.split("/")[-2]

    async def go_to_game(self) -> None:
        await self._visit("GET")
        while self._page not in ("Play", "Pay"):
            await self._fill_in()

    async def play_to_pay(self) -> None:
        while self._page != "Pay":
            if self._page == "Play":
                await self._play()
            await self._fill_in()
        self.pay = self._attribute("data-pay")

    async def _visit(self, method: str, **options: Any) -> None:
        response = await asyncio.to_thread(self._server.request, method, self._path, **options)
        if not response.ok:
            raise InputError(
                f"Participant {self.number} got status {response.status_code} on the page {self._page}."
            )
        self._path, self._html = urlsplit(response.url).path, response.text

    async def _fill_in(self) -> None:
        answers: dict[str, str] = {}
        if self._page == "Consent":
            answers = {"consent": "True"}
        elif self._page == "Quiz":
            answers = quiz.answers(self._design.stages[int(self._attribute("data-stage"))])
        elif self._page == "Questionnaire":
            answers = {"strategy": "Simulated: a script played."}
        before = self._path
        await self._visit("POST", data=answers)
        if self._path == before:
            raise InputError(f"A script cannot get past the page {self._page}.")

    def _attribute(self, name: str) -> str:
        found = re.search(f'{name}="([^"]*)"', self._html)
        return unescape(found[1]) if found else ""

    async def _play(self) -> None:
        url = "ws" + self._server.url.removeprefix("http") + self._attribute("data-socket-url")
        self._heard = time.monotonic()
        while time.monotonic() - self._heard < PATIENCE_SECONDS:
            try:
                async with connect(
                    url, compression=None, ping_interval=None, open_timeout=PATIENCE_SECONDS, close_timeout=1
                ) as socket:
                    return await self._converse(socket)
            except (OSError, WebSocketException):
                await asyncio.sleep(0.1 + self._random.random() / 5)
        raise InputError(f"Participant {self.number} heard nothing from the server for {PATIENCE_SECONDS} s.")

    async def _converse(self, socket: WebSocketClientProtocol) -> None:
        await socket.send('{"type":"hello"}')
        sent = None
        while time.monotonic() - self._heard < PATIENCE_SECONDS:
            try:
                async with asyncio.timeout(_SILENCE_SECONDS):
                    view = json.loads(await socket.recv())["live_method_payload"]
            except TimeoutError:
                view = {"retry": True}
            if view.get("retry"):
                sent = None
                await asyncio.sleep(0.2)
                await socket.send('{"type":"hello"}')
                continue
            self._heard = time.monotonic()
            self._note(view)
            if view["phase"] == "over" and (view["stage"], view["cause"]) != (PRACTICE, "complete"):
                return
            if view["phase"] == "over":
                await socket.send('{"type":"start"}')
            elif view["phase"] == "paused":
                sent = None
            elif view["phase"] == "choose" and sent != (view["stage"], view["round"]):
                sent = (view["stage"], view["round"])
                await self._choose(socket, view)
        raise TimeoutError

    def _note(self, view: View) -> None:
        if last := view.get("last"):
            turn = self.turns.setdefault((view["stage"], last["round"]), Turn())
            if not turn.result:
                turn.result, turn.received, turn.confirmed = last, time.perf_counter(), True
        if view["phase"] == "wait":
            self.turns.setdefault((view["stage"], view["round"]), Turn()).confirmed = True

    async def _choose(self, socket: WebSocketClientProtocol, view: View) -> None:
        stage, round = view["stage"], view["round"]
        turn = self.turns.setdefault((stage, round), Turn())
        self.forgotten += turn.confirmed
        seconds = self._think * self._random.uniform(0.5, 1.5)
        if turn.choice is None:
            turn.choice = self._decide(view)
            if seconds:
                await asyncio.sleep(seconds)
        turn.sent = turn.sent or time.perf_counter()
        message = {
            "type": "choose",
            "stage": stage,
            "round": round,
            "choice": turn.choice,
            "ms": int(seconds * 1000),
        }
        await socket.send(json.dumps(message))

    def _decide(self, view: View) -> int:
        """Mostly follow advice. Else toss a coin, and in time repeat two rounds that paid best."""
        if "advice" in view:
            return int(view["advice"] if self._random.random() < 0.8 else 3 - view["advice"])
        stage = self._design.stages.get(view["stage"])
        earlier = [self.turns.get((view["stage"], view["round"] - back), Turn()).result for back in (2, 1)]
        if stage and earlier[0] and earlier[1] and view["round"] > self._insight * stage.rounds:
            best = stage.games[0].best
            if earlier[0]["payoff"] + earlier[1]["payoff"] == 2 * best:
                return int(earlier[0]["choice"])
        return self._random.choice((1, 2))
