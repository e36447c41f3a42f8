"""What the Create form needs from oTree: its session configs, its rooms, and a new session."""

import asyncio
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from unicodedata import normalize

from otree.channels import consumers
from otree.channels import utils as channels
from otree.database import session_scope
from otree.session import SESSION_CONFIGS_DICT, CreateSessionInvalidArgs, SessionConfig

from analysis.support.errors import InputError
from turnlab.bridge import creation
from turnlab.bridge.runtime import runtime


def session_configs() -> dict[str, dict[str, Any]]:
    """Those that hold one of our apps. oTree's own form has the rest."""
    return {name: config for name, config in SESSION_CONFIGS_DICT.items() if creation.app_of(config)}


def own_fields(config: Any) -> dict[str, Any]:
    """Every field that oTree's form would offer, which includes those of a researcher's own app."""
    return {name: config[name] for name in config.custom_editable_fields()}


@contextmanager
def _named(config: str, design: str | None) -> Iterator[None]:
    """oTree lets no form change a config's name, so a copy stands in for it while the session is made."""
    original = SESSION_CONFIGS_DICT[config]
    if design:
        plain = normalize("NFKD", design).encode("ascii", "ignore").decode()
        name = "_".join(re.findall(r"\w+", plain)) or config  # oTree allows no other characters in it
        SESSION_CONFIGS_DICT[config] = SessionConfig(original, name=name, display_name=design)
    try:
        yield
    finally:
        SESSION_CONFIGS_DICT[config] = original


async def create(config: str, design: str | None, room: str | None, **options: Any) -> str:
    """Returns the new session's code. The session list and the exports name a saved `design`."""

    def work() -> str:
        with session_scope(), _named(config, design):
            if room in consumers.ROOM_DICT and consumers.ROOM_DICT[room].has_session():
                raise InputError("This room has a session already. Reload the page to see it.")
            try:
                return str(creation.create_session(config, room_name=room, **options).code)
            except CreateSessionInvalidArgs as error:
                raise InputError(str(error)) from None

    async with runtime.lock:
        code = await asyncio.to_thread(work)
    if room:
        seats = channels.room_participants_group_name(room)
        await channels.group_send(group=seats, data=consumers.SESSION_READY_PAYLOAD)
    return code
