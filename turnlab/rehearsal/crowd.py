"""An online session as a panel fills it: people come at a set pace, and those who are lost are replaced."""

import asyncio
import csv
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from decimal import Decimal
from itertools import cycle, islice
from random import Random
from typing import Any
from urllib.parse import urlsplit

from analysis.simulation.progress import progress_bar
from turnlab.design import Design
from turnlab.design.config import OUTCOMES, Config
from turnlab.exports.spreadsheet import player_id
from turnlab.rehearsal import hall
from turnlab.rehearsal.accounts import Row
from turnlab.rehearsal.audit import Audit
from turnlab.rehearsal.panelist import ROLES, Panelist
from turnlab.rehearsal.participant import Participant
from turnlab.rehearsal.rehearse import Rehearsal

ARRIVALS_A_MINUTE = 500
_LIMITS = {"intro_seconds": 20, "lobby_seconds": 15, "round_seconds": 4}  # besides time to think
_READY_SECONDS = 5
_LATE_SECONDS = 1.0  # a timer is looked at ten times a second, on a server that may be busy
_REFILLS = 3


class Crowd(Rehearsal):
    _SOCKETS_EACH = 2

    def play(self, *, progress: bool = False) -> None:
        asyncio.run(self._play(progress))

    def completed(self, listed: list[Row], decisions: Mapping[str, Mapping[int, list[Row]]]) -> int:
        """The groups, or matching groups, all of whose people have finished."""
        finished = {row["player"] for row in listed if row["outcome"] == "finished"}
        last = str(len(self.design.stages))
        members = {
            (row["matching_group"] or group, row["player"])
            for group, rounds in decisions.items()
            for row in rounds[min(rounds)]
            if row["stage"] == last and row["player"] in finished
        }
        sizes = Counter(group for group, _ in members)
        return sum(size == self.design.matching_size for size in sizes.values())

    def _plan(
        self, config: Config, participants: int, settings: Mapping[str, Any]
    ) -> tuple[int, Mapping[str, Any]]:
        """The config's time limits would make a rehearsal wait for minutes on those who have vanished."""
        size = Design(config).matching_size
        groups = max(1, participants * 3 // 5 // size)  # about as many as will stay
        changes: dict[str, Any] = {"completed_groups": min(config.completed_groups or groups, groups)}
        changes |= {name: seconds + 2 * self.think for name, seconds in _LIMITS.items()}
        changes["ready_seconds"] = min(config.ready_seconds, _READY_SECONDS)
        if config.completion_url.lower() in ("", "none"):  # stand-ins, which no script opens
            links = {
                f"{name}_url": f"https://panel.example/{name}" for name in OUTCOMES if name != "finished"
            }
            changes |= {name: link for name, link in links.items() if getattr(config, name) == "none"}
            changes["completion_url"] = "https://panel.example/finished"
        return size, changes | dict(settings)

    def _cast(self, details: Any, participants: int) -> list[Participant]:
        self._door = urlsplit(details["session_wide_url"]).path
        roles = [role for turn in range(max(ROLES.values())) for role in ROLES if turn < ROLES[role]]
        chosen = list(islice(cycle(roles), participants))
        # One of each kind comes first, while even a small session has places.
        later = chosen[len(ROLES) :]
        chosen[len(ROLES) :] = Random(self.design.config.seed).sample(later, len(later))
        self.panelists = [
            Panelist(self.venue, self._door, role, place) for place, role in enumerate(chosen, 1)
        ]
        self.replacements = 0
        return list(self.panelists)

    async def _play(self, progress: bool) -> None:
        with hall.page_threads() as threads:
            await self._send(threads, self.panelists, "A messy crowd", progress)
            for _ in range(_REFILLS):
                await self._wait_for_outcomes()
                if (missing := self._missing()) <= 0:
                    return
                places = range(len(self.people) + 1, len(self.people) + 1 + missing)
                more = [Panelist(self.venue, self._door, "stays", place) for place in places]
                self.people += more
                self.panelists += more
                self.replacements += missing
                await self._send(threads, more, "Replacements", progress)

    async def _send(self, threads: Executor, people: list[Panelist], title: str, progress: bool) -> None:
        config = self.design.config
        with progress_bar(title, len(people), progress) as advance:
            await hall.watched(
                (
                    person.take_part(threads, place * 60 / ARRIVALS_A_MINUTE)
                    for place, person in enumerate(people)
                ),
                list(people),
                lambda person: bool(person.pay or person.deed),
                advance,
                config.lobby_seconds + config.round_seconds * config.max_misses,
            )

    async def _wait_for_outcomes(self) -> None:
        """Of those who have vanished. Somebody who gets none shows in the audit."""
        config = self.design.config
        limits = (config.intro_seconds, config.lobby_seconds, config.round_seconds * config.max_misses)
        give_up = time.monotonic() + sum(limits) + _READY_SECONDS
        while not all(row["outcome"] for row in self.listed()) and time.monotonic() < give_up:
            await asyncio.sleep(0.5)

    def _missing(self) -> int:
        """How many more people it takes."""
        audit = self.audit(self.server.export(self.code), listed := self.listed())
        groups = self.design.config.completed_groups - self.completed(listed, audit.groups)
        return groups * self.design.matching_size

    def _further_mismatches(self, audit: Audit, listed: list[Row]) -> Iterator[str]:
        yield from super()._further_mismatches(audit, listed)
        config = self.design.config
        seated = {player_id(self.code, person.number): person for person in self.panelists if person.code}
        if not len(listed) == len(seated) == (came := sum(bool(person.code) for person in self.panelists)):
            yield f"{came} people got a seat, but they hold {len(seated)}, and the export lists {len(listed)}"
        if (completed := self.completed(listed, audit.groups)) != config.completed_groups:
            yield f"{completed} groups were completed, not {config.completed_groups}"
        if config.lobby_seconds and config.matches == len(self.design.stages) == 1:
            for row in listed:
                if float(row["waited_seconds"]) > config.lobby_seconds + _LATE_SECONDS:
                    yield f"{row['player']} waited {row['waited_seconds']} s, past the lobby's limit"
        due = {
            seated[player].panel_id: amount
            for player, amount in audit.accounts.beyond_fee.items()
            if amount > 0
        }
        lines = list(csv.reader(self.server.table(self.code, "bonuses").decode().splitlines()))
        bonuses = {name: Decimal(amount) for name, amount in lines}
        if len(bonuses) != len(lines):
            yield "the bonus list names somebody twice"
        for name in sorted(due.keys() | bonuses.keys()):
            if due.get(name) != bonuses.get(name):
                yield f"{name} is due a bonus of {due.get(name, 0)}, but the list says {bonuses.get(name, 0)}"

    def _doings(self) -> dict[str, int]:
        counts = Counter(person.role for person in self.panelists)
        counts["stays"] -= self.replacements
        counts["replacements"] = self.replacements
        counts["asked_to_try_again"] = sum(person.refusals > 0 for person in self.panelists)
        return dict(counts.most_common())
