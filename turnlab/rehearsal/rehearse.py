"""Create a session, play it, and check its export."""

import asyncio
import csv
import io
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from analysis.support.errors import InputError
from turnlab.design import Design
from turnlab.design.config import Config
from turnlab.exports.spreadsheet import player_id
from turnlab.live import open_files
from turnlab.rehearsal import hall, timing
from turnlab.rehearsal.accounts import Row
from turnlab.rehearsal.audit import Audit
from turnlab.rehearsal.client import Server
from turnlab.rehearsal.participant import Participant, Venue

_SPARE_FILES = 40
_EXAMPLES = 10


@dataclass(frozen=True)
class Verdict:
    """The fields are those of `turnlab rehearse --json`."""

    session: str
    participants: int
    stopped_early: dict[str, int]  # people by cause
    group_rounds: int
    group_rounds_per_second: float | None
    p50_ms: float | None
    p99_ms: float | None
    mismatches: int
    examples: list[str]
    outcomes: dict[str, int]  # people by outcome
    crowd: dict[str, int]  # what a messy crowd did; empty for any other


class Rehearsal:
    """Making one creates its session."""

    _SOCKETS_EACH = 1

    def __init__(
        self, server: Server, config: str, participants: int, settings: Mapping[str, Any], think: float = 0.0
    ) -> None:
        self.server, self.think = server, think
        if (limit := open_files.allow_many()) < participants * self._SOCKETS_EACH + _SPARE_FILES:
            raise InputError(
                f"{participants} participants need connections of their own, but this system allows "
                f"a program only {limit} open files. Raise that limit (ulimit -n), or rehearse with fewer."
            )
        seats, settings = self._plan(
            Config.read(server.config(config) | dict(settings)), participants, settings
        )
        self.code = server.create_session(config, seats, {**settings, "simulated": True})
        details = server.session(self.code)
        self.design = Design(Config.read(details["config"]), seats)
        self.venue = Venue(server, self.code, self.design, server.answers(self.code), think)
        self.people = self._cast(details, participants)
        self.spans: list[timing.Span] = []  # known after the check

    def play(self, *, progress: bool = False) -> None:
        asyncio.run(hall.play(self.design, self.people, progress))

    def audit(self, export: bytes, listed: list[Row]) -> Audit:
        details = self.server.session(self.code)
        numbers = {each["code"]: each["id_in_session"] for each in details["participants"]}
        seated = [person for person in self.people if person.code]
        for person in seated:
            person.number = numbers[person.code]
        return Audit(self.code, seated, _rows(export), self.design, details, listed)

    def check(self, export: bytes) -> Verdict:
        audit = self.audit(export, listed := self.listed())
        played = [each for rounds in audit.groups.values() for each in rounds.items()]
        timed = [(round, audit.turns(rows)) for round, rows in played if audit.was_closed_by_a_choice(rows)]
        self.spans = [span for each in timed if (span := timing.span(*each))]
        mismatches = [*audit.mismatches(), *self._further_mismatches(audit, listed)]
        return Verdict(
            self.code,
            len(self.people),
            dict(Counter(person.script.left for person in self.people if person.script.left)),
            len(played),
            *timing.speed(self.spans),
            len(mismatches),
            mismatches[:_EXAMPLES],
            dict(Counter(row["outcome"] or "none" for row in listed).most_common()),
            self._doings(),
        )

    def listed(self) -> list[Row]:
        """The export of people."""
        return _rows(self.server.table(self.code, "people"))

    def _plan(
        self, config: Config, participants: int, settings: Mapping[str, Any]
    ) -> tuple[int, Mapping[str, Any]]:
        """The session's seats and settings. It must not wait for more groups than these people can make."""
        if not config.completed_groups:
            return participants, settings
        groups = max(1, participants // Design(config, participants).matching_size)
        return participants, {**settings, "completed_groups": min(config.completed_groups, groups)}

    def _cast(self, details: Any, participants: int) -> list[Participant]:
        seats = sorted(details["participants"], key=lambda each: each["id_in_session"])
        return [Participant(self.venue, each["id_in_session"], each["code"]) for each in seats]

    def _further_mismatches(self, audit: Audit, listed: list[Row]) -> Iterator[str]:
        """The answers that the scripts gave to the questions."""
        stored = {row["player"]: row for row in _rows(self.server.table(self.code, "questionnaire"))}
        for person in filter(lambda person: person.answers, self.people):
            row = stored.get(player := player_id(self.code, person.number))
            if row is None:
                yield f"{player} answered questions, but the questionnaire has no row for them"
            for name, answer in person.answers.items():
                # Private answers have no column, and a number may have been typed with a decimal comma.
                if row and name in row and row[name] not in (answer, answer.replace(",", ".")):
                    yield f"{player} answered {name} with {answer!r}, but {row[name]!r} is stored"

    def _doings(self) -> dict[str, int]:
        return {}


def _rows(table: bytes) -> list[Row]:
    return list(csv.DictReader(io.StringIO(table.decode(), newline="")))
