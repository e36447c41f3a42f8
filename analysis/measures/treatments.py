"""Estimates by condition. Each group counts once in a value, and each unit once in its interval."""

from __future__ import annotations

from math import inf, nan
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.measures import conditions, stats
from analysis.measures.cooperation import Criterion
from analysis.measures.endings import ENDINGS
from analysis.measures.logistic import fit_logistic
from analysis.measures.units import Sample, count_units, unit_codes

_SHARE = (0.0, 1.0)
_PAYOFFS = ("mean_payoff", "early_payoff", "late_payoff")
_MEANS = (
    *("efficiency", "fairness", "turn_taking", "change_rate", "S", "Z", *_PAYOFFS),
    *("share_one", "compliance", "net_charge", "payoff_gain"),
)
ENDING_COLUMNS = {ending: ending.replace(" ", "_").replace("none", "no_ending") for ending in ENDINGS}


def by_condition(groups: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {str(name): rows for name, rows in groups.groupby("condition", sort=False)}


def judged(groups: pd.DataFrame, criterion: Criterion) -> pd.DataFrame:
    """The groups that played long enough to show persistent cooperation."""
    return groups[groups["rounds"] >= criterion.min_rounds]


def short_by_design(members: pd.DataFrame, criterion: Criterion) -> bool:
    """Whether a condition's short games are its rule, as among supergames, and not groups that broke off."""
    long = len(judged(members, criterion))
    return not long or (recurs(members) and 2 * long < len(members))


def averaged(members: pd.DataFrame, criterion: Criterion) -> pd.DataFrame:
    """The groups of a condition that enter its means: not those that broke off early."""
    return members if short_by_design(members, criterion) else judged(members, criterion)


def waiting_times(groups: pd.DataFrame, criterion: Criterion) -> tuple[stats.Floats, NDArray[np.bool_]]:
    """The onset, or else the last round in which one could have been seen; and whether there was one."""
    rows = judged(groups, criterion)
    latest = rows["rounds"] - criterion.min_rounds + 1
    return rows["onset"].fillna(latest).to_numpy(np.float64), rows["onset"].notna().to_numpy()


def values_of(rows: pd.DataFrame, measure: str) -> stats.Floats:
    if measure == "payoff_gain":
        return values_of(rows, "late_payoff") - values_of(rows, "early_payoff")
    column = rows["onset"].notna() if measure == "cooperating" else rows[measure]
    return np.asarray(column.to_numpy(np.float64, na_value=nan), np.float64)


def sample_of(rows: pd.DataFrame, measure: str, criterion: Criterion) -> Sample:
    """Supergames differ in length by design, and there the share of a choice is over all the choices."""
    if measure == "cooperating":
        rows = judged(rows, criterion)
    weighted = measure == "share_one" and recurs(rows)
    return Sample.of(rows, values_of(rows, measure), rows["rounds"] if weighted else None)


def range_of(rows: pd.DataFrame, measure: str) -> tuple[float, float]:
    """The values that these groups' mean can take at all. No interval reaches beyond them."""
    if measure not in (*_PAYOFFS, "payoff_gain"):
        return {"S": (-1.0, 1.0), "net_charge": (-inf, inf)}.get(measure, _SHARE)
    low, high = float(rows["lowest_payoff"].min()), float(rows["highest_payoff"].max())
    return (low - high, high - low) if measure == "payoff_gain" else (low, high)


def estimate_of(rows: pd.DataFrame, measure: str, criterion: Criterion) -> stats.Estimate:
    sample = sample_of(rows, measure, criterion)
    return sample.share() if measure == "cooperating" else sample.mean(range_of(rows, measure))


def ratio_of(rows: pd.DataFrame, top: stats.Floats, bottom: str) -> stats.Estimate:
    sample = Sample.of_counts(rows, top, values_of(rows, bottom))
    return stats.ratio_of_sums(sample.totals, sample.weights)


def describe(groups: pd.DataFrame, criterion: Criterion) -> pd.DataFrame:
    return pd.DataFrame([_describe(rows, criterion) for rows in by_condition(groups).values()])


def survival(groups: pd.DataFrame, criterion: Criterion) -> pd.DataFrame:
    rows = [
        (name, int(round_), *estimate)
        for name, members in by_condition(judged(groups, criterion)).items()
        for round_, *estimate in zip(
            *stats.time_to_cooperation(*waiting_times(members, criterion), unit_codes(members)), strict=True
        )
    ]
    return pd.DataFrame(rows, columns=["condition", "round", "cooperating", "low", "high"])


def recurs(rows: pd.DataFrame) -> bool:
    """Whether people play several of these games."""
    return bool(rows["match"].notna().any() or rows["unit"].notna().any())


def _describe(members: pd.DataFrame, criterion: Criterion) -> dict[str, Any]:
    rows = averaged(members, criterion)
    times, reached = waiting_times(rows, criterion)
    cooperating = rows[rows["onset"].notna()]
    episodes = values_of(cooperating, "episodes")
    estimates = {
        **{name: estimate_of(rows, name, criterion) for name in ("cooperating", *_MEANS)},
        "episode_ratio": ratio_of(cooperating, episodes, "expected_episodes"),
    }
    c, d = fit_logistic(episodes) or (nan, nan)
    endings = rows["ending"].value_counts()
    returned = Sample.of_counts(rows, values_of(rows, "offers_returned"), values_of(rows, "offers"))
    return {
        **{name: rows[name].iloc[0] for name in ("condition", *conditions.KEY, "players")},
        "groups": len(members),
        "judged": len(times),
        **{kind: int((rows["cooperation"] == kind).sum()) for kind in ("alternating", "simultaneous")},
        "median_onset": float(np.median(times[reached])) if reached.any() else nan,
        **stats.as_columns(estimates),
        "logistic_c": c,
        "logistic_d": d,
        "units": count_units(rows),
        **{column: int(endings.get(ending, 0)) for ending, column in ENDING_COLUMNS.items()},
        "too_late": int(rows["too_late"].sum()),
        "lapsed": int(rows["lapse"].count()),
        "offers": returned.weights.sum() if returned.groups else nan,
        **stats.as_columns({"return_rate": returned.mean(_SHARE)}),
    }
