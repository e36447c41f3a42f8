"""`analysis.fit`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Literal

import numpy as np
import pandas as pd

from analysis.data.play import Data, Dataset
from analysis.fitting.comparison import compare
from analysis.fitting.convention_likelihood import ConventionLikelihood
from analysis.fitting.estimates import estimate, tabulate
from analysis.fitting.fitted import Fit
from analysis.fitting.helbing_likelihood import HelbingLikelihood
from analysis.fitting.likelihood import Likelihood, Problems
from analysis.fitting.lookup_likelihood import LookupLikelihood
from analysis.fitting.median_player import median_player
from analysis.fitting.q_learning_likelihood import QLearningLikelihood
from analysis.fitting.record import Record
from analysis.fitting.samples import POOLED, Samples
from analysis.fitting.stepwise_likelihood import StepwiseLikelihood
from analysis.learning.rule import Start
from analysis.models.base import Model, ModelLike
from analysis.models.catalogue import rivals_from
from analysis.models.convention import Convention
from analysis.models.helbing import Helbing
from analysis.models.lookup import Lookup
from analysis.models.q_learning import QLearning
from analysis.reading import as_dataset
from analysis.support.errors import InputError, whole_number

MAX_MEMORY = 20
_MOST_MEMORY, _FEWEST_RESAMPLES, _MOST_RESAMPLES = 1000, 100, 100_000


def fit(
    data: Data,
    *,
    by: Literal["treatment", "player"] | None = None,
    rivals: ModelLike | Iterable[ModelLike] = "all",
    fixed: Mapping[str, float] | None = None,
    max_memory: int = MAX_MEMORY,
    resamples: int = 1000,
    start: Start | None = None,
    include_automatic: bool = False,
    seed: int = 0,
) -> Fit:
    """Fit the paper's model and its rivals by maximum likelihood, and rank them.

    The pooled fit is always made; `by` adds one for each treatment or player. `rivals` holds names, `Model`
    classes and .py files, with "all" for the built-in ones. `fixed` holds parameters that are not to be
    fitted, as in {"memory": 2}. `resamples=0` leaves out the intervals. `start` replaces the first responses
    of the paper's model, which otherwise starts on the choice that can pay most, whatever its name.
    """
    if by not in (None, "treatment", "player"):
        raise InputError(f"A fit is by 'treatment' or by 'player', not {by!r:.40}. Leave it out to pool all.")
    if whole_number("max_memory", max_memory, 1) > _MOST_MEMORY:
        raise InputError(f"max_memory can be {_MOST_MEMORY:,} at most. Fix the memory to try a longer one.")
    if whole_number("resamples", resamples, 0) and not _FEWEST_RESAMPLES <= resamples <= _MOST_RESAMPLES:
        raise InputError(
            f"resamples must be from {_FEWEST_RESAMPLES} to {_MOST_RESAMPLES:,}, or 0 for no intervals."
        )
    whole_number("seed", seed, 0)
    models = [Helbing.starting(start), *rivals_from(rivals)]
    dataset = as_dataset(data)
    record = Record(dataset.plays, include_automatic=include_automatic)
    return fit_record(dataset, record, models, by, fixed or {}, max_memory, resamples, seed)


def fit_record(
    dataset: Dataset,
    record: Record,
    models: Sequence[type[Model]],
    by: str | None,
    fixed: Mapping[str, float],
    max_memory: int,
    resamples: int,
    seed: int,
    *,
    sparing: bool = False,
) -> Fit:
    """`sparing` saves time on rivals: only one that wins gets intervals (pooled).

    A fit `by` is then made only for that one, the paper's model and the convention model.
    """
    _require_choices(record)
    bounds = _bounds(models, record.sizes, fixed, max_memory)
    entrants = [(likelihood_of(model, record), own) for model, own in zip(models, bounds, strict=True)]
    splits = [Samples.of(record, split) for split in (POOLED, by) if split]
    estimates, comparisons = [], []
    for samples in splits:
        fitted = []
        if samples.by == "player":  # a group's state has the group's parameters
            entrants = [entrant for entrant in entrants if not entrant[0].model.group_states]
        for likelihood, (lower, upper) in entrants:
            problems = Problems(samples.weights, *(np.tile(b, (len(samples), 1)) for b in (lower, upper)))
            fitted.append((likelihood, estimate(likelihood, problems)))
        comparisons.append(compare(fitted, samples, seed))
        leading = Helbing.name, comparisons[0]["model"].iloc[0]
        for likelihood, found in fitted:
            wanted = not sparing or likelihood.model.name in (
                leading if samples.by == POOLED else leading[:1]
            )
            if likelihood.names:
                estimates.append(tabulate(likelihood, found, samples, resamples * wanted, seed))
            if likelihood.names and samples.by == "player":
                estimates.append(median_player(estimates[-1], samples, splits[0], resamples, seed))
        entrants = [
            entrant
            for entrant in entrants
            if not sparing or entrant[0].model.name in (*leading, Convention.name)
        ]
    return Fit(
        data=dataset,
        estimates=pd.concat(estimates, ignore_index=True),
        comparison=pd.concat(comparisons, ignore_index=True),
        _models={model.name: model for model in models},
        _samples=splits[-1],
    )


def _require_choices(record: Record) -> None:
    if all(play.rounds < 2 for play in record.plays):
        raise InputError(
            "There is nothing to fit: round 1 is not scored, and no group played a second round."
        )
    if not record.scored.any():
        raise InputError(
            "There is nothing to fit: timeouts or agents made every choice after round 1. "
            "To score theirs, give --include-automatic (in Python, include_automatic=True)."
        )


def likelihood_of(model: type[Model], record: Record) -> Likelihood:
    if issubclass(model, Helbing):
        return HelbingLikelihood(model, record)
    if model is Convention:
        return ConventionLikelihood(model, record)
    if model is QLearning:
        return QLearningLikelihood(model, record)
    if issubclass(model, Lookup):
        return LookupLikelihood(model, record)
    return StepwiseLikelihood(model, record)


def _bounds(
    models: Sequence[type[Model]], sizes: list[int], fixed: Mapping[str, float], max_memory: int
) -> list[np.ndarray]:
    """For each model, its lower and its upper bounds. `model.name` fixes a parameter in that model alone."""
    if not isinstance(fixed, Mapping):
        raise InputError(f"fixed must map names to numbers, as in {{'memory': 2}}, not {fixed!r:.60}.")
    bounds, known = [], []
    for model in models:
        ranges = dict(model.ranges(sizes))
        for name, (low, high) in ranges.items():
            known += [name, f"{model.name}.{name}"]
            value = fixed.get(known[-1], fixed.get(name))
            whole = name == "memory" and issubclass(model, Helbing)
            if value is not None:
                if not isinstance(value, Real) or not low <= float(value) <= high or (whole and value % 1):
                    kind = "a whole number" if whole else "a number"
                    raise InputError(
                        f"{name} can be fixed at {kind} from {low:,} to {high:,}, not at {value!r:.40}."
                    )
                ranges[name] = float(value), float(value)
            elif whole:
                ranges[name] = low, max_memory
        bounds.append(np.array(list(ranges.values()), np.float64).reshape(-1, 2).T)
    if unknown := [name for name in fixed if name not in known]:
        raise InputError(
            f"No model has the parameter {unknown[0]!r:.40}. They have: {', '.join(known[::2])}."
        )
    return bounds
