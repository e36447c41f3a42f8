"""The report's comparison of the data with the learning model and its rivals."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from analysis.data.play import Dataset
from analysis.fitting import fit_sentences
from analysis.fitting.band_sentences import misses, plain_comparison
from analysis.fitting.fit import MAX_MEMORY, fit_record
from analysis.fitting.record import Record
from analysis.fitting.thinning import thinned
from analysis.measures.cooperation import DEFAULT_CRITERION, Criterion
from analysis.models.catalogue import BUILT_IN
from analysis.models.helbing import PAPER, Helbing
from analysis.output.saving import strict
from analysis.report import model_figures, model_summary, model_tables
from analysis.report.blocks import Block, Bullets, Heading, Later, Note, Text, Widget
from analysis.report.replay.games import Fitted
from analysis.support.phrases import counted

_STUDIES, _RESAMPLES, _MOST_CONDITIONS = 200, 400, 4
_INTRODUCTION = (
    "The paper's agents keep one response for each situation: their own last choice, and how many chose 1. "
    "They flip it with the chance q when it has paid less than their aspiration, the mean of the last few "
    "payoffs (the memory). They also flip it at random, with a chance from nu0 to about nu1 that grows as "
    "the aspiration falls. Here the recorded choices are replayed through that rule, and through its rivals."
)
_CONVENTION = (
    "One rival stands beside it throughout. In turnlab's convention model, players search by habit until an "
    "optimal round suggests a convention, such as taking turns, and then act together until it breaks down. "
    "The manual's page on fitting explains its parameters."
)


@dataclass(frozen=True)
class ModelSection:
    blocks: list[Block]
    findings: list[tuple[str, str]]
    summary: dict[str, Any]
    answer: str  # with the pictures, for the first screen
    pictures: list[Widget]
    method: str  # for the methods paragraph
    fitted: list[Fitted]  # for the replay


def without_model(cause: str) -> ModelSection:
    """The replay then runs the paper's own values."""
    text = f"No model was fitted. {cause}"
    unfitted = Fitted("the paper's model, with its own values", Helbing, PAPER)
    return ModelSection([Text(text)], [], {}, text, [], "", [unfitted])


def model_section(
    dataset: Dataset,
    *,
    include_automatic: bool = False,
    criterion: Criterion = DEFAULT_CRITERION,
    seed: int = 0,
    pdf: bool = True,
    offer: Callable[[Later], object] = lambda _: None,
) -> ModelSection:
    """`offer` is told of a figure that can be drawn while the models still play."""
    plays, remark = thinned(dataset.plays, include_automatic=include_automatic, seed=seed)
    if not plays and remark:
        return without_model(remark)
    record = Record(plays, include_automatic=include_automatic)
    by = "treatment" if 1 < record.seats["condition"].nunique() <= _MOST_CONDITIONS else None
    models = list(BUILT_IN.values())
    result = fit_record(dataset, record, models, by, {}, MAX_MEMORY, _RESAMPLES, seed, sparing=True)
    calibration = Later(
        partial(model_figures.calibration, result.calibration(), ["paper", *result._shown], pdf)
    )
    offer(calibration)
    bands = result.bands(studies=_STUDIES, criterion=criterion, seed=seed)
    blocks: list[Block] = [
        Text(_INTRODUCTION),
        Text(_CONVENTION),
        *([Note(remark)] if remark else []),
        *_bands(bands, own_values=by is not None, pdf=pdf),
        Heading("Which model predicts the next choice best?"),
        Text(" ".join([fit_sentences.scope(record), *result.verdict])),
        model_tables.ranking(result),
        calibration,
        Heading("Estimates"),
        *model_tables.estimates(result, _RESAMPLES),
        Bullets(result.notes),
    ]
    lead, rest = fit_sentences.headline(result.comparison)
    unguided = " No model knows of the advice." * any(play.advice is not None for play in plays)
    telling = len(bands) > 0 and bool(record.scored.sum() >= model_summary.FEWEST_CHOICES)
    opening = [("The model's own play.", plain_comparison(bands))] * telling
    method = model_summary.method(
        result, record, resamples=_RESAMPLES, studies=_STUDIES * bool(len(bands)), sampled=bool(remark)
    )
    return ModelSection(
        blocks=blocks,
        findings=[*opening, (lead, f"{rest}{unguided} {remark}".strip())],
        summary=result.to_dict() | strict({"bands": bands.to_dict("records"), "subsample": remark or None}),
        answer=model_summary.answer(bands, int(record.scored.sum())) + unguided,
        pictures=list(model_summary.pictures(bands, sampled=bool(remark))),
        method=" ".join([*method, f"The random seed was {seed}."]),
        fitted=model_summary.fitted(result),
    )


def _bands(bands: pd.DataFrame, *, own_values: bool, pdf: bool) -> Iterator[Block]:
    yield Heading("Does the model, left to itself, play like these groups?")
    if bands.empty:
        yield Text("This is left out: agents or timeouts played a large part in every group.")
        return
    yield Text(
        "Predicting the next choice is one test; producing the whole game is another. Each model played "
        f"{_STUDIES} simulated studies with the same games, groups and rounds"
        f"{', using the estimates of each condition where it has them' * own_values}. "
        + plain_comparison(bands)
    )
    yield Bullets(list(misses(bands)))
    sizes = bands.groupby("condition", sort=False)["groups"].first()
    shown = sizes.nlargest(_MOST_CONDITIONS).index
    if len(shown) < len(sizes):
        yield Note(f"The {len(shown)} largest of {len(sizes):,} conditions are shown; summary.json has all.")
    for number, condition in enumerate((name for name in sizes.index if name in shown), 1):
        where = f"{condition} ({counted(sizes[condition], 'group')})"
        own = bands[bands["condition"] == condition]
        yield Later(partial(model_figures.bands, own, where, number, pdf))
        yield model_tables.band_table(own, where)
