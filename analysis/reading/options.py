"""The reading options, checked before any file is opened."""

from __future__ import annotations

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches

from analysis.errors import InputError
from analysis.reading.cells import clean, folded
from analysis.reading.names import NAMES
from analysis.schedule import GameLike, Schedule
from analysis.wording import listed, quoted

EACH_FILE = "@file"  # in place of a column: the file's name
_BY_FILE = ("session", "stage", "treatment", "group", "player")


@dataclass(frozen=True, kw_only=True)
class Options:
    game: Schedule | None = None
    stage_games: dict[str, Schedule] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)  # an empty name switches the role off
    choice_one: str | None = None
    part: str | None = None
    encoding: str | None = None
    skip_broken: bool = False

    def picks(self, name: str) -> bool:
        """Whether `part` names this sheet or app."""
        wanted = folded(clean(self.part or ""))
        return folded(clean(name)) in {wanted, *map(str.strip, wanted.split(","))}


def parse_games(
    game: GameLike | Mapping[str, GameLike] | None,
) -> tuple[Schedule | None, dict[str, Schedule]]:
    """The game of all stages, or the games of some."""
    if isinstance(game, str) and "=" in game:
        game = _pairs(game, "|", "--game", "STAGE=GAME, as in '1=route_choice_2|2=route_choice_4'")
    if isinstance(game, Mapping):
        return None, {clean(stage): Schedule.parse(each) for stage, each in game.items()}
    return (None if game is None else Schedule.parse(game)), {}


def parse_columns(columns: Mapping[str, str | None] | str | None) -> dict[str, str]:
    if isinstance(columns, str):
        columns = _pairs(columns, ",", "--columns", "role=name, as in group=pair,choice=action")
    if not isinstance(columns, Mapping | None):
        raise InputError("`columns` maps roles to names, as in {'group': 'pair', 'choice': 'action'}.")
    named = {
        folded(clean(role)): "" if name is None else clean(name) for role, name in (columns or {}).items()
    }
    for role, name in named.items():
        if role not in NAMES:
            close = [f"{name}={role}"] if folded(name) in NAMES else get_close_matches(role, NAMES, n=1)
            raise InputError(
                f"--columns takes role=name, and {quoted(role)} is not a role. "
                + (f"Did you mean {close[0]}? " if close else "")
                + f"The roles are {listed(NAMES)}."
            )
        if name == EACH_FILE and role not in _BY_FILE:
            raise InputError(
                f"{EACH_FILE} can be the {listed(_BY_FILE, last='or')}. Give the {role} a column."
            )
    return named


def parse_encoding(encoding: str | None) -> str | None:
    if encoding is None:
        return None
    try:
        "a".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise InputError(f"--encoding {quoted(encoding)} is unknown. Try cp1252, cp1250 or utf-8.") from None
    return codecs.lookup(encoding).name


def _pairs(text: str, separator: str, option: str, form: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for part in filter(str.strip, text.split(separator)):
        left, equals, right = map(str.strip, part.partition("="))
        if not equals:
            raise InputError(f"{option} takes {form}; {quoted(part)} has no equals sign.")
        if pairs.setdefault(left, right) != right:
            raise InputError(f"{option} names {quoted(left)} twice. Give it once.")
    return pairs
