"""The paper's logistic curve for the number of cooperative episodes that cooperation takes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from analysis.measures.choice_arrays import Floats
from analysis.measures.stats import known

# The paper fitted 17. A handful of groups gives any curve at all.
FEWEST_GROUPS = 10


class Logistic(NamedTuple):
    """F(n) = 1 / (1 + c·exp(-d·n))."""

    c: float
    d: float

    def at(self, episodes: ArrayLike) -> Floats:
        return np.asarray(expit(self.d * np.asarray(episodes) - np.log(self.c)))


def cumulative(episodes: ArrayLike) -> tuple[Floats, Floats]:
    """Each observed number of episodes, and the share of groups that needed no more."""
    values = np.asarray(episodes, np.float64)
    observed, groups = np.unique(values[~np.isnan(values)], return_counts=True)
    return observed, np.cumsum(groups) / max(1, groups.sum())


def fit_logistic(episodes: ArrayLike) -> Logistic | None:
    """Least squares on the cooperating groups' episodes, up to their 99th percentile.

    None with too few groups, or fewer than three points, since some curve passes through any two.
    """
    observed, share = cumulative(episodes)
    if len(observed) < 3 or len(known(episodes)) < FEWEST_GROUPS:
        return None
    kept = observed <= np.nanpercentile(np.asarray(episodes, np.float64), 99)
    if kept.sum() < 3:
        return None
    from scipy.optimize import least_squares  # slow to import, and most small studies get no fit

    observed, share = observed[kept], share[kept]
    inner = np.clip(share, 0.01, 0.99)
    start = np.polyfit(observed, np.log(inner / (1 - inner)), 1)

    def misses(line: Floats) -> Floats:
        return np.asarray(expit(line[0] * observed + line[1]) - share)

    def slopes(line: Floats) -> Floats:
        curve = misses(line) + share
        return np.column_stack([observed * curve * (1 - curve), curve * (1 - curve)])

    fit = least_squares(misses, start, slopes, method="lm")
    slope, intercept = fit.x
    return Logistic(float(np.exp(-intercept)), float(slope)) if fit.success and intercept > -700 else None
