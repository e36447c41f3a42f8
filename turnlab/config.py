"""The fields of a session config: their defaults, what they mean, and the values they may take."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from typing import Any

from analysis.errors import InputError

AGENTS = ("learner", "turn_taker", "always_1", "always_2")
LANGUAGES = ("en", "de")


def _setting(
    default: Any, meaning: str, *, between: tuple[float, float] | None = None, among: Any = ()
) -> Any:
    return field(default=default, metadata={"meaning": meaning, "between": between, "among": among})


@dataclass(frozen=True)
class Config:
    """Each field is checked alone here; `Design` checks that they fit together.

    Stored sessions rely on these defaults for fields that were added later, so a default never changes.
    """

    rounds: int = _setting(300, "Rounds to play; the least, if the end is unknown.", between=(1, 100_000))
    group_size: int = _setting(2, "Players in a group, agents included.", between=(2, 50))
    payoffs: str = _setting(
        "route_choice_2",
        "A game's name, a table such as 0,300/-100,-200, or routes for any group size such as "
        "C1=900 D1=300 C2=100 D2=100. Separate games that change with semicolons.",
    )
    green_feedback: bool = _setting(True, "Turn the background green after a round at the system optimum.")
    hint: bool = _setting(True, "Say that everyone can reach the best average by varying their decisions.")
    intro: bool = _setting(True, "Show consent, instructions and quiz.")
    language: str = _setting("en", "en or de.", among=LANGUAGES)
    show_table: bool = _setting(True, "Show the payoff table during play.")
    show_others: bool = _setting(True, "Show what the others chose in the last round.")
    show_history: bool = _setting(False, "Show the last ten rounds.")
    vary_hint: bool = _setting(False, "Give the hint to half of the groups, whatever hint says.")
    vary_green: bool = _setting(False, "Give green to half of the groups, whatever green_feedback says.")
    practice_rounds: int = _setting(0, "Unpaid rounds against agents, before the game.", between=(0, 1000))
    continue_chance: float = _setting(
        0.0,
        "Above 0, the end is unknown: the chance of going on after each round from the last.",
        between=(0, 0.999),
    )
    change_every: int = _setting(
        25, "With several games in payoffs, the rounds that each lasts.", between=(1, 100_000)
    )
    guidance: bool = _setting(False, "Recommend a choice, with a charge or reward for doing otherwise.")
    guidance_rate: float = _setting(1.0, "The charge, as a share of the group's loss.", between=(0, 100))
    merged_payoffs: str = _setting("none", "The game of a second stage, for which groups merge; or none.")
    merged_rounds: int = _setting(
        0, "Rounds of the second stage; 0 is as many as the first.", between=(0, 100_000)
    )
    newcomers: int = _setting(0, "People in each merged group who sat out the first stage.", between=(0, 48))
    agents: str = _setting(
        "none", f"The agents in each group, with commas between: {', '.join(AGENTS)}; or none."
    )
    grouping: str = _setting(
        "fixed", "fixed: by participant number. arrival: as people get ready.", among=("fixed", "arrival")
    )
    lobby_seconds: float = _setting(
        0.0, "Send people home who wait longer for a group; 0 waits.", between=(0, 86_400)
    )
    round_seconds: float = _setting(0.0, "The deadline for each choice; 0 waits.", between=(0, 3600))
    max_misses: int = _setting(
        3, "Missed deadlines in a row that make someone a drop-out.", between=(1, 1000)
    )
    on_dropout: str = _setting(
        "end", "end the group's game, or the agent that takes the seat.", among=("end", *AGENTS)
    )
    completion_url: str = _setting("none", "A link on the last page, for online panels; or none.")
    seed: int = _setting(0, "For agents, treatments and unknown ends; 0 draws one.", between=(0, 2**53))
    starting_points: int = _setting(0, "Points that everyone has at the start.", between=(0, 10**9))
    participation_fee: float = _setting(5.0, "The show-up fee. Losses never cut into it.", between=(0, 10**7))
    real_world_currency_per_point: float = _setting(0.0001, "Money for each point.", between=(0, 10**6))
    simulated: bool = _setting(False, "Mark the data as played by scripts. Rehearsals set it.")

    @classmethod
    def read(cls, values: Mapping[str, Any]) -> "Config":
        """From an oTree session config, whose other keys are oTree's own or another app's."""
        return cls(**{name: checked(name, values[name]) for name in FIELDS if name in values})


FIELDS = {setting.name: setting for setting in fields(Config)}


def checked(name: str, value: Any) -> Any:
    """The value in the field's own type. Text is accepted, as forms and command lines give it."""
    setting = FIELDS[name]
    shown = f"{str(value)[:60]!r}"
    if setting.type is bool:
        truth = {"true": True, "1": True, "false": False, "0": False}.get(str(value).strip().lower())
        if truth is None:
            raise InputError(f"{name} must be true or false, not {shown}.")
        return truth
    if setting.type is str:
        among = setting.metadata["among"]
        if not isinstance(value, str):
            raise InputError(f"{name} must be text, not {shown}.")
        if among and value.strip().lower() not in among:
            raise InputError(f"{name} must be one of {', '.join(among)}, not {shown}.")
        return value.strip().lower() if among else value.strip()

    low, high = setting.metadata["between"]
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not low <= number <= high or (setting.type is int and not number.is_integer()):
        kind = "a whole number" if setting.type is int else "a number"
        raise InputError(f"{name} must be {kind} from {low:,} to {high:,}, not {shown}.")
    return int(number) if setting.type is int else number


def unknown_field(name: str) -> InputError:
    close = get_close_matches(name, FIELDS, n=1)
    return InputError(f"There is no setting {name[:60]!r}." + (f" Did you mean {close[0]}?" if close else ""))
