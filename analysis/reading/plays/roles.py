"""Payoffs that depend on a role or seat.

A Battle of the Sexes is recorded with labels that both roles share, so that equal choices are paid unequally.
With one role's labels swapped it is symmetric. A game that no swap makes symmetric cannot be analysed.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.reading.cells import label
from analysis.reading.plays.extents import Extents
from analysis.reading.plays.inference import payoff_codes
from analysis.reading.plays.labels import Labels
from analysis.reading.plays.rows import Reading, codes, column, keys, spread, subset
from analysis.reading.table import Column, Ints, Mask, combined, kinds
from analysis.support.errors import InputError
from analysis.support.phrases import listed, quoted

_RARE = 0.005  # a smaller share of odd payoffs is a few errors, not a role
_LEFT = 0.1  # a role explains the odd payoffs if at most this share of them remains


@dataclass(frozen=True)
class _Roles:
    """One way to divide the seats of every group. Its texts are words for a sentence."""

    name: str
    of: Column


def align_roles(rows: pd.DataFrame, extents: Extents, labellings: list[Labels], reading: Reading) -> None:
    """Swaps one role's choices where that makes a game symmetric, and gives those rows a new labelling."""
    rows["number"] = extents.by_row(np.arange(len(extents.starts), dtype=np.int32))
    foreign = ~reading.whose(rows, lambda origin: origin.is_own)
    if not foreign.any():
        return
    rows["n1"] = extents.n1(codes(rows, "choice"))
    choices, labelling = codes(rows, "choice").copy(), codes(rows, "labelling").copy()
    blocks = keys(rows, "labelling", "stage_value", "treatment", "players")
    for number in np.unique(blocks[foreign]):
        within = blocks == number
        block = subset(rows, within)
        labels = labellings[int(block["labelling"].iloc[0])]
        has_payoffs = block["payoff"].notna().any()
        if roles := _by_payoffs(block, reading) if has_payoffs else _by_names(block, labels):
            swapped = _swapped(block, roles.of.codes == 1)
            aligned = Labels.by_role(block, swapped, roles.of, "swapped" if has_payoffs else "favourite")
            if aligned not in labellings:
                labellings.append(aligned)
            choices[within], labelling[within] = swapped, labellings.index(aligned)
    rows["choice"], rows["labelling"] = choices, labelling


def _by_names(block: pd.DataFrame, labels: Labels) -> _Roles | None:
    """Roles that are named after the two choices, as in `red` and `green`, each favour their own.

    The role that is named after choice 1 comes first.
    """
    named = column(block, "role").take(np.ones(len(block), bool))
    if labels.basis != "none" or set(map(label, named.texts)) - {""} != set(map(label, labels.seen)):
        return None
    roles = _as_roles("role", named, block) if block["players"].iloc[0] == 2 else None
    if roles and label(min(filter(None, named.texts))) != label(labels.one):
        return _Roles("role", Column(1 - roles.of.codes, roles.of.texts[::-1]))
    return roles


def _by_payoffs(block: pd.DataFrame, reading: Reading) -> _Roles | None:
    paid, values = block["payoff"].notna().to_numpy(), payoff_codes(block)

    def odd(*situation: Ints) -> int:
        return _odd(combined(*(each[paid] for each in situation)), values[paid])

    sessions, choices, n1 = (codes(block, name) for name in ("session", "choice", "n1"))
    unexplained = odd(sessions, choices, n1)
    if unexplained <= _RARE * paid.sum():
        return None
    moments, asymmetric = keys(block, "number", "round"), None
    for roles in _candidates(block, reading):
        if unexplained == 1 and roles.name != "role":
            break
        if block["players"].iloc[0] == 2:
            swapped = _swapped(block, roles.of.codes == 1)
            if odd(swapped, spread(moments, swapped == 1, "sum")) <= _LEFT * unexplained:
                return roles
        if asymmetric is None and odd(sessions, roles.of.codes, choices, n1) <= _LEFT * unexplained:
            asymmetric = roles
    if asymmetric:
        _refuse(block, asymmetric, reading)
    return None


def _odd(situations: Ints, values: Ints) -> int:
    """How many values differ from the commonest of their situation."""
    cases = combined(situations, values)
    commonest = np.zeros(int(situations.max()) + 1, np.int64)
    np.maximum.at(commonest, situations, np.bincount(cases)[cases])
    return len(values) - int(commonest.sum())


def _swapped(block: pd.DataFrame, among: Mask) -> Ints:
    choices = codes(block, "choice")
    return np.where(among, 3 - choices, choices)


def _candidates(block: pd.DataFrame, reading: Reading) -> Iterator[_Roles]:
    """The role's column, any other, the order of the rows, and at last the payoffs themselves."""
    everything, moments = np.ones(len(block), bool), keys(block, "number", "round")
    columns = [(name, column(block, name).take(everything)) for name in ("role", "player")]
    columns += reading.free_columns(block)
    for order in "at", "player":
        ranks = pd.Series(codes(block, order)).groupby(moments).rank(method="first").to_numpy(int) - 1
        columns.append(("seat", Column(ranks, [str(seat + 1) for seat in range(ranks.max() + 1)])))
    for name, cells in columns:
        if roles := _as_roles(name, cells, block):
            yield roles
    if block["players"].iloc[0] == 2:
        payoffs, choices = block["payoff"].to_numpy().reshape(-1, 2), codes(block, "choice").reshape(-1, 2)
        lead = np.nan_to_num(payoffs[:, 0] - payoffs[:, 1]) * (choices[:, 0] == choices[:, 1])
        # Of two who choose alike, one may be ahead on choice 1 and behind on 2, or ahead on both.
        for signs in 3 - 2 * choices[:, 0], 1:
            first_leads = spread(codes(block, "number")[::2], lead * signs, "sum") >= 0
            seats = np.column_stack([~first_leads, first_leads]).ravel().astype(np.int8)
            yield _Roles("seat", Column(seats, ["one seat", "the other seat"]))


def _as_roles(name: str, cells: Column, block: pd.DataFrame) -> _Roles | None:
    """A role stays with its seat, and every group has several."""
    players, other = int(block["players"].iloc[0]), block["other_seat"].to_numpy()
    known = cells.take(~other)
    if not 2 <= len(known.texts) <= players:
        return None
    order = np.argsort(np.argsort(known.texts))
    roles = np.zeros(len(block), np.int64)
    roles[~other] = order[known.codes]
    groups = codes(block, "number")
    roles[other] = 1 - spread(groups, roles, "max")[other]
    if kinds(keys(block, "number", "player"), roles).max() > 1 or kinds(groups, roles).min() < 2:
        return None
    return _Roles(name, Column(roles, [f"{name} {quoted(text)}" for text in sorted(known.texts)]))


def _refuse(block: pd.DataFrame, roles: _Roles, reading: Reading) -> None:
    paid = block["payoff"].notna().to_numpy()
    cells = block[paid].assign(role=roles.of.codes[paid]).groupby(["choice", "n1", "role"])["payoff"].median()
    spans = cells.groupby(["choice", "n1"]).agg(lambda each: each.max() - each.min())
    choice, n1 = spans.index[int(spans.argmax())]
    pays = listed(f"{roles.of.texts[role]} gets {payoff:.12g}" for role, payoff in cells[choice][n1].items())
    row = block[(block["choice"] == choice) & (block["n1"] == n1)].iloc[0]
    part = listed(f"{role} {row[role]}" for role in ("stage", "treatment") if row[role])
    count = n1 if choice == 1 else row["players"] - n1
    problem = (
        f"{reading.origin(row).table.name}: the game{f' of {part}' * bool(part)} is asymmetric. For choosing "
        f"{quoted(row['label'])} when {count} of {row['players']} do, {pays}, and no swap of labels makes "
        "the roles alike. The measures and models are for symmetric games."
    )
    if row["given"] < 0 and not row["game"]:
        raise InputError(problem + reading.rest_advice(row))
    reading.notes.warnings.add(problem)
