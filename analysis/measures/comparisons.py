"""Tests between conditions, and what a reader should know before trusting them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from analysis.measures import conditions
from analysis.measures.cooperation import Criterion
from analysis.measures.significance import holm
from analysis.measures.treatments import (
    averaged,
    by_condition,
    judged,
    range_of,
    sample_of,
    short_by_design,
    waiting_times,
)
from analysis.measures.units import Difference, compare_means, compare_shares, compare_waits, count_units
from analysis.support.phrases import counted, listed

_COMPARED = ("efficiency", "fairness", "change_rate", "mean_payoff", "compliance")
_MOST_PAIRED = 5  # beyond this many conditions of a game, each is compared with the first only
_MOST_NAMED = 6


def compare(groups: pd.DataFrame, players: pd.DataFrame, criterion: Criterion) -> pd.DataFrame:
    members = {name: averaged(rows, criterion) for name, rows in by_condition(groups).items()}
    rows = [
        (first, second, measure, test, *gap, p)
        for first, second in _comparable(members, players)
        for measure, (test, gap, p) in _tests(members[first], members[second], criterion)
    ]
    table = pd.DataFrame(
        rows, columns=["first", "second", "measure", "test", "difference", "low", "high", "p"]
    )
    return table.assign(p_holm=holm(table["p"]))


def lone_sessions(groups: pd.DataFrame, comparisons: pd.DataFrame) -> list[str]:
    """The tested conditions that were one session, and were set against groups from other sessions."""
    groups = groups[groups["played_by"] != "simulated"]  # a simulation is a session in name only
    sessions = groups.dropna(subset="session").groupby("condition")["session"].agg(set)
    tested = comparisons.dropna(subset="p")
    return list(
        dict.fromkeys(
            name
            for pair in zip(tested["first"], tested["second"], strict=True)
            if all(name in sessions for name in pair) and sessions[pair[0]].isdisjoint(sessions[pair[1]])
            for name in pair
            if len(sessions[name]) == 1
        )
    )


def cautions(groups: pd.DataFrame, comparisons: pd.DataFrame, criterion: Criterion) -> Iterator[str]:
    members = {name: averaged(rows, criterion) for name, rows in by_condition(groups).items()}

    def named(names: list[str]) -> str:
        return "each of " * (len(names) > 1) + listed([f"“{name}”" for name in names], _MOST_NAMED)

    if lone := lone_sessions(groups, comparisons):
        yield (
            f"Only one session played {named(lone)}. The tests take its groups as independent, and cannot "
            "tell the treatment from anything else that set that session apart."
        )
    if joined := [name for name, rows in members.items() if count_units(rows) == 1 < len(rows)]:
        which = (
            f"The groups of {named(joined)}" if len(members) > 1 else f"The {counted(len(groups), 'group')}"
        )
        yield (
            f"{which} share their people, or may do so, and are one independent observation. "
            "That gives no interval and no test."
        )


def _comparable(members: dict[str, pd.DataFrame], players: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """Conditions of one game and kind of player. Stages with the same people differ in experience too."""
    people = pd.Series(conditions.people(players)).groupby(players["condition"]).agg(set)
    families: dict[tuple[str, str], dict[str, str]] = {}
    for name, rows in members.items():
        if len(rows) > 1:
            game, company, stage = rows.iloc[0][["game", "played_by", "stage"]]
            families.setdefault((game, company), {})[name] = stage
    for stages in families.values():
        names = sorted(stages, key=lambda name: "control" not in name.lower())
        for first, second in combinations(names, 2):
            apart = stages[first] == stages[second] or people[first].isdisjoint(people[second])
            if apart and (len(names) <= _MOST_PAIRED or first == names[0]):
                yield first, second


def _tests(
    first: pd.DataFrame, second: pd.DataFrame, criterion: Criterion
) -> Iterator[tuple[str, Difference]]:
    sides = first, second
    short = any(short_by_design(rows, criterion) for rows in sides)
    if not short:
        yield "cooperating", compare_shares(*(sample_of(rows, "cooperating", criterion) for rows in sides))
        both = judged(pd.concat(sides), criterion)
        yield "onset", compare_waits(both, both.index.isin(second.index), *waiting_times(both, criterion))
    for name in ("share_one",) * short + _COMPARED:
        # Fairness is 1 by definition where the optimum has no better side.
        constant = name == "fairness" and (first[name] == 1).all() and (second[name] == 1).all()
        if first[name].notna().any() and second[name].notna().any() and not constant:
            found = compare_means(*(sample_of(rows, name, criterion) for rows in sides))
            widest = np.ptp([range_of(rows, name) for rows in sides])
            yield name, found._replace(gap=found.gap.within(-widest, widest))
