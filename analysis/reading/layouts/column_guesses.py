"""Which columns could fill the missing roles, going by their values. A guess is suggested, never used."""

from itertools import product

import numpy as np

from analysis.reading.cells import label
from analysis.reading.table import Column, Ints, Table, combined, kinds

_MOST_COLUMNS, _MOST_ROWS = 16, 200_000  # beyond these the search would keep a refusal waiting
_MOST_PLAYERS = 6  # a column that holds more at once is likelier to name sessions


def guess_columns(table: Table, roles: dict[str, int], missing: list[str]) -> dict[str, str]:
    """A column's name for each of the missing roles, or nothing if no choice of columns makes a game."""
    free = [k for k, name in enumerate(table.header) if name and k not in roles.values()]
    known = {role: [roles[role]] for role in ("group", "round", "player", "choice") if role in roles}
    if not 0 < len(free) <= _MOST_COLUMNS or len(known) + len(missing) < 4:
        return {}
    columns = dict(zip(free, table.columns(free), strict=True))
    if not 0 < len(columns[free[0]].codes) <= _MOST_ROWS:
        return {}
    fits = {
        "group": free,
        "round": [k for k in free if _counts(columns[k])],
        "player": free,
        "choice": [k for k in free if len(set(map(label, columns[k].texts)) - {""}) == 2],
    } | known
    scope = [table.column(roles[role]).codes for role in ("session", "stage", "match") if role in roles]
    found = []
    for ids in product(fits["group"], fits["round"], fits["player"]):
        choices = [k for k in fits["choice"] if k not in ids]
        if len(set(ids)) == 3 and choices:
            group, round_, player = (table.column(k).codes for k in ids)
            group = combined(*scope, group)
            if 0 < (size := _group_size(group, round_, player)) <= _MOST_PLAYERS:
                seat = combined(group, player)
                varied = [k for k in choices if kinds(seat, table.column(k).codes).max() > 1]
                # Numbered groups and rounds fit either way round, but files list a group's rounds together.
                found += [(size, np.count_nonzero(np.diff(group)), *ids, k) for k in varied]
    best = dict(zip(fits, min(found)[2:], strict=True)) if found else {}
    return {role: table.header[k] for role, k in best.items() if role in missing}


def _counts(column: Column) -> bool:
    """Whether it holds every whole number from 0 or 1 on, and three at least."""
    texts = set(map(label, column.texts)) - {""}
    return len(texts) > 2 and any(texts == set(map(str, range(k, k + len(texts)))) for k in (0, 1))


def _group_size(group: Ints, round_: Ints, player: Ints) -> int:
    """Of the largest group, if each has the same several members once in every one of its rounds; else 0."""
    if combined(group, round_, player).max() + 1 < len(group):
        return 0
    members = kinds(group, player)
    whole = members.min() > 1 and (kinds(combined(group, round_), player) == members).all()
    return int(members.max()) if whole else 0
