"""Estimates by condition, and tests between conditions. Each group counts once."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from math import inf, nan
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis import stats
from analysis.measures import conditions
from analysis.measures.cooperation import Criterion
from analysis.measures.logistic import fit_logistic

_SHARE, _ANY = (0.0, 1.0), (-inf, inf)
_MEANS = {
    "efficiency": _SHARE,
    "fairness": _SHARE,
    "turn_taking": _SHARE,
    "change_rate": _SHARE,
    "S": (-1.0, 1.0),
    "Z": _SHARE,
    "mean_payoff": _ANY,
    "early_payoff": _ANY,
    "late_payoff": _ANY,
    "share_one": _SHARE,
    "compliance": _SHARE,
    "net_charge": _ANY,
}
_COMPARED = ("efficiency", "fairness", "change_rate", "mean_payoff", "compliance")
_MOST_PAIRED = 5  # beyond this many conditions of a game, each is compared with the first only
_TEST = ["difference", "low", "high", "p"]


def by_condition(groups: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {str(name): rows for name, rows in groups.groupby("condition", sort=False)}


def judged(groups: pd.DataFrame, criterion: Criterion) -> pd.DataFrame:
    """The groups that played long enough to show persistent cooperation."""
    return groups[groups["rounds"] >= criterion.min_rounds]


def averaged(members: pd.DataFrame, criterion: Criterion) -> pd.DataFrame:
    """The groups of a condition that enter its means: not those that broke off early, unless all did."""
    return rows if len(rows := judged(members, criterion)) else members


def waiting_times(groups: pd.DataFrame, criterion: Criterion) -> tuple[stats.Floats, NDArray[np.bool_]]:
    """The onset, or else the last round in which one could have been seen; and whether there was one."""
    rows = judged(groups, criterion)
    latest = rows["rounds"] - criterion.min_rounds + 1
    return rows["onset"].fillna(latest).to_numpy(np.float64), rows["onset"].notna().to_numpy()


def describe(groups: pd.DataFrame, criterion: Criterion) -> pd.DataFrame:
    return pd.DataFrame([_describe(rows, criterion) for rows in by_condition(groups).values()])


def survival(groups: pd.DataFrame, criterion: Criterion) -> pd.DataFrame:
    rows = [
        (name, int(round_), *estimate)
        for name, members in by_condition(judged(groups, criterion)).items()
        for round_, *estimate in zip(
            *stats.time_to_cooperation(*waiting_times(members, criterion)), strict=True
        )
    ]
    return pd.DataFrame(rows, columns=["condition", "round", "cooperating", "low", "high"])


def compare(groups: pd.DataFrame, players: pd.DataFrame, criterion: Criterion) -> pd.DataFrame:
    members = {name: averaged(rows, criterion) for name, rows in by_condition(groups).items()}
    rows = [
        (first, second, *result)
        for first, second in _comparable(members, players)
        for result in _tests(members[first], members[second], criterion)
    ]
    table = pd.DataFrame(rows, columns=["first", "second", "measure", "test", *_TEST])
    return table.assign(p_holm=stats.holm(table["p"]))


def predictors(groups: pd.DataFrame, criterion: Criterion) -> pd.DataFrame:
    """Whether groups that came to cooperate had responded differently before."""
    rows = []
    for name, members in by_condition(judged(groups, criterion)).items():
        cooperates = members["onset"].notna()
        for measure in "S", "Z", "change_rate":
            yes, no = (stats.known(members.loc[side, measure]) for side in (cooperates, ~cooperates))
            gap, p = stats.compare_means(no, yes)
            rows.append((name, measure, len(yes), len(no), stats.mean(yes)[0], stats.mean(no)[0], *gap, p))
    sides = ["cooperating", "others", "mean_cooperating", "mean_others"]
    return pd.DataFrame(rows, columns=["condition", "measure", *sides, *_TEST])


def _describe(members: pd.DataFrame, criterion: Criterion) -> dict[str, Any]:
    rows = averaged(members, criterion)
    times, reached = waiting_times(rows, criterion)
    cooperating = rows[rows["onset"].notna()]
    episodes = cooperating["episodes"].to_numpy(np.float64, na_value=nan)
    estimates = {
        "cooperating": stats.share(len(cooperating), len(times)),
        **{name: stats.mean(rows[name], within=limits) for name, limits in _MEANS.items()},
        "payoff_gain": stats.mean(rows["late_payoff"] - rows["early_payoff"]),
        "episode_ratio": stats.ratio_of_sums(episodes, cooperating["expected_episodes"]),
    }
    c, d = fit_logistic(episodes) or (nan, nan)
    return {
        **rows.iloc[0][["condition", *conditions.KEY, "players"]].to_dict(),
        "groups": len(members),
        "judged": len(times),
        **{kind: int((rows["cooperation"] == kind).sum()) for kind in ("alternating", "simultaneous")},
        "median_onset": float(np.median(times[reached])) if reached.any() else nan,
        **stats.as_columns(estimates),
        "logistic_c": c,
        "logistic_d": d,
    }


def _comparable(members: dict[str, pd.DataFrame], players: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """Conditions of one game and kind of player. The tests need independent samples, so no shared people."""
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


def _tests(first: pd.DataFrame, second: pd.DataFrame, criterion: Criterion) -> Iterator[tuple[Any, ...]]:
    times = waiting_times(first, criterion), waiting_times(second, criterion)
    if all(len(reached) for _, reached in times):
        gap, p = stats.compare_shares(times[0][1], times[1][1])
        yield "cooperating", "Fisher", *gap, p
        yield "onset", "log-rank", nan, nan, nan, stats.log_rank(*times)
    for name in _COMPARED:
        # Fairness is 1 by definition where the optimum has no better side.
        constant = name == "fairness" and (first[name] == 1).all() and (second[name] == 1).all()
        if first[name].notna().any() and second[name].notna().any() and not constant:
            gap, p = stats.compare_means(first[name], second[name])
            widest = np.ptp(_MEANS[name])
            yield name, "Mann-Whitney", *np.clip(gap, -widest, widest), p
