"""Create a session, play it, and check its export."""

import asyncio
import csv
import io
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from analysis.errors import InputError
from turnlab import open_files
from turnlab.config import Config
from turnlab.design import Design
from turnlab.rehearsal import hall, timing
from turnlab.rehearsal.audit import Audit
from turnlab.rehearsal.client import Server
from turnlab.rehearsal.participant import Participant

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


class Rehearsal:
    """Making one creates its session."""

    def __init__(
        self, server: Server, config: str, participants: int, settings: Mapping[str, Any], think: float = 0.0
    ) -> None:
        if (limit := open_files.allow_many()) < participants + _SPARE_FILES:
            raise InputError(
                f"{participants} participants need a connection each, but this system allows a program only "
                f"{limit} open files. Raise that limit (ulimit -n), or rehearse with fewer."
            )
        self.server = server
        self.code = server.create_session(config, participants, {**settings, "simulated": True})
        details = server.session(self.code)
        self.design = Design(Config.read(details["config"]))
        self.people = [
            Participant(server, self.design, each["id_in_session"], each["code"], think)
            for each in sorted(details["participants"], key=lambda each: each["id_in_session"])
        ]
        self.spans: list[timing.Span] = []  # known after the check

    def play(self, *, progress: bool = False) -> None:
        asyncio.run(hall.play(self.design, self.people, progress))

    def check(self, export: bytes) -> Verdict:
        rows = list(csv.DictReader(io.StringIO(export.decode(), newline="")))
        audit = Audit(self.code, self.people, rows, self.design, self.server.session(self.code))
        played = [each for rounds in audit.groups.values() for each in rounds.items()]
        self.spans = [span for round, rows in played if (span := timing.span(round, audit.turns(rows)))]
        mismatches = list(audit.mismatches())
        return Verdict(
            self.code,
            len(self.people),
            dict(Counter(person.script.left for person in self.people if person.script.left)),
            len(played),
            *timing.speed(self.spans),
            len(mismatches),
            mismatches[:_EXAMPLES],
        )
