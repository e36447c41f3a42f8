"""The reading options, checked before any file is opened."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches

from analysis.games.schedule import GameLike, Schedule
from analysis.reading.cells import clean, folded
from analysis.reading.names import NAMES
from analysis.support.errors import InputError
from analysis.support.phrases import listed, quoted

EACH_FILE = "@file"  # in place of a column: the file's name
_BY_FILE = ("session", "stage", "treatment", "match", "matching_group", "group", "player")
_ROUTES = re.compile(r"([^=]*:)?\s*(N|[CD][12])\s*=[^|]*=[^|]*", re.IGNORECASE)
# Treatments have names such as delta=0.75, so a name ends where routes, a table or a game's name begin.
_BEFORE_GAME = re.compile(r"=(?=([^=]*:)?\s*(N|[CD][12])\s*=|[^=]*[/_][^=]*$)", re.IGNORECASE)

Only = str | Mapping[str, object] | Iterable[str | Mapping[str, object]]


@dataclass(frozen=True, kw_only=True)
class Options:
    game: GameLike | None = None
    games: dict[str, GameLike] = field(default_factory=dict)  # by stage, treatment, match or session
    only: dict[str, list[str]] = field(default_factory=dict)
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
) -> tuple[GameLike | None, dict[str, GameLike]]:
    """The game of all groups, or the games of some. They stay as given, since routes fit any group size."""
    if isinstance(game, str) and "=" in game and not _ROUTES.fullmatch(game):
        form = "STAGE=GAME, as in '1=route_choice_2|2=route_choice_4'"
        game = _pairs(game, "|", "--game", form, _BEFORE_GAME)
    games = {clean(name): each for name, each in game.items()} if isinstance(game, Mapping) else {}
    one = None if isinstance(game, Mapping) else game
    for each in games.values() if one is None else [one]:
        # A schedule that mixes routes and tables can be checked only against the groups' size.
        if not (isinstance(each, str) and ":" in each and "=" in each):
            Schedule.parse(each, players=2)
    return one, games


def parse_only(only: Only | None) -> dict[str, list[str]]:
    """For each column, the values that it may have."""
    wanted: dict[str, list[str]] = {}
    for each in only if isinstance(only, list | tuple | set) else [] if only is None else [only]:
        if isinstance(each, str):
            # A comma starts the next condition only if that has an equals sign.
            parts = [part.partition("=") for part in re.split(r",(?=[^,=]+=)", each)]
            if not all(name.strip() and equals for name, equals, _ in parts):
                raise InputError(f"--only takes COLUMN=VALUE, as in treatment=control, not {quoted(each)}.")
            pairs: list[tuple[str, object]] = [(name, value) for name, _, value in parts]
        elif isinstance(each, Mapping):
            pairs = list(each.items())
        else:
            raise InputError("`only` is text such as 'treatment=control', a dict, or a list of these.")
        for name, value in pairs:
            values = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
            wanted.setdefault(clean(name), []).extend("" if one is None else clean(one) for one in values)
    return wanted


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


def _pairs(
    text: str, separator: str, option: str, form: str, sign: re.Pattern[str] | None = None
) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for part in filter(str.strip, text.split(separator)):
        if "=" not in part:
            raise InputError(f"{option} takes {form}; {quoted(part)} has no equals sign.")
        at = found.start() if sign and (found := sign.search(part)) else part.index("=")
        left, right = part[:at].strip(), part[at + 1 :].strip()
        if pairs.setdefault(left, right) != right:
            raise InputError(f"{option} names {quoted(left)} twice. Give it once.")
    return pairs
