"""A row with one's own choice and the other's, and no row for the other.

Each person's view becomes a group of two, whose second seat is known only by its choices.
"""

import numpy as np

from analysis.reading.cells import is_missing, label
from analysis.reading.layouts.columns import candidates, locate_roles, unclaimed
from analysis.reading.layouts.matches import Known
from analysis.reading.layouts.tidy import data_rows
from analysis.reading.names import is_computer
from analysis.reading.notes import Notes
from analysis.reading.options import EACH_FILE, Options
from analysis.reading.table import Column, Table, combined, kinds
from analysis.support.phrases import listed, quoted


def from_own_and_other(table: Table, options: Options, notes: Notes) -> list[Table] | None:
    positions = unclaimed(table, "other", options)
    if "other" not in options.columns and not candidates(table, "group", options):
        positions += unclaimed(table, "partner", options)  # `opponent` may hold a choice instead of an id
    if not positions:
        return None
    roles = locate_roles(table, options, Notes())
    by_file = options.columns.get("player") == EACH_FILE
    if not {"round", "choice"} <= set(roles) or not ("player" in roles or by_file):
        return None
    if by_file:
        rows = len(table.column(roles["round"]).codes)
        table = table.settling({"player": ("player", Column.constant(table.name, rows))})
        roles["player"] = len(table.header) - 1
    asked = "other" in options.columns
    other = next((k for k in positions if asked or _holds_choices(table, k, roles)), None)
    if other is None:
        return None
    roles = {role: k for role, k in roles.items() if k != other}
    if not (asked or is_computer(table.header[other]) or _others_have_no_rows(Known(table, roles), other)):
        return None
    table = table.take(data_rows(table, [roles[role] for role in ("round", "player", "choice")], notes))
    notes.assumptions.add(
        f"Each person's rows are a game against a seat that is known only by its choices, which are in "
        f"{quoted(table.header[other])}. Only the choices in {quoted(table.header[roles['choice']])} are "
        f"scored, and the player is {quoted(table.header[roles['player']])}.",
        table.name,
    )
    if payoffs := unclaimed(table, "other_payoff", options):
        roles["other_payoff"] = payoffs[0]
    others = _labelled_alike(table, roles["choice"], other, notes)
    return [_with_other_seats(table, roles, other, others)]


def _holds_choices(table: Table, position: int, roles: dict[str, int]) -> bool:
    own, others, players = (
        set(map(label, table.column(k).texts)) - {""} for k in (roles["choice"], position, roles["player"])
    )
    own |= set(table.values.get(table.header[roles["choice"]], {}).values())
    are_ids = position == roles.get("partner") and others == players
    return bool(others) and (others <= own or len(others | own) == 2) and not are_ids


def _others_have_no_rows(known: Known, other: int) -> bool:
    table, roles = known.table, known.roles
    if "group" in roles:
        size = known.group_size(roles["group"])
        if size <= 2:
            return size < 2
        # A matching group, within which people play in pairs, holds each choice once in both columns.
        moments, (own, others) = (
            known.keys("match", "group", "round"),
            table.columns([roles["choice"], other]),
        )
        one = label(own.at(0))
        counts = [np.bincount(moments, each.where(lambda text: label(text) == one)) for each in (own, others)]
        return np.array_equal(counts[0], counts[1])
    if "partner" in roles:
        players, partners = table.columns([roles["player"], roles["partner"]])
        firsts = np.unique(combined(players.codes, partners.codes), return_index=True)[1]
        pairs = {(label(players.at(row)), label(partners.at(row))) for row in firsts}
        return 2 * sum(pair[::-1] in pairs for pair in pairs) < len(pairs)
    return True


def _labelled_alike(table: Table, choice: int, other: int, notes: Notes) -> Column:
    """The other's choices. Stata and SPSS files often label only the values of one's own."""
    own, others = table.columns([choice, other])
    labels = {value: text for text, value in table.values.get(table.header[choice], {}).items()}
    values = table.values.get(table.header[other], {})
    texts = [text if text in own.texts else labels.get(values.get(text, text), text) for text in others.texts]
    if lent := sorted((old, new) for old, new in zip(others.texts, texts, strict=True) if old != new):
        notes.assumptions.add(
            f"{quoted(table.header[other])} is taken to be coded like {quoted(table.header[choice])}, so "
            f"{listed(f'{quoted(old)} is {quoted(new)}' for old, new in lent)}.",
            table.name,
        )
    return others.renamed(texts)


def _with_other_seats(table: Table, roles: dict[str, int], other: int, others: Column) -> Table:
    players, own = table.columns([roles["player"], roles["choice"]])
    rows = len(players.codes)
    groups = players
    if (position := roles.get("group", roles.get("partner"))) is not None:
        met = table.column(position)
        if kinds(Known(table, roles).keys("match", "player"), met.codes).max() > 1:
            groups = Column.merged([players, met], "-".join)
    halves = {
        "group": (groups, groups),
        "player": (players, players.renamed("" if is_missing(t) else f"{t}-other" for t in players.texts)),
        "choice": (own, others),
        "other": (others, own),
        "role": (Column.constant("own", rows), Column.constant("other", rows)),
        "other_seat": (Column.constant("0", rows), Column.constant("1", rows)),
    }
    for role in {"payoff", "role"} & set(roles):
        halves[role] = table.column(roles[role]), Column.constant("", rows)
    if {"payoff", "other_payoff"} <= set(roles):
        halves["payoff"] = table.column(roles["payoff"]), table.column(roles["other_payoff"])
    names = {role: table.header[k] for role, k in (roles | {"other": other}).items()}
    doubled = table.take(np.tile(np.arange(rows), 2))
    made = {role: (names.get(role, role), Column.joined(parts)) for role, parts in sorted(halves.items())}
    return doubled.settling({**made, "partner": None})
