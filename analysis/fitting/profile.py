"""Intervals from the profile likelihood, for where there are no groups to resample."""

from __future__ import annotations

import numpy as np

from analysis.fitting.ascent import Optimum
from analysis.fitting.likelihood import Likelihood, Problems
from analysis.measures.stats import Z
from analysis.models.base import Floats
from analysis.models.rounds import Index


def profile_interval(likelihood: Likelihood, problems: Problems, best: Optimum, parameter: Index) -> Floats:
    """The values that a likelihood-ratio test does not reject, for one parameter of each problem."""
    interval = np.empty((2, len(problems)))
    whole = np.isin(np.array(likelihood.names)[parameter], likelihood.whole)
    for search, rows in (_by_trying_all, np.flatnonzero(whole)), (_by_halving, np.flatnonzero(~whole)):
        if len(rows):
            interval[:, rows] = search(likelihood, problems.take(rows), best.take(rows), parameter[rows])
    return interval


def _deviation(
    likelihood: Likelihood, problems: Problems, best: Optimum, parameter: Index, rows: Index, values: Floats
) -> Floats:
    """How many standard errors these values are from the estimate, going by the likelihood ratio."""
    found = likelihood.maximise(problems.take(rows).fixing(parameter[rows], values), best.point[rows])
    return np.asarray(np.sqrt(2 * np.maximum(best.value[rows] - found.value, 0)))


def _by_trying_all(likelihood: Likelihood, problems: Problems, best: Optimum, parameter: Index) -> Floats:
    own = np.arange(len(problems)), parameter
    values = np.arange(problems.lower[own].min(), problems.upper[own].max() + 1)
    rows, tried = np.repeat(own[0], len(values)), np.tile(values, len(problems))
    kept = (_deviation(likelihood, problems, best, parameter, rows, tried) <= Z) | (
        tried == best.point[own][rows]
    )
    inside = np.where(kept, tried, np.nan).reshape(-1, len(values))
    return np.array([np.nanmin(inside, axis=1), np.nanmax(inside, axis=1)])


def _by_halving(likelihood: Likelihood, problems: Problems, best: Optimum, parameter: Index) -> Floats:
    own = np.arange(len(problems)), parameter
    rows, centre = np.tile(own[0], 2), np.tile(best.point[own], 2)
    span = np.concatenate([problems.lower[own], problems.upper[own]]) - centre
    # Shares of the way to the bound, and the deviation at each; the outer one starts on the bound.
    inner, at_inner, outer, at_outer = (np.full(len(rows), value) for value in (0.0, 0.0, 1.0, 0.0))
    going, trial = np.flatnonzero(span), outer.copy()
    for _ in range(7):
        if not len(going):
            break
        at = _deviation(likelihood, problems, best, parameter, rows[going], (centre + trial * span)[going])
        for share, deviation, side in (inner, at_inner, at <= Z), (outer, at_outer, at > Z):
            share[going[side]], deviation[going[side]] = trial[going[side]], at[side]
        going = going[(inner[going] < 1) & (np.abs(at - Z) > 0.03)]
        # The deviation is nearly linear in the distance, except by a bound that makes choices impossible.
        step = (Z - at_inner) / np.maximum(at_outer - at_inner, 1e-9)
        trial = inner + np.clip(step, 0.02, 0.9) * (outer - inner)
        trial = np.where((outer == 1) & (inner > 0), (inner + 1) / 2, trial)
    step = np.clip((Z - at_inner) / np.maximum(at_outer - at_inner, 1e-9), 0, 1)
    return np.asarray(centre + (inner + step * (outer - inner)) * span).reshape(2, -1)
