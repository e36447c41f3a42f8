"""The games that `--game` gives, or that the file records round by round."""

from collections import defaultdict

import numpy as np
import pandas as pd

from analysis.games.game import MAX_PLAYERS, Game
from analysis.games.schedule import Schedule
from analysis.reading.cells import label
from analysis.reading.plays.extents import Extents
from analysis.reading.plays.rows import GROUP_KEY, Reading, Row, codes, column, keys, spread
from analysis.reading.table import Ints, combined, kinds
from analysis.support.errors import InputError
from analysis.support.phrases import listed, quoted

Schedules = dict[Schedule, list[int]]  # the groups that played each
Phases = tuple[tuple[int, int], ...]  # each one's first round, and the code of its text in `game`


def check_sizes(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Groups must be as large as the game that is given or recorded for them. Adds `players` and `given`."""
    moments = keys(rows, *GROUP_KEY, "round")
    rows["players"] = np.bincount(moments)[moments].astype(np.int32)
    if (largest := rows["players"].max()) > MAX_PLAYERS:
        row = rows.iloc[int(rows["players"].argmax())]
        raise InputError(
            f"{reading.place(row)}: group {reading.group_name(row)} has {largest:,} players, and the limit "
            f"is {MAX_PLAYERS:,}. If these are many groups, name their column with --columns group=NAME."
        )
    rows["given"] = _which_given(rows, reading)
    each, games = _given(rows, reading)
    given = np.array([game.players if game else 0 for game in games])[each]
    recorded = np.array([game.players if game else 0 for game in _recorded(rows, reading)])[
        codes(rows, "game")
    ]
    needed = np.where(given > 0, given, recorded)
    partly = (given == 0) & (recorded == 0) & (spread(keys(rows, *GROUP_KEY), recorded, "max") > 0)
    unclear = partly | ((given == 0) & (kinds(moments, codes(rows, "game")) > 1))
    wrong = unclear | ((needed > 0) & (needed != codes(rows, "players")))

    def explain(row: Row) -> tuple[str, str]:
        name, size = reading.group_name(row), needed[wrong.argmax()]
        if unclear[wrong.argmax()]:
            return (
                f"the players of group {name} have no common payoff table in round {row['round']}.",
                "Correct the rows, or name the game with --game.",
            )
        return (
            f"group {name} has {row['players']} players, but the game is for {size}.",
            "Restore the missing member's rows, or check --game."
            if row["players"] < size
            else "Check --game. If several groups share this id, say what tells them apart with --columns "
            "session=NAME, or name the pairs with partner=NAME or group=NAME.",
        )

    return reading.reject(rows, wrong, explain)


def known_schedules(rows: pd.DataFrame, extents: Extents, reading: Reading) -> Schedules:
    (each, given), recorded = _given(rows.iloc[extents.starts], reading), _recorded(rows, reading)
    alike = defaultdict(list)
    for group, kind in enumerate(zip(each.tolist(), _phases(rows, extents), strict=True)):
        alike[kind].append(group)
    known: Schedules = {}
    for (which, phases), groups in alike.items():
        played = [(first, game) for first, text in phases if (game := recorded[text])]
        played = [phase for k, phase in enumerate(played) if not k or phase[1] != played[k - 1][1]]
        if schedule := given[which] or (Schedule(tuple(played)) if played else None):
            known.setdefault(schedule, []).extend(groups)
    return known


def _phases(rows: pd.DataFrame, extents: Extents) -> list[Phases]:
    groups, texts = extents.by_row(np.arange(len(extents.starts))), codes(rows, "game")
    changes = np.flatnonzero((np.diff(groups, prepend=-1) != 0) | (np.diff(texts, prepend=-1) != 0))
    groups = groups[changes]
    firsts = (changes - extents.starts[groups]) // extents.players[groups] + 1
    found: list[list[tuple[int, int]]] = [[] for _ in extents.starts]
    for group, first, text in zip(groups.tolist(), firsts.tolist(), texts[changes].tolist(), strict=True):
        found[group].append((first, text))
    # A group that stopped early was still under the schedule that the rest of its session saw to the end.
    sessions = keys(rows.iloc[extents.starts], "session", "stage").tolist()
    longest: dict[int, list[tuple[int, int]]] = {}
    for session, own in zip(sessions, found, strict=True):
        longest[session] = max(longest.get(session, own), own, key=len)
    phases = []
    for session, own, rounds in zip(sessions, found, extents.rounds.tolist(), strict=True):
        full = longest[session]
        is_part = len(own) < len(full) and full[: len(own)] == own and full[len(own)][0] > rounds
        phases.append(tuple(full if is_part else own))
    return phases


def _which_given(rows: pd.DataFrame, reading: Reading) -> Ints:
    """For each row, its game's position in the option, or -1."""
    options = reading.options
    which = np.full(len(rows), -1 if options.game is None else 0, np.int32)
    if not options.games:
        return which
    parts = {name: column(rows, name) for name in ("stage_value", "treatment", "match", "session")}
    parts["stage_value"] = parts["stage_value"].renamed(text or "1" for text in parts["stage_value"].texts)
    values = {name: set(map(label, part.texts)) for name, part in parts.items()}
    names = set(map(label, options.games))
    likeliest = sorted(parts, key=lambda part: (-len(names & values[part]), len(values[part]) == 1))
    for position, name in enumerate(options.games):
        if part := next((part for part in likeliest if label(name) in values[part]), None):
            named = np.array([label(text) == label(name) for text in parts[part].texts])
            which[named[parts[part].codes]] = position
        elif not options.only:
            treatments = listed(filter(None, parts["treatment"].texts))
            raise InputError(
                f"--game names {quoted(name)}, but the stages are {listed(parts['stage_value'].texts)}"
                f"{f' and the treatments are {treatments}' * bool(treatments)}. Name one of these, or their "
                "column with --columns stage=NAME or treatment=NAME."
            )
    return which


def _given(rows: pd.DataFrame, reading: Reading) -> tuple[Ints, list[Schedule | None]]:
    """The games of the option for each group size, and which of them is each row's."""
    options = reading.options
    games = list(options.games.values()) if options.game is None else [options.game]
    given, players = codes(rows, "given"), codes(rows, "players")
    each = combined(given + 1, players)
    firsts = np.zeros(int(each.max()) + 1, np.int64)
    firsts[each] = np.arange(len(each))
    return each, [None if given[k] < 0 else Schedule.parse(games[given[k]], int(players[k])) for k in firsts]


def _recorded(rows: pd.DataFrame, reading: Reading) -> list[Game | None]:
    """For each text in the game's column."""
    games: list[Game | None] = []
    for text in column(rows, "game").texts:
        try:
            games.append(Game.parse(text) if text and reading.options.game is None else None)
        except InputError as error:
            if (where := rows[rows["game"] == text]).size:
                raise InputError(
                    f"{reading.place(where.iloc[0])}: {error} Correct it, or give --game."
                ) from None
            games.append(None)
    return games
