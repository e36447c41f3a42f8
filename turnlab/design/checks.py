"""Reading the settings that are text, and refusing those that contradict each other."""

import re
from collections.abc import Callable
from typing import TypeVar
from urllib.parse import urlsplit

from analysis.support.errors import InputError
from turnlab.design.config import Config

T = TypeVar("T")


def check_combinations(config: Config, merged: bool) -> None:
    if merged and (config.matches > 1 or config.matching_group_size or not is_none(config.match_lengths)):
        raise InputError(
            "matches, matching_group_size and match_lengths need one stage, so merged_payoffs must be none."
        )
    if config.completed_groups and config.newcomers:
        raise InputError("completed_groups cannot replace newcomers, who are chosen by participant number.")
    if not config.tell_agents and (config.on_dropout != "end" or not is_none(config.agents)):
        raise InputError(
            "tell_agents can be off only if no agent takes a seat. Set agents to none and on_dropout to end."
        )
    if config.hold_at_instructions and not config.intro:
        raise InputError("hold_at_instructions needs the instructions, but intro is off.")
    if not re.fullmatch(r"[\w.-]{1,60}", config.panel_id_parameter, re.ASCII):
        raise InputError(
            f"panel_id_parameter must be a name such as PROLIFIC_PID, not {config.panel_id_parameter[:60]!r}."
        )


def link(config: Config, outcome: str) -> str:
    setting = "completion_url" if outcome == "finished" else f"{outcome}_url"
    if is_none(url := getattr(config, setting)):
        # These two have done all that was asked of them.
        return link(config, "finished") if outcome in ("no_partner", "partner_left") else ""
    if not re.fullmatch(r"https?://\S+", url) or not naming(setting, lambda: urlsplit(url).netloc):
        raise InputError(f"{setting} must be none, or start with https://; not {url[:60]!r}.")
    return str(url)


def is_none(text: str) -> bool:
    return text.lower() in ("", "none")


def naming(setting: str, read: Callable[[], T]) -> T:
    try:
        return read()
    except ValueError as error:
        raise InputError(f"{setting}: {error}") from None
