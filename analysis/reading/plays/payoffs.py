"""Each group's game, which label is choice 1, and whether the file's payoffs agree with both."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.games.game import Game
from analysis.games.schedule import Schedule
from analysis.reading.notes import ROLES_SWAPPED
from analysis.reading.plays.extents import Extents
from analysis.reading.plays.inference import explaining_column, infer_games
from analysis.reading.plays.labels import Labels
from analysis.reading.plays.rows import Reading, codes, subset
from analysis.reading.plays.schedules import Schedules, known_schedules
from analysis.reading.table import Ints, Mask
from analysis.support.errors import InputError
from analysis.support.phrases import counted, for_shell, listed, quoted


@dataclass(frozen=True)
class _Fit:
    """The choices read one way round, and what the known games then pay."""

    choices: Ints
    expected: NDArray[np.float64]  # NaN where the game is to be inferred
    wrong: Mask

    def but(self, other: "_Fit", where: Mask) -> "_Fit":
        return _Fit(
            *(np.where(where, b, a) for a, b in zip(vars(self).values(), vars(other).values(), strict=True))
        )


def settle_games(
    rows: pd.DataFrame, extents: Extents, labellings: list[Labels], reading: Reading
) -> Schedules:
    """Also settles `choice` and the labellings, where only the payoffs tell which label is choice 1."""
    choices, labelling = codes(rows, "choice"), codes(rows, "labelling")
    rows["n1"] = extents.n1(choices)
    known = known_schedules(rows, extents, reading)
    fit = _fit(choices, rows, extents, known)
    is_own = reading.whose(rows, lambda origin: origin.is_own).all()
    other = fit if is_own else _fit(3 - choices, rows, extents, known)
    unknown, paid = np.isnan(fit.expected), rows["payoff"].notna().to_numpy()
    of_groups, swapped = labelling[extents.starts], np.zeros(len(rows), bool)
    given = {schedule: set(of_groups[groups].tolist()) for schedule, groups in known.items()}
    for number in np.unique(of_groups).tolist():
        labels, within = labellings[number], labelling == number
        open_, checked = within & unknown, within & ~unknown & paid
        inferred = infer_games(subset(rows, open_), labels, reading) if open_.any() else []
        swap, reason = _swap(
            labels,
            [float(each.wrong[checked].mean()) for each in (fit, other)] if checked.any() else [0, 0],
            [game for schedule in given if number in given[schedule] for game in schedule.games],
            [game for _, game, _ in inferred],
            several=len(set(of_groups)) > 1,
        )
        if swap is None:
            raise _ask(labels, subset(rows, within), reading)
        if swap:
            labellings[number], swapped = labels.swapped(), swapped | within
        _note(labellings[number], reason, reading)
        for groups, found, who in inferred:
            game = _mirror(found) if swap else found
            known.setdefault(Schedule.parse(game), []).extend(groups.tolist())
            name = f" ({game.name})" * bool(game.name)
            reading.notes.assumptions.add(f"The game{who} is {game}{name}, inferred from the payoffs.")
            if not labels.roles and (rows["other_seat"].to_numpy() & open_ & ~paid).any():
                _doubt_symmetry(game, labellings[number], reading)
    if swapped.any():
        fit, other = fit.but(other, swapped), other.but(fit, swapped)
        rows["choice"], rows["n1"] = fit.choices, extents.n1(fit.choices)
    if fit.wrong.any():
        number = labelling[fit.wrong.argmax()]
        label = labellings[number].two
        would_fit = label and not np.where(labelling == number, other.wrong, fit.wrong).any()
        _report(rows, fit, f"They all fit with --choice-one {quoted(label)}." if would_fit else "", reading)
    return known


def _doubt_symmetry(game: Game, labels: Labels, reading: Reading) -> None:
    """From one seat, a Battle of the Sexes looks like a game in which both prefer the same choice."""
    (both_one, alone_one), (alone_two, both_two) = game.rows
    if alone_one == alone_two < min(both_one, both_two) and both_one != both_two:
        reading.notes.warnings.add(
            "The other seat's payoffs are not in the file, so it is taken to prefer what the people prefer. "
            "If this is a Battle of the Sexes, give --choice-one "
            f"{quoted(f'own={labels.one}|other={labels.two}')}."
        )


def _ask(labels: Labels, rows: pd.DataFrame, reading: Reading) -> InputError:
    file, roles = reading.origin(rows.iloc[0]).table.name, sorted(filter(None, rows["role"].unique()))
    if labels.roles:
        example = "|".join(
            f"{who.split(' ', 1)[1].strip(chr(39))}={one or two}" for who, one, two in labels.roles
        )
        return InputError(
            f"{file}: nothing says which of each role's labels is choice 1, the first row of the payoff "
            f"table. Check --game, or say so, as in --choice-one {quoted(example)}."
        )
    by_role = ""
    if len(roles) == len(labels.seen) == 2:
        example = "|".join(map("=".join, zip(roles, labels.seen, strict=True)))
        by_role = (
            " If the roles prefer different choices, as in a Battle of the Sexes, give each its own, as in "
            f"--choice-one {for_shell(example)}."
        )
    return InputError(
        f"{file}: nothing says whether choice 1, the first row of the payoff table, is "
        f"{listed(map(quoted, labels.seen), last='or')}. Say so, as in --choice-one {quoted(labels.seen[0])}."
        + by_role
    )


def _note(labels: Labels, reason: str, reading: Reading) -> None:
    if labels.basis in ("swapped", "favourite"):
        reading.notes.assumptions.add(f"{ROLES_SWAPPED} {labels}, {reason}.")
    elif labels.basis == "option" and labels.are_crossed():
        reading.notes.assumptions.add(f"{ROLES_SWAPPED} {labels}, as --choice-one says.")
    elif labels.basis != "option" and not labels.are_plain():
        reading.notes.assumptions.add(f"{labels}, {reason}. --choice-one changes that.")


def _fit(choices: Ints, rows: pd.DataFrame, extents: Extents, known: Schedules) -> _Fit:
    expected, n1 = np.full(len(rows), np.nan), extents.n1(choices)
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
    labels: Labels, misfits: list[float], known: list[Game], inferred: list[Game], several: bool
) -> tuple[bool | None, str]:
    """Whether the labels are the other way round (None if nothing tells), and how that is known."""
    if labels.basis in ("option", "usual"):
        return False, "as is usual"
    if labels.basis == "unknown":
        return None, ""
    if labels.basis == "dilemma":
        return {game.cooperative_choice for game in known} == {2}, "going by which of them cooperates"
    if labels.basis == "favourite":
        return {game.better_choice(1) for game in known} == {
            2
        }, "since each role is named after its favourite"
    if min(misfits) <= 0.05 and max(misfits) > 2 * min(misfits):
        return misfits[1] < misfits[0], "since the payoffs then fit the game"
    if known and labels.basis == "swapped":
        return misfits[1] < misfits[0], "since the payoffs are then nearer to the game"
    if known:
        return None, ""
    for swap, games in (False, inferred), (True, list(map(_mirror, inferred))):
        if all(game.name or game.cooperative_choice == 1 for game in games):
            return swap, "since the payoffs then give a known game"
    if labels.basis == "flag":
        return False, "as is usual"
    if not labels.roles and not several:
        return None, ""
    # The paper's order: choice 1 is the better one for all to take or, failing that, to take alone.
    one, two = inferred[0].rows
    if one[0] != two[-1]:
        return one[0] < two[-1], "since that pays more when all choose alike"
    return one[-1] < two[0], "since that pays more when the others differ"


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
