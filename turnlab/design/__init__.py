"""The experiment that a config describes: its stages, games and seats."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar
from urllib.parse import urlsplit

from analysis.errors import InputError
from analysis.games import Game, exact
from analysis.guidance import Guidance
from analysis.schedule import Schedule
from turnlab.config import AGENTS, OUTCOMES, Config
from turnlab.design.rematching import listed_lengths, matching_size

PRACTICE = 0  # the stage number of unpaid practice
_ROUTES = re.compile(r"C1=(\S+) D1=(\S+) C2=(\S+) D2=(\S+)", re.IGNORECASE)
_LARGEST_PAYOFF = 10**9
T = TypeVar("T")


@dataclass(frozen=True)
class Stage:
    number: int
    rounds: int
    games: tuple[Game, ...]
    schedule: Callable[[int], Schedule]  # for a game of so many rounds
    agents: tuple[str, ...]
    newcomers: int = 0

    @property
    def players(self) -> int:
        return self.games[0].players

    @property
    def people(self) -> int:
        return self.players - len(self.agents)


class Design:
    """Raises InputError, naming the field, unless the settings fit together.

    Without the session's number of `participants`, a matching group of everyone is as small as it can be.
    """

    def __init__(self, config: Config, participants: int = 0) -> None:
        self.config = config
        agents = _agents(config)
        games, schedule = _naming("payoffs", lambda: _games(config.payoffs, config))
        if games[0].players != config.group_size:
            raise InputError(
                f"payoffs is a game for {games[0].players} players, but group_size is {config.group_size}. "
                f"Give a table with {config.group_size} numbers in each row, or routes such as "
                "C1=900 D1=300 C2=100 D2=100, which fit any group size."
            )
        self.stages = {1: Stage(1, config.rounds, games, schedule, agents)}
        if not _is_none(config.merged_payoffs):
            self.stages[2] = self._merged_stage()
        elif config.newcomers:
            raise InputError("newcomers needs a second stage, but merged_payoffs is none.")
        self.guidance: dict[Game, Guidance] = _naming("guidance", self._guidance) if config.guidance else {}
        self.links = {outcome: _link(config, outcome) for outcome in OUTCOMES}
        self.completion_url = self.links["finished"]
        self.has_matching_groups = config.matches > 1 or config.matching_group_size > 0
        self.match_lengths = () if _is_none(config.match_lengths) else listed_lengths(config)
        _check_combinations(config, merged=len(self.stages) > 1)
        # How many people end the session together: a matching group, or one group of the last stage.
        self.matching_size = matching_size(config, self.last_stage.people, participants)

    @property
    def last_stage(self) -> Stage:
        return self.stages[len(self.stages)]

    @cached_property
    def groups_merged(self) -> int:
        """How many groups of the first stage end up in one group of the last."""
        return (self.last_stage.players - self.last_stage.newcomers) // self.stages[1].players

    @property
    def may_give_up(self) -> bool:
        """Where sitting out the lobby's limit is paid otherwise than stopping, a button must not skip it."""
        config = self.config
        differs = config.lobby_seconds and config.no_partner_pay != config.withdrew_pay
        return config.grouping == "arrival" and not differs

    def starting_size(self, stage: int) -> int:
        """How many people leave the lobby together."""
        return self.matching_size if self.has_matching_groups else self.stages[stage].people

    def block(self, person: int) -> int:
        """People are planned in blocks by participant number, each of which ends the session together."""
        return (person - 1) // self.matching_size

    def first_stage(self, person: int) -> int:
        """Newcomers are the last of each block."""
        last = self.last_stage
        return last.number if (person - 1) % last.people >= last.people - last.newcomers else 1

    def planned_group(self, person: int, stage: int) -> range:
        size = self.starting_size(stage)
        first = person - (person - 1) % self.matching_size % size
        return range(first, first + size)

    def check_participants(self, count: int) -> None:
        size, groups = self.last_stage.people, "groups (group_size)"
        if self.config.matching_group_size:
            size, groups = self.matching_size, "matching groups (matching_group_size)"
        if self.config.grouping == "fixed" and count % size:
            fewer, more = count // size * size, (count // size + 1) * size
            raise InputError(
                f"The number of participants (num_participants) must be a multiple of {size} to fill whole "
                f"{groups}, not {count}. Use {f'{fewer} or ' if fewer else ''}{more}, "
                "or set grouping to arrival."
            )
        if count < size:
            raise InputError(
                f"The number of participants (num_participants) must be at least {size}, not {count}."
            )
        matching_size(self.config, self.last_stage.people, count)

    def _merged_stage(self) -> Stage:
        config, first = self.config, self.stages[1]
        games, schedule = _naming(
            "merged_payoffs", lambda: _games(config.merged_payoffs, config, merged=True)
        )
        merged, spare = divmod(games[0].players - config.newcomers, first.players)
        if spare or merged < 1:
            raise InputError(
                f"merged_payoffs is a game for {games[0].players} players, which whole groups of "
                f"{first.players} (group_size) and {config.newcomers} newcomers cannot fill."
            )
        rounds = config.merged_rounds or config.rounds
        return Stage(2, rounds, games, schedule, first.agents * merged, config.newcomers)

    def _guidance(self) -> dict[Game, Guidance]:
        rate = exact(self.config.guidance_rate)
        return {game: Guidance.of(game, rate) for stage in self.stages.values() for game in stage.games}


def _games(
    text: str, config: Config, merged: bool = False
) -> tuple[tuple[Game, ...], Callable[[int], Schedule]]:
    players = config.group_size * (2 if merged else 1)
    if ":" in text:
        fixed = Schedule.parse(text)
        games, schedule = fixed.games, lambda rounds: fixed
    else:
        cycle = [_game(part, players) for part in text.strip(";").split(";")]
        games = Schedule.cycle(cycle, 1, len(cycle)).games

        def schedule(rounds: int) -> Schedule:
            return Schedule.cycle(cycle, config.change_every, rounds)

    for payoff in (payoff for game in games for row in game.rows for payoff in row):
        if abs(payoff) > _LARGEST_PAYOFF or (payoff * 10**4).denominator != 1:
            raise InputError(f"A payoff may have four decimals at most, and reach {_LARGEST_PAYOFF:,}.")
    return games, schedule


def _game(text: str, players: int) -> Game:
    routes = _ROUTES.fullmatch(" ".join(text.split()))
    return Game.route_choice(players, *routes.groups()) if routes else Game.parse(text)


def _agents(config: Config) -> tuple[str, ...]:
    kinds = (
        () if _is_none(config.agents) else tuple(kind.strip().lower() for kind in config.agents.split(","))
    )
    if not set(kinds) <= set(AGENTS):
        raise InputError(f"agents must be none, or some of {', '.join(AGENTS)}; not {config.agents[:60]!r}.")
    if len(kinds) >= config.group_size:
        raise InputError(
            f"agents lists {len(kinds)}, which leaves no person in a group of {config.group_size}."
        )
    return kinds


def _check_combinations(config: Config, merged: bool) -> None:
    if merged and (config.matches > 1 or config.matching_group_size or not _is_none(config.match_lengths)):
        raise InputError(
            "matches, matching_group_size and match_lengths need one stage, so merged_payoffs must be none."
        )
    if config.completed_groups and config.newcomers:
        raise InputError("completed_groups cannot replace newcomers, who are chosen by participant number.")
    if not config.tell_agents and (config.on_dropout != "end" or not _is_none(config.agents)):
        raise InputError(
            "tell_agents can be off only if no agent takes a seat. Set agents to none and on_dropout to end."
        )
    if config.hold_at_instructions and not config.intro:
        raise InputError("hold_at_instructions needs the instructions, but intro is off.")
    if not re.fullmatch(r"[\w.-]{1,60}", config.panel_id_parameter, re.ASCII):
        raise InputError(
            f"panel_id_parameter must be a name such as PROLIFIC_PID, not {config.panel_id_parameter[:60]!r}."
        )


def _link(config: Config, outcome: str) -> str:
    setting = "completion_url" if outcome == "finished" else f"{outcome}_url"
    if _is_none(url := getattr(config, setting)):
        # These two have done all that was asked of them.
        return _link(config, "finished") if outcome in ("no_partner", "partner_left") else ""
    if not re.fullmatch(r"https?://\S+", url) or not _naming(setting, lambda: urlsplit(url).netloc):
        raise InputError(f"{setting} must be none, or start with https://; not {url[:60]!r}.")
    return str(url)


def _is_none(text: str) -> bool:
    return text.lower() in ("", "none")


def _naming(setting: str, read: Callable[[], T]) -> T:
    try:
        return read()
    except ValueError as error:
        raise InputError(f"{setting}: {error}") from None
