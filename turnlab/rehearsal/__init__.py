"""A whole session with scripted participants, through real HTTP and websockets."""

import asyncio
import csv
import io
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from turnlab.config import Config
from turnlab.design import Design
from turnlab.rehearsal.audit import Audit, audit
from turnlab.rehearsal.client import Server
from turnlab.rehearsal.participant import Participant


def rehearse(
    server: Server,
    config: str,
    participants: int,
    settings: Mapping[str, Any],
    think: float = 0.0,
    created: Callable[[str, list[Participant]], None] = lambda code, people: None,
) -> tuple[Audit, bytes]:
    """Returns the comparison and the export. `created` may watch the session's code and people."""
    code = server.create_session(config, participants, {**settings, "simulated": True})
    details = server.session(code)
    design = Design(Config.read(details["config"]))
    people = [
        Participant(server, design, each["id_in_session"], each["code"], think)
        for each in details["participants"]
    ]
    created(code, people)
    asyncio.run(_play(people))
    export = server.export(code)
    rows = list(csv.DictReader(io.StringIO(export.decode())))
    return audit(code, design, people, rows, server.session(code)), export


async def _play(people: list[Participant]) -> None:
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(4))
    # All start their first game together, so that the measured speed is that of a full room.
    await asyncio.gather(*(person.go_to_game() for person in people))
    await asyncio.gather(*(person.play_to_pay() for person in people))
