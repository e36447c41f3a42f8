"""Each group's game: given, recorded in the file, or inferred; and whether the payoffs agree with it."""

from collections import defaultdict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.games import Game
from analysis.reading.cells import label
from analysis.reading.choices import Labels
from analysis.reading.context import GROUP_KEY, Reading, Row, codes, column, keys, spread, subset
from analysis.reading.inference import explaining_column, infer_games
from analysis.reading.notes import counted, listed, quoted
from analysis.reading.structure import Layout
from analysis.reading.table import Mask, kinds
from analysis.schedule import Schedule

Schedules = dict[Schedule, list[int]]  # the groups that played each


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
            "session=NAME, or name the pairs with --columns partner=NAME.",
        )

    return reading.reject(rows, wrong, explain)


def settle_games(rows: pd.DataFrame, layout: Layout, labels: Labels, reading: Reading) -> Schedules:
    """Also settles `choice`, where only the payoffs tell which label is choice 1."""
    rows["unit"] = layout.by_row(np.arange(len(layout.starts), dtype=np.int32))
    rows["n1"] = _n1(rows, layout)
    known = _known(rows, layout, reading)
    is_known = np.zeros(len(layout.starts), bool)
    is_known[[group for groups in known.values() for group in groups]] = True
    unknown = ~is_known[codes(rows, "unit")]
    inferred = infer_games(subset(rows, unknown), labels, reading) if unknown.any() else []
    foreign = ~reading.whose(rows, lambda origin: origin.is_own)
    mirrored = rows[["choice", "n1"]].astype(np.int32)
    mirrored.loc[foreign, "choice"] = 3 - rows["choice"]
    mirrored.loc[foreign, "n1"] = rows["players"] - rows["n1"]
    wrong, expected = _contradictions(rows, rows, layout, known)
    wrong_mirrored, expected_mirrored = (
        _contradictions(mirrored, rows, layout, known) if foreign.any() else (wrong, expected)
    )
    checked = int((foreign & ~unknown & rows["payoff"].notna()).sum())
    misfits = int((wrong & foreign).sum()), int((wrong_mirrored & foreign).sum())
    games = [game for schedule in known for game in schedule.games]
    swap, reason = _swap(labels, misfits, checked, games, [game for _, game, _ in inferred])
    if swap is None:
        raise InputError(
            f"{reading.origin(rows.iloc[int(foreign.argmax())]).table.name}: nothing says which of the choices "
            f"{listed(map(quoted, filter(None, [labels.one, labels.two])))} is choice 1, the first row of the "
            f"payoff table. Say so, as in --choice-one {quoted(labels.one or labels.two)}."
        )
    if swap:
        rows["choice"], rows["n1"] = mirrored["choice"].astype(np.int8), mirrored["n1"]
        labels, wrong, expected, misfits = labels.swapped(), wrong_mirrored, expected_mirrored, misfits[::-1]
    if labels.basis != "option" and not labels.are_plain():
        reading.notes.assumptions.add(f"{labels}, {reason}. --choice-one changes that.")
    for groups, game, who in inferred:
        game = _mirror(game) if swap else game
        known.setdefault(Schedule.parse(game), []).extend(groups.tolist())
        reading.notes.assumptions.add(
            f"The game{who} is {game}{f' ({game.name})' * bool(game.name)}, inferred from the payoffs."
        )
    if wrong.any():
        better = (
            f"They all fit with --choice-one {quoted(labels.two)}." if misfits[0] and not misfits[1] else ""
        )
        _report(rows, wrong, expected, better, reading)
    return known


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


def _known(rows: pd.DataFrame, layout: Layout, reading: Reading) -> Schedules:
    given, recorded = _given(rows, reading), _recorded(rows, reading)
    units, tables = codes(rows, "unit"), codes(rows, "game")
    changes = np.flatnonzero((np.diff(units, prepend=-1) != 0) | (np.diff(tables, prepend=-1) != 0))
    steps = (changes - layout.starts[units[changes]]) // layout.players[units[changes]] + 1
    phases = defaultdict(list)
    for unit, step, table in zip(
        units[changes].tolist(), steps.tolist(), tables[changes].tolist(), strict=True
    ):
        phases[unit].append((step, table))
    alike = defaultdict(list)
    for unit, stage in enumerate(codes(rows, "stage_value")[layout.starts].tolist()):
        alike[stage, tuple(phases[unit])].append(unit)
    known: Schedules = {}
    for (stage, own), groups in alike.items():
        played = [(step, game) for step, table in own if (game := recorded[table])]
        played = [phase for k, phase in enumerate(played) if not k or phase[1] != played[k - 1][1]]
        if schedule := given[stage] or (Schedule(tuple(played)) if played else None):
            known.setdefault(schedule, []).extend(groups)
    return known


def _n1(rows: pd.DataFrame, layout: Layout) -> NDArray[np.int32]:
    sizes = np.repeat(layout.players, layout.rounds)
    return np.repeat(
        np.add.reduceat(codes(rows, "choice") == 1, np.cumsum(sizes) - sizes, dtype=np.int32), sizes
    )


def _contradictions(
    played: pd.DataFrame, rows: pd.DataFrame, layout: Layout, known: Schedules
) -> tuple[Mask, NDArray[np.float64]]:
    """Where the file's payoff is not the game's for the `choice` and `n1` in `played`, and the game's."""
    expected = np.full(len(rows), np.nan)
    choices, n1 = codes(played, "choice"), codes(played, "n1")
    for schedule, members in known.items():
        tables, groups = np.stack([game.table() for game in schedule.games]), np.array(members)
        for rounds in np.unique(layout.rounds[groups]):
            at = layout.cells(groups[layout.rounds[groups] == rounds])
            expected[at] = tables[schedule.index(rounds)[:, None], choices[at] - 1, n1[at]]
    return np.abs(rows["payoff"].to_numpy() - expected) > 1e-6 * np.abs(expected) + 1e-12, expected


def _mirror(game: Game) -> Game:
    """The same game with its choices' numbers exchanged."""
    return Game(reversed(game.rows[1]), reversed(game.rows[0]))


def _swap(
    labels: Labels, misfits: tuple[int, int], checked: int, known: list[Game], inferred: list[Game]
) -> tuple[bool | None, str]:
    """Whether the labels are the other way round (None if nothing tells), and how that is known."""
    if labels.basis in ("option", "usual"):
        return False, "as is usual"
    if labels.basis == "dilemma":
        return {game.cooperative_choice for game in known} == {2}, "going by which of them cooperates"
    if min(misfits) <= checked / 20 and max(misfits) > 2 * min(misfits):
        return misfits[1] < misfits[0], "since the payoffs then fit the game"
    if known:
        return None, ""
    for swap, games in (False, inferred), (True, list(map(_mirror, inferred))):
        if all(game.name or game.cooperative_choice == 1 for game in games):
            return swap, "since the payoffs then give a known game"
    return (False, "as is usual") if labels.basis == "flag" else (None, "")


def _report(
    rows: pd.DataFrame, wrong: Mask, expected: NDArray[np.float64], advice: str, reading: Reading
) -> None:
    row, count = rows.iloc[int(wrong.argmax())], int(wrong.sum())
    groups, names = reading.group_names(rows[wrong])
    if not advice and count > len(rows) / 100:
        advice = explaining_column(subset(rows, codes(rows, "file") == row["file"]), reading)
    reading.notes.warnings.add(
        f"{counted(count, 'payoff')} of {int(rows['payoff'].notna().sum()):,} contradict{'s' * (count == 1)} the "
        f"game, in {counted(groups, 'group')}: {names}. The first is in {reading.place(row)}: in round "
        f"{row['round']}, player {row['player']} got {row['payoff']:.12g} where the game pays "
        f"{expected[wrong.argmax()]:.12g}. Results use the game's payoffs. "
        + (advice or "Check those rows, --game and --choice-one.")
    )
