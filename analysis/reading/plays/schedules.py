"""The games that `--game` gives, or that the file records round by round."""

from collections import defaultdict

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.games import Game
from analysis.reading.cells import label
from analysis.reading.plays.extents import Extents
from analysis.reading.plays.rows import GROUP_KEY, Reading, Row, codes, column, keys, spread
from analysis.reading.table import kinds
from analysis.schedule import Schedule
from analysis.wording import listed, quoted

Schedules = dict[Schedule, list[int]]  # the groups that played each
Phases = tuple[tuple[int, int], ...]  # each one's first round, and the code of its text in `game`


def check_sizes(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Groups must be as large as the game that is given or recorded for them. Adds `players`."""
    moments = keys(rows, *GROUP_KEY, "round")
    rows["players"] = np.bincount(moments)[moments].astype(np.int32)
    given = np.array([game.players if game else 0 for game in _given(rows, reading)])[
        codes(rows, "stage_value")
    ]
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
    given, recorded = _given(rows, reading), _recorded(rows, reading)
    stages = codes(rows, "stage_value")[extents.starts].tolist()
    alike = defaultdict(list)
    for group, kind in enumerate(zip(stages, _phases(rows, extents), strict=True)):
        alike[kind].append(group)
    known: Schedules = {}
    for (stage, phases), groups in alike.items():
        played = [(first, game) for first, text in phases if (game := recorded[text])]
        played = [phase for k, phase in enumerate(played) if not k or phase[1] != played[k - 1][1]]
        if schedule := given[stage] or (Schedule(tuple(played)) if played else None):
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


def _given(rows: pd.DataFrame, reading: Reading) -> list[Schedule | None]:
    """For each value of the stage."""
    stages = [stage or "1" for stage in column(rows, "stage_value").texts]
    games = {label(stage): game for stage, game in reading.options.stage_games.items()}
    for stage in reading.options.stage_games:
        if label(stage) not in map(label, stages):
            raise InputError(
                f"--game names the stage {quoted(stage)}, but the stages are {listed(stages)}. Name one of "
                "these, or their column with --columns stage=NAME."
            )
    return [games.get(label(stage), reading.options.game) for stage in stages]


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
