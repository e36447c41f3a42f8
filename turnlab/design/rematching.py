"""Several matches: how large a matching group is, how long its matches are, and who can meet whom."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import count
from random import Random

from analysis.support.errors import InputError
from turnlab.design.config import Config

Seating = list[tuple[int, ...]]  # the groups of one match, as places in the matching group
_LONGEST_MATCH = 100_000
_ATTEMPTS, _STEPS = 8, 500  # of the search, so that a design is checked in a moment
_LARGEST_SEARCHED = 64


def listed_lengths(config: Config) -> tuple[int, ...]:
    parts = re.split(r"[\s,;]+", config.match_lengths.strip("[](), "))
    if not all(re.fullmatch("[0-9]{1,6}", part) and 1 <= int(part) <= _LONGEST_MATCH for part in parts):
        raise InputError(
            f"match_lengths must be none, or numbers of rounds from 1 to {_LONGEST_MATCH:,} such as "
            f"10, 25, 3; not {config.match_lengths[:60]!r}."
        )
    lengths = tuple(map(int, parts))
    if len(lengths) != config.matches:
        raise InputError(f"match_lengths lists {len(lengths)} lengths, but matches is {config.matches}.")
    if config.continue_chance and min(lengths) < config.rounds:
        raise InputError(
            f"match_lengths has a match of {min(lengths)} rounds, but people are told that each has at least "
            f"{config.rounds}. Lower the setting rounds."
        )
    return lengths


def matching_size(config: Config, group: int, participants: int) -> int:
    """The people in a matching group, where a game seats `group` of them. Refuses an impossible design."""
    size, kind = config.matching_group_size, config.rematching
    if size % group:
        raise InputError(
            f"matching_group_size must be a multiple of the {group} people in a group, not {size}."
        )
    if kind == "partner" or config.matches == 1:
        return size or group
    if group == 1:
        raise InputError(f"rematching cannot be {kind}: each person plays with agents alone.")
    if not size and config.completed_groups:
        raise InputError(f"completed_groups counts matching groups, so {kind} needs a matching_group_size.")
    if not size and not participants:
        return _smallest(config, group)
    source = "matching_group_size" if size else "num_participants, as matching_group_size is 0"
    size = size or participants // group * group
    if reason := _obstacle(config, size, group):
        raise InputError(
            f"rematching cannot be {kind} for {config.matches} matches among {size} people ({source}): "
            f"{reason}. It works with {_smallest(config, group)} people."
        )
    return size


def _smallest(config: Config, group: int) -> int:
    return next(size for size in count(2 * group, group) if not _obstacle(config, size, group))


def _obstacle(config: Config, size: int, group: int) -> str:
    if size < 2 * group:
        return "they make only one group, so nobody would get a new partner"
    if config.rematching == "stranger":
        return ""
    if (needed := config.matches * (group - 1)) >= size:
        return f"each would need {needed} different partners, and there are only {size - 1} others"
    if size < group * group:
        return f"a new group needs people from {group} different groups, and there are only {size // group}"
    if (found := len(strangers(size, group, config.matches))) < config.matches:
        return f"turnlab finds a plan in which no two meet twice for only {found} matches"
    return ""


@lru_cache(maxsize=32)
def strangers(size: int, group: int, matches: int) -> list[Seating]:
    """Up to `matches` seatings in which no two meet twice.

    Pairs play a round robin, which is the best possible. For larger groups the best is not known in general
    (the social golfer problem), so this takes the longer of a construction and a bounded search.
    """
    if group == 2:
        last = size - 1
        return [
            [(turn, last), *(((turn + k) % last, (turn - k) % last) for k in range(1, size // 2))]
            for turn in range(min(matches, last))
        ]
    plan = _shifted_rows(size, group, matches)
    if len(plan) < matches and size <= _LARGEST_SEARCHED:
        plan = max(plan, _searched(size, group, matches), key=len)
    return plan


def _shifted_rows(size: int, group: int, matches: int) -> list[Seating]:
    """People stand in `group` rows, each column is a group, and row r moves r places for each shift."""
    width = size // group
    shifts: list[int] = []
    for shift in range(width):
        clashes = any((shift - used) * rows % width == 0 for used in shifts for rows in range(1, group))
        if len(shifts) < matches and not clashes:
            shifts.append(shift)
    plan = [
        [tuple(row * width + (k + row * shift) % width for row in range(group)) for k in range(width)]
        for shift in shifts
    ]
    if width % group == 0:  # people of one row have not met yet
        plan.append([tuple(range(first, first + group)) for first in range(0, size, group)])
    return plan[:matches]


def _searched(size: int, group: int, matches: int) -> list[Seating]:
    """Match after match by backtracking: first in the people's order, then again in shuffled orders."""
    best: list[Seating] = []
    order, dice = list(range(size)), Random(0)
    for attempt in range(_ATTEMPTS):
        plan: list[Seating] = []
        unmet = [set(order) - {person} for person in range(size)]
        while len(plan) < matches and (seating := _seating(order, unmet, group, iter(range(_STEPS)))):
            plan.append(seating)
            for table in seating:
                for person in table:
                    unmet[person] -= set(table)
            if attempt:
                dice.shuffle(order)
        if len(best := max(best, plan, key=len)) == matches:
            break
    return best


def _seating(rest: list[int], unmet: list[set[int]], group: int, steps: Iterator[int]) -> Seating | None:
    """Seats first whoever has the fewest possible partners. None also if the steps run out."""

    def tables(table: tuple[int, ...], free: list[int]) -> Iterator[tuple[int, ...]]:
        if len(table) == group:
            yield table
        elif next(steps, None) is not None:
            for k, person in enumerate(free):
                yield from tables((*table, person), [each for each in free[k + 1 :] if each in unmet[person]])

    if not rest:
        return []
    first = min(rest, key=lambda person: len(unmet[person].intersection(rest)))
    for table in tables((first,), [person for person in rest if person in unmet[first]]):
        others = _seating([person for person in rest if person not in table], unmet, group, steps)
        if others is not None:
            return [table, *others]
    return None
