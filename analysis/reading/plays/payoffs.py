"""Each group's game, which label is choice 1, and whether the file's payoffs agree with both."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.games import Game
from analysis.reading.plays.extents import Extents
from analysis.reading.plays.inference import explaining_column, infer_games
from analysis.reading.plays.labels import Labels
from analysis.reading.plays.rows import Reading, codes, subset
from analysis.reading.plays.schedules import Schedules, known_schedules
from analysis.reading.table import Ints, Mask
from analysis.schedule import Schedule
from analysis.wording import counted, listed, quoted


@dataclass(frozen=True)
class _Fit:
    """The choices read one way round, and what the known games then pay."""

    choices: Ints
    expected: NDArray[np.float64]  # NaN where the game is to be inferred
    wrong: Mask


def settle_games(rows: pd.DataFrame, extents: Extents, labels: Labels, reading: Reading) -> Schedules:
    """Also settles `choice`, where only the payoffs tell which label is choice 1."""
    choices, foreign = codes(rows, "choice"), ~reading.whose(rows, lambda origin: origin.is_own)
    rows["unit"] = extents.by_row(np.arange(len(extents.starts), dtype=np.int32))
    rows["n1"] = _n1(choices, extents)
    known = known_schedules(rows, extents, reading)
    fit = _fit(choices, rows, extents, known)
    other = _fit(np.where(foreign, 3 - choices, choices), rows, extents, known) if foreign.any() else fit
    unknown = np.isnan(fit.expected)
    inferred = infer_games(subset(rows, unknown), labels, reading) if unknown.any() else []
    checked = foreign & ~unknown & rows["payoff"].notna().to_numpy()
    swap, reason = _swap(
        labels,
        [float(each.wrong[checked].mean()) for each in (fit, other)] if checked.any() else [0, 0],
        [game for schedule in known for game in schedule.games],
        [game for _, game, _ in inferred],
    )
    if swap is None:
        raise InputError(
            f"{reading.origin(rows.iloc[int(foreign.argmax())]).table.name}: nothing says whether choice 1, "
            f"the first row of the payoff table, is {listed(map(quoted, labels.seen), last='or')}. Say so, "
            f"as in --choice-one {quoted(labels.seen[0])}."
        )
    if swap:
        labels, fit, other = labels.swapped(), other, fit
        rows["choice"], rows["n1"] = fit.choices, _n1(fit.choices, extents)
    if labels.basis != "option" and not labels.are_plain():
        reading.notes.assumptions.add(f"{labels}, {reason}. --choice-one changes that.")
    for groups, found, who in inferred:
        game = _mirror(found) if swap else found
        known.setdefault(Schedule.parse(game), []).extend(groups.tolist())
        name = f" ({game.name})" * bool(game.name)
        reading.notes.assumptions.add(f"The game{who} is {game}{name}, inferred from the payoffs.")
    if fit.wrong.any():
        advice = "" if other.wrong.any() else f"They all fit with --choice-one {quoted(labels.two)}."
        _report(rows, fit, advice, reading)
    return known


def _n1(choices: Ints, extents: Extents) -> Ints:
    sizes = np.repeat(extents.players, extents.rounds)
    return np.repeat(np.add.reduceat(choices == 1, np.cumsum(sizes) - sizes, dtype=np.int32), sizes)


def _fit(choices: Ints, rows: pd.DataFrame, extents: Extents, known: Schedules) -> _Fit:
    expected, n1 = np.full(len(rows), np.nan), _n1(choices, extents)
    for schedule, members in known.items():
        tables, groups = np.stack([game.table() for game in schedule.games]), np.array(members)
        for rounds in np.unique(extents.rounds[groups]):
            at = extents.cells(groups[extents.rounds[groups] == rounds])
            expected[at] = tables[schedule.index(rounds)[:, None], choices[at] - 1, n1[at]]
    # Loose enough for payoffs that were once stored as 32-bit floats.
    wrong = np.abs(rows["payoff"].to_numpy() - expected) > 1e-6 * np.abs(expected) + 1e-12
    return _Fit(choices, expected, wrong)


def _mirror(game: Game) -> Game:
    """The same game with its choices' numbers exchanged."""
    return Game(reversed(game.rows[1]), reversed(game.rows[0]))


def _swap(
    labels: Labels, misfits: list[float], known: list[Game], inferred: list[Game]
) -> tuple[bool | None, str]:
    """Whether the labels are the other way round (None if nothing tells), and how that is known."""
    if labels.basis in ("option", "usual"):
        return False, "as is usual"
    if labels.basis == "dilemma":
        return {game.cooperative_choice for game in known} == {2}, "going by which of them cooperates"
    if min(misfits) <= 0.05 and max(misfits) > 2 * min(misfits):
        return misfits[1] < misfits[0], "since the payoffs then fit the game"
    if known:
        return None, ""
    for swap, games in (False, inferred), (True, list(map(_mirror, inferred))):
        if all(game.name or game.cooperative_choice == 1 for game in games):
            return swap, "since the payoffs then give a known game"
    return (False, "as is usual") if labels.basis == "flag" else (None, "")


def _report(rows: pd.DataFrame, fit: _Fit, advice: str, reading: Reading) -> None:
    first, count = int(fit.wrong.argmax()), int(fit.wrong.sum())
    row = rows.iloc[first]
    groups, names = reading.group_names(rows[fit.wrong])
    if not advice and count > len(rows) / 100:
        advice = explaining_column(subset(rows, codes(rows, "file") == row["file"]), reading)
    reading.notes.warnings.add(
        f"{count:,} of {counted(int(rows['payoff'].notna().sum()), 'payoff')} contradict{'s' * (count == 1)} "
        f"the game, in {counted(groups, 'group')}: {names}. The first is in {reading.place(row)}: in round "
        f"{row['round']}, player {row['player']} got {row['payoff']:.12g} where the game pays "
        f"{fit.expected[first]:.12g}. Results use the game's payoffs. "
        + (advice or "Check those rows, --game and --choice-one.")
    )
