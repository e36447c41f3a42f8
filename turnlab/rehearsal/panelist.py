"""Somebody whom a panel has sent. They come by the session-wide link, and may not behave."""

import asyncio
import json
import re
import secrets
from concurrent.futures import Executor
from contextlib import suppress
from random import Random
from urllib.parse import urlencode

import requests
from websockets.exceptions import WebSocketException
from websockets.legacy.client import connect

from turnlab.rehearsal.participant import Participant, Venue

# Of every 25 people.
ROLES = {
    "stays": 15,
    "previews": 2,
    "comes_twice": 2,
    "declines": 1,
    "fails_quiz": 1,
    "vanishes_in_intro": 1,
    "vanishes_in_lobby": 1,
    "drops_out": 1,
    "withdraws": 1,
}
_BEAT_SECONDS = 4


class Panelist(Participant):
    def __init__(self, venue: Venue, door: str, role: str, position: int) -> None:
        super().__init__(venue, position, "")
        self.role, self.refusals = role, 0
        self.panel_id = f"simulated-{secrets.token_hex(8)}"
        ids = {"STUDY_ID": "simulated", "SESSION_ID": secrets.token_hex(12)}
        self._door = f"{door}?{urlencode({venue.design.config.panel_id_parameter: self.panel_id} | ids)}"
        self._random = Random(f"{venue.design.config.seed}/crowd/{position}")
        self._beating: asyncio.Task[None] | None = None
        if role == "vanishes_in_lobby":
            self.script.walks_out = 0
        elif role in ("drops_out", "withdraws"):
            rounds = (venue.design.match_lengths or [venue.design.config.rounds])[0]
            self.script.walks_out = self._random.randint(1, max(1, rounds // 2))

    async def take_part(self, threads: Executor, after: float) -> None:
        await asyncio.sleep(after)
        if self.role == "previews":
            for method in ("HEAD", "GET"):
                await self._request(threads, method, self._door)
            self.deed = "vanished"
            return
        try:
            cookies: dict[str, str] = {}
            if not (seat := await self._join(threads, cookies)):
                return
            self.code = seat
            if self.role == "comes_twice":
                for device in (cookies, {}):
                    if await self._join(threads, device) != self.code:
                        self.script.complaints.append("came again, and did not get their own seat back")
            await self.play_to_pay(threads)
        finally:
            self._fall_silent()

    async def _join(self, threads: Executor, cookies: dict[str, str]) -> str:
        """The code of the seat to which the link leads. A session that cannot grow may have none."""
        response = await self._request(threads, "GET", self._door, cookies=cookies)
        while ticket := re.search(r'id="door".*?name="ticket" value="([^"]*)"', response.text, re.DOTALL):
            if response.status_code == requests.codes.too_many_requests:
                self.refusals += 1
                await asyncio.sleep(float(response.headers["Retry-After"]) * self._random.uniform(1, 3))
            cookies |= response.cookies.get_dict()
            form = {"ticket": ticket[1]}
            response = await self._request(threads, "POST", self._door, data=form, cookies=cookies)
        if response.status_code in (403, 404):
            self.deed = self.deed if self.code else "refused"
            return ""
        self._show(response)
        return self._path.split("/")[2]

    async def _fill_in(self, threads: Executor) -> None:
        if self.script.walked_out and self.role == "withdraws" and not self.deed:
            self.deed = "withdrew"
            await self._visit(threads, "POST", {"stop": "1"})
            return
        if (self.script.walked_out and not self.deed) or (self.role, self.step) == (
            "vanishes_in_intro",
            "instructions",
        ):
            self.deed = "vanished"
            return
        await asyncio.sleep(self._random.uniform(0.1, 0.5) + self._venue.think)
        if (self.role, self.step) == ("declines", "consent"):
            self.deed = "declined"
            await self._visit(threads, "POST", {"consent": "False"})
        elif (self.role, self.step) == ("fails_quiz", "quiz"):
            await self._fail_quiz(threads)
        else:
            await super()._fill_in(threads)

    async def _fail_quiz(self, threads: Executor) -> None:
        """Without a limit of attempts, they err once."""
        right, limit = self._fields(), self._venue.design.config.quiz_attempts
        offered = re.findall(r'name="(\w+)" value="([^"]*)"', self._html)
        wrong = next({name: value} for name, value in offered if right.get(name, value) != value)
        for _ in range(limit or 1):
            if self.step != "quiz":
                self.script.complaints.append("was sent on from the quiz with attempts to spare")
                return
            await self._visit(threads, "POST", right | wrong)
        self.deed = "failed_quiz" if limit else ""
        if self.step == "quiz":
            await super()._fill_in(threads)

    def _show(self, response: requests.Response) -> None:
        super()._show(response)
        self._fall_silent()
        if self.step not in ("", "pay"):
            self._beating = asyncio.create_task(self._beat(self._attribute("data-advance-socket")))

    async def _beat(self, path: str) -> None:
        """Every page keeps a socket open, which is part of a real crowd's load."""
        url = "ws" + self._venue.server.url.removeprefix("http") + path
        with suppress(OSError, WebSocketException):
            async with connect(url, compression=None, ping_interval=None, close_timeout=0.2) as socket:
                while True:
                    await socket.send(json.dumps({"active": self.step != "play"}))
                    await socket.recv()
                    await asyncio.sleep(_BEAT_SECONDS)

    def _fall_silent(self) -> None:
        if self._beating:
            self._beating.cancel()
