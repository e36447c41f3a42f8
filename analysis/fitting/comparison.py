"""Ranking models: by BIC, and by how well they predict groups that they were not fitted to."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from analysis.fitting.estimates import Estimates
from analysis.fitting.likelihood import Likelihood
from analysis.fitting.prediction import chances_of_choices, predict, score
from analysis.fitting.samples import Samples
from analysis.models.base import Floats

FOLDS = 10


def compare(fitted: Sequence[tuple[Likelihood, Estimates]], samples: Samples, seed: int) -> pd.DataFrame:
    """A row for each sample and model."""
    record, total = samples.record, samples.weights
    choices = total @ record.scored
    predicted = np.array(
        [_held_out(likelihood, estimates, samples, seed) for likelihood, estimates in fitted]
    )
    held_out = np.where(samples.units > 1, (total @ predicted.T).T, np.nan)
    leader = np.nan_to_num(held_out).argmax(axis=0)[samples.of_seat]
    behind = predicted - predicted[leader, np.arange(len(leader))]

    tables = []
    for k, (likelihood, estimates) in enumerate(fitted):
        by_seat = likelihood.by_seat(estimates.best.point, samples.of_seat)
        possible, impossible = (total @ sums for sums in score(likelihood.model, record, by_seat))
        log_likelihood = np.where(impossible > 0, -np.inf, possible)
        parameters = likelihood.in_play(estimates.problems).sum(axis=1)
        columns = {
            "by": samples.by,
            "sample": samples.labels,
            "model": likelihood.model.name,
            "parameters": parameters,
            "choices": choices.astype(np.int64),
            "units": samples.units,
            "log_likelihood": log_likelihood,
            "impossible": impossible.astype(np.int64),
            "log_likelihood_of_possible": possible,
            "bic": parameters * np.log(choices) - 2 * log_likelihood,
            "held_out": held_out[k],
            "held_out_gap": held_out[k] - held_out.max(axis=0),
            "held_out_error": _error_of_sum(behind[k], samples),
            "converged": estimates.best.converged,
        }
        tables.append(pd.DataFrame(columns))
    table = pd.concat(tables).rename_axis("position").sort_values(["position", "bic"], kind="stable")
    by_sample = table.round(6).groupby("position")
    after_bic = list(table).index("bic") + 1
    table.insert(after_bic, "bic_gap", table["bic"] - table.groupby("position")["bic"].transform("min"))
    table.insert(after_bic + 1, "bic_rank", by_sample["bic"].rank(method="min").astype("Int64"))
    rank = by_sample["held_out"].rank(method="min", ascending=False).astype("Int64")
    table.insert(list(table).index("converged"), "held_out_rank", rank)
    return table.reset_index(drop=True)


def _held_out(likelihood: Likelihood, estimates: Estimates, samples: Samples, seed: int) -> Floats:
    """Each seat's log-likelihood under parameters fitted to the other folds of its sample."""
    record, random = samples.record, np.random.default_rng(seed)
    fold_of_seat = np.zeros(len(record.scored), np.intp)
    sample_of_fold: list[int] = []
    training: list[np.ndarray] = []
    for sample in np.flatnonzero(samples.units > 1):
        seats = np.flatnonzero(samples.of_seat == sample)
        fold = random.permutation(samples.units[sample])[samples.unit_of_seat[seats]] % FOLDS
        fold_of_seat[seats] = len(training) + fold
        training += [seats[fold != k] for k in range(fold.max() + 1)]
        sample_of_fold += [int(sample)] * (fold.max() + 1)
    if not training:
        return np.zeros(len(record.scored))
    starts, columns = np.cumsum([0, *map(len, training)]), np.concatenate(training)
    weights = sparse.csr_array((np.ones(len(columns)), columns, starts), (len(training), len(record.scored)))
    problems = estimates.problems.weighted(weights, np.array(sample_of_fold))
    points = likelihood.maximise(problems, estimates.best.point[sample_of_fold]).point
    chances = chances_of_choices(
        record, predict(likelihood.model, record, likelihood.by_seat(points, fold_of_seat))
    )
    # n choices cannot show that something never happens. Without this, one surprise would cost infinity.
    seen = (weights @ record.scored)[fold_of_seat]
    return record.by_seat(
        [
            np.log((seen[b.seats] * p + 0.5) / (seen[b.seats] + 1))
            for b, p in zip(record.blocks, chances, strict=True)
        ]
    )


def _error_of_sum(by_seat: Floats, samples: Samples) -> Floats:
    """The standard error of each sample's sum, from the spread between its units."""
    inside = samples.of_seat >= 0
    by_unit = (
        pd.Series(by_seat[inside]).groupby([samples.of_seat[inside], samples.unit_of_seat[inside]]).sum()
    )
    return np.asarray(by_unit.groupby(level=0).std().to_numpy() * np.sqrt(samples.units))
