"""Columns such as `match` and `game`, which may number supergames, name pairs, or mean something else."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.reading.cells import key, label
from analysis.reading.table import Column, Ints, Table, combined, kinds

_CONTEXT = ("session", "stage", "treatment", "practice")


@dataclass(frozen=True)
class Known:
    """A table, with the positions of the roles that are known so far."""

    table: Table
    roles: dict[str, int]

    def keys(self, *roles: str) -> Ints:
        """A number for each combination of session, stage, treatment and these roles."""
        positions = [self.roles[role] for role in (*_CONTEXT, *roles) if role in self.roles]
        nothing = np.zeros(len(self.table.column(self.roles["round"]).codes), np.int8)
        return combined(nothing, *(column.codes for column in self.table.columns(positions)))

    def group_size(self, position: int) -> float:
        """How many players this column's values usually hold in one round."""
        moments = combined(self.keys("match", "round"), self.table.column(position).codes)
        return float(np.median(kinds(moments, self.table.column(self.roles["player"]).codes)))

    def tells_games_apart(self, position: int) -> bool:
        """Whether players start again, or get new partners, when this column changes."""
        values = self.table.column(position).codes
        decisions = self.keys("player", "group", "partner", "round")
        if 2 * _repeats(combined(decisions, values)) < _repeats(decisions):
            return True
        unpaired = "other_seat" in self.roles or not {"group", "partner"} & set(self.roles)
        if unpaired and self._counts_blocks(position):
            return True
        people, groups = self.keys("player"), self.keys("group", "partner")
        return bool(
            kinds(people, groups).max() > 1
            and kinds(combined(people, values), groups).max() == 1
            and kinds(combined(self.keys(), values), groups).max() > (1 if "group" in self.roles else 2)
        )

    def _counts_blocks(self, position: int) -> bool:
        """Whether it is a number that rises every few rounds: all that shows where partners are unknown."""
        rounds, values = (_numbers(self.table.column(k)) for k in (self.roles["round"], position))
        people = self.keys("player")
        order = np.lexsort((rounds, people))
        steps = np.diff(values[order])[np.diff(people[order]) == 0]
        return bool((steps >= 0).all() and 0 < 2 * (steps > 0).sum() <= len(steps))


def with_matches(known: Known, positions: list[int], partners: list[int], named: set[str]) -> dict[str, int]:
    """The roles, with those that these columns turn out to have. `named` are the roles in the option."""
    table, roles = known.table, known.roles
    group = roles.get("group", -1)
    if partners and "group" not in named and group in positions and known.group_size(group) > 2:
        del roles["group"]  # `match_id` holds all pairs of a supergame
        roles["partner"] = partners[0]

    def names_games(k: int) -> bool:
        numbered = all(label(text).isdecimal() for text in table.column(k).texts if text)
        return key(table.header[k]) == "game" and not numbered and "stage" not in {*roles, *named}

    free = [k for k in positions if k not in roles.values()]
    for k in sorted(free, key=names_games, reverse=True):
        if not {"group", "partner"} & {*roles, *named} and known.group_size(k) == 2:
            roles["group"] = k
        elif "match" not in roles and known.tells_games_apart(k):
            roles["stage" if names_games(k) else "match"] = k
    return roles


def _numbers(column: Column) -> NDArray[np.float64]:
    numbers = [float(text) if text.isdecimal() else np.nan for text in map(label, column.texts)]
    return np.array(numbers)[column.codes]


def _repeats(keys: Ints) -> int:
    return len(keys) - int(keys.max(initial=-1)) - 1
