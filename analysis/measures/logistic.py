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
_MOST_STEPS = 500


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
    line = _closest_line(observed[kept], share[kept])
    return None if line is None or line[1] <= -700 else Logistic(float(np.exp(-line[1])), float(line[0]))


def _closest_line(observed: Floats, share: Floats) -> Floats | None:
    """The slope and intercept of the logit, by Levenberg and Marquardt's method.

    Importing `scipy.optimize` for this would take a tenth of a report's time.
    """
    inner, design = np.clip(share, 0.01, 0.99), np.vander(observed, 2)
    line, damping = np.polyfit(observed, np.log(inner / (1 - inner)), 1), 1e-3
    for _ in range(_MOST_STEPS):
        curve = expit(design @ line)
        slopes = design * (curve * (1 - curve))[:, None]
        bend = slopes.T @ slopes
        step = np.linalg.lstsq(bend + damping * np.diag(bend.diagonal()), slopes.T @ (share - curve))[0]
        if (abs(step) <= 1e-8 * abs(line) + 1e-12).all():
            return line
        better = np.sum((expit(design @ (line + step)) - share) ** 2) < np.sum((curve - share) ** 2)
        line, damping = (line + step, damping / 3) if better else (line, damping * 10)
    return None
