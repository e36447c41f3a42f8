"""The stages of a session, each with its games and its players."""

from collections.abc import Callable
from dataclasses import dataclass

from analysis.games.game import Game
from analysis.games.schedule import Schedule
from analysis.support.errors import InputError
from turnlab.design.checks import is_none, naming
from turnlab.design.config import AGENTS, Config

PRACTICE = 0  # the stage number of unpaid practice
_LARGEST_PAYOFF = 10**9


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


def stages_of(config: Config) -> dict[int, Stage]:
    agents = _agents(config)
    games, schedule = naming("payoffs", lambda: _games(config.payoffs, config))
    if games[0].players != config.group_size:
        raise InputError(
            f"payoffs is a game for {games[0].players} players, but group_size is {config.group_size}. "
            f"Give a table with {config.group_size} numbers in each row, or routes such as "
            "C1=900 D1=300 C2=100 D2=100, which fit any group size."
        )
    first = Stage(1, config.rounds, games, schedule, agents)
    if not is_none(config.merged_payoffs):
        return {1: first, 2: _merged_stage(config, first)}
    if config.newcomers:
        raise InputError("newcomers needs a second stage, but merged_payoffs is none.")
    return {1: first}


def _merged_stage(config: Config, first: Stage) -> Stage:
    games, schedule = naming("merged_payoffs", lambda: _games(config.merged_payoffs, config, merged=True))
    merged, spare = divmod(games[0].players - config.newcomers, first.players)
    if spare or merged < 1:
        raise InputError(
            f"merged_payoffs is a game for {games[0].players} players, which whole groups of "
            f"{first.players} (group_size) and {config.newcomers} newcomers cannot fill."
        )
    rounds = config.merged_rounds or config.rounds
    return Stage(2, rounds, games, schedule, first.agents * merged, config.newcomers)


def _games(
    text: str, config: Config, merged: bool = False
) -> tuple[tuple[Game, ...], Callable[[int], Schedule]]:
    players = config.group_size * (2 if merged else 1)
    if ":" in text:
        fixed = Schedule.parse(text)
        games, schedule = fixed.games, lambda rounds: fixed
    else:
        cycle = [Game.parse(part, players) for part in text.strip(";").split(";")]
        games = Schedule.cycle(cycle, 1, len(cycle)).games

        def schedule(rounds: int) -> Schedule:
            return Schedule.cycle(cycle, config.change_every, rounds)

    for payoff in (payoff for game in games for row in game.rows for payoff in row):
        if abs(payoff) > _LARGEST_PAYOFF or (payoff * 10**4).denominator != 1:
            raise InputError(f"A payoff may have four decimals at most, and reach {_LARGEST_PAYOFF:,}.")
    return games, schedule


def _agents(config: Config) -> tuple[str, ...]:
    kinds = () if is_none(config.agents) else tuple(kind.strip().lower() for kind in config.agents.split(","))
    if not set(kinds) <= set(AGENTS):
        raise InputError(f"agents must be none, or some of {', '.join(AGENTS)}; not {config.agents[:60]!r}.")
    if len(kinds) >= config.group_size:
        raise InputError(
            f"agents lists {len(kinds)}, which leaves no person in a group of {config.group_size}."
        )
    return kinds
