"""The report's comparison of the data with the learning model and its rivals."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from analysis.figures import style
from analysis.fitting import findings, tables
from analysis.fitting.bands import MEASURES
from analysis.fitting.plots import bands_figure, draw_calibration, label
from analysis.fitting.record import Record
from analysis.fitting.results import Fit
from analysis.fitting.run import MAX_MEMORY, fit_record
from analysis.fitting.samples import FEWEST_UNITS, POOLED
from analysis.fitting.thinning import thinned
from analysis.measures.cooperation import DEFAULT_CRITERION, Criterion
from analysis.models.catalogue import BUILT_IN, title
from analysis.models.helbing import PAPER, Helbing
from analysis.play import Dataset
from analysis.report.blocks import Block, Bullets, Chart, Heading, Note, Table, Text, Widget
from analysis.report.pictures import Bar, Bars, Tone
from analysis.report.replay.games import Fitted
from analysis.saving import strict
from analysis.stats import Estimate
from analysis.wording import MISSING, counted, decimal, listed, percent, places_for

_STUDIES, _RESAMPLES, _MOST_CONDITIONS = 200, 400, 4
_TONES: dict[str, Tone] = {"paper": "paper", Helbing.name: "model"}
_BY_CHANCE = "Even a true model misses 1 in 20, and related measures tend to miss together."
_INTRODUCTION = (
    "The paper's agents keep one response for each situation: their own last choice, and how many chose 1. "
    "They flip it with the chance q when it has paid less than their aspiration, the mean of the last few "
    "payoffs (the memory). They also flip it at random, with a chance from nu0 to about nu1 that grows as "
    "the aspiration falls. Here the recorded choices are replayed through that rule, and through four rivals."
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
) -> ModelSection:
    plays, remark = thinned(dataset.plays, include_automatic=include_automatic, seed=seed)
    if not plays and remark:
        return without_model(remark)
    record = Record(plays, include_automatic=include_automatic)
    by = "treatment" if 1 < record.seats["condition"].nunique() <= _MOST_CONDITIONS else None
    models = list(BUILT_IN.values())
    result = fit_record(dataset, record, models, by, {}, MAX_MEMORY, _RESAMPLES, seed, sparing=True)
    bands = result.bands(studies=_STUDIES, criterion=criterion, seed=seed)
    blocks: list[Block] = [
        Text(_INTRODUCTION),
        *([Note(remark)] if remark else []),
        Heading("Which model predicts the next choice best?"),
        Text(" ".join([findings.scope(record), *result.verdict])),
        _ranking(result),
        _estimates(result),
        Bullets(result.notes),
        _calibration(result, pdf),
        *_bands(bands, own_values=by is not None, pdf=pdf),
    ]
    lead, rest = findings.headline(result.comparison)
    if any(play.advice is not None for play in plays):
        rest += " No model knows of the advice that groups were given."
    opening = [(lead, f"{rest} {remark}".strip())]
    if len(bands):
        opening.append(("Left to play by itself,", f"{_within(bands)} {_BY_CHANCE}"))
    summary = result.to_dict() | strict({"bands": bands.to_dict("records"), "subsample": remark or None})
    method = _method(result, bands, by, remark, seed)
    return ModelSection(
        blocks, opening, summary, " ".join(opening[0]), list(_pictures(bands)), method, _fitted(result)
    )


def _fitted(result: Fit) -> list[Fitted]:
    fitted = []
    for name in (name for name in (Helbing.name, "convention") if name in result._models):
        own = result.estimates[(result.estimates["model"] == name) & (result.estimates["by"] != POOLED)]
        by_condition = {sample: result.values(name, sample=sample) for sample in own["sample"].unique()}
        fitted.append(
            Fitted(f"{title(name)}, fitted", result._models[name], result.values(name), by_condition)
        )
    return fitted


def _method(result: Fit, bands: pd.DataFrame, by: str | None, remark: str, seed: int) -> str:
    rivals = listed(title(name) for name in result._models if name != Helbing.name)
    pooled = result.comparison[result.comparison["by"] == POOLED].iloc[0]
    units = int(pooled["units"])
    sentences = [
        "We fitted the learning model of Helbing, Schönhof, Stark and Hołyst (2005) by maximum likelihood to "
        f"{counted(int(pooled['choices']), 'choice')} after the first round"
        + ", pooled and for each condition" * bool(by)
        + f", with a memory of up to {MAX_MEMORY} rounds.",
        "These choices were a sample of the data." * bool(remark),
        f"Its 95% intervals came from {_RESAMPLES} bootstrap resamples of the {units:,} independent units"
        + f", or from the profile likelihood in a condition with fewer than {FEWEST_UNITS}."
        * _profiled(result)
        + "." * (not _profiled(result))
        if units >= FEWEST_UNITS
        else "Its 95% intervals came from the profile likelihood.",
        f"We compared it with {rivals} by BIC"
        + " and by the likelihood of held-out groups" * (units > 1)
        + ".",
        f"To see how it plays by itself, we simulated {_STUDIES} studies of the same design."
        * bool(len(bands)),
        f"The random seed was {seed}.",
    ]
    return " ".join(filter(None, sentences))


def _profiled(result: Fit) -> bool:
    return bool((result.comparison["units"] < FEWEST_UNITS).any())


def _pictures(bands: pd.DataFrame) -> Iterator[Bars]:
    """The data beside each model's own play. Over several conditions, means weighted by their groups."""
    for measure, name in ("cooperation", "Groups that came to cooperate"), ("efficiency", "Optimal rounds"):
        rows = bands[(bands["measure"] == measure) & bands["observed"].notna()]
        if rows.empty:
            continue
        alone, bars = rows["condition"].nunique() == 1, []
        for model, own in rows.groupby("model", sort=False):
            seen, *band = np.average(
                own[["observed", "median", "low", "high"]], axis=0, weights=own["groups"]
            )
            bars.append(
                Bar(label(str(model)), Estimate(*band[: 3 if alone else 1]), _TONES.get(str(model), "rival"))
            )
        yield Bars(name + ", with 95% bands" * alone, [Bar("These groups", Estimate(seen)), *bars])
        return


def _ranking(result: Fit) -> Table:
    table = tables.ranking(result.comparison[result.comparison["by"] == POOLED])
    table["Model"] = [title(name, capital=True) for name in table["Model"]]
    caption = (
        "The models, best first. Lower BIC and higher log-likelihood are better; gaps are to the best. "
        "Held out is the log-likelihood of each group under parameters fitted to others, and ± is a standard "
        "error over groups. BIC takes choices as independent: where the two disagree, trust the held-out gap."
    )
    return Table(table.columns.tolist(), table.to_numpy().tolist(), caption, name="models")


def _estimates(result: Fit) -> Table:
    shown = result.estimates[result.estimates["model"].isin(result._shown)]
    rows = []
    for model, of_model in shown.groupby("model", sort=False):
        for place, (name, own) in enumerate(of_model.groupby("parameter", sort=False)):
            paper = f"{PAPER[str(name)]:g}" if model == Helbing.name else ""
            cells = [
                tables.value(row, "estimate")
                + "\n"
                + ", ".join(filter(None, [tables.interval(row), row["status"]]))
                for row in own.to_dict("records")
            ]
            rows.append(["" if place else title(str(model), capital=True), str(name), paper, *cells])
    samples = shown.drop_duplicates(["by", "sample"])["sample"].tolist()[1:]
    header = ["Model", "Parameter", "In the paper", "All groups" if samples else "Estimate", *samples]
    caption = (
        f"Maximum-likelihood estimates. Their 95% intervals come from {_RESAMPLES} resamples of the groups, "
        f"or from the profile likelihood where there are fewer than {FEWEST_UNITS}."
    )
    return Table(header, rows, caption, labels=2, name="parameters")


def _calibration(result: Fit, pdf: bool) -> Chart:
    rival = next(name for name in result.comparison["model"] if name != Helbing.name)
    table = result.calibration()
    with style.styled():
        figure, axes = style.panels(1, 3, height=2.5, sharey=True)
        for ax, model in zip(axes, ["paper", Helbing.name, rival], strict=True):
            draw_calibration(ax, table, model).label_outer()
    caption = (
        "Calibration: choices binned by the chance that a model gave to choice 1. A model whose chances "
        "mean what they say lies on the diagonal. Larger dots hold more choices; lines are 95% intervals "
        "over groups."
    )
    return Chart.of(figure, "model-calibration", caption, pdf=pdf)


def _bands(bands: pd.DataFrame, *, own_values: bool, pdf: bool) -> Iterator[Block]:
    yield Heading("Does the model, left to itself, play like these groups?")
    if bands.empty:
        yield Text("This is left out: agents or timeouts played a large part in every group.")
        return
    yield Text(
        "Predicting the next choice is one test; producing the whole game is another. Each model played "
        f"{_STUDIES} simulated studies with the same games, groups and rounds"
        f"{', with the estimates of each condition' * own_values}. Left to play by itself, {_within(bands)} "
        + _BY_CHANCE
    )
    sizes = bands.groupby("condition", sort=False)["groups"].first()
    shown = sizes.nlargest(_MOST_CONDITIONS).index
    if len(shown) < len(sizes):
        yield Note(f"The {len(shown)} largest of {len(sizes):,} conditions are shown; summary.json has all.")
    for number, condition in enumerate((name for name in sizes.index if name in shown), 1):
        where = f"{condition} ({counted(sizes[condition], 'group')})"
        caption = (
            f"The data within the models' bands: {where}. Cooperation is the share of groups that reach it; "
            "the onset, and the mean number of episodes up to it, are theirs. Payoffs are means per round, "
            "over the first and last 50 rounds or the halves of a shorter game."
        )
        yield Chart.of(bands_figure(bands, condition), f"model-bands-{number}", caption, pdf=pdf)
        yield _band_table(bands[bands["condition"] == condition], where)


def _band_table(bands: pd.DataFrame, where: str) -> Table:
    rows = []
    for measure, own in bands.groupby("measure", sort=False):
        places = min(2, places_for(np.nan_to_num(own[["observed", "low", "high"]].abs().to_numpy()).max()))
        text = {
            name: [
                percent(v) if measure in ("cooperation", "efficiency") else decimal(v, places)
                for v in own[name]
            ]
            for name in ("observed", "low", "high")
        }
        outside = own["within"].eq(False).fillna(False)
        cells = [
            MISSING if low == MISSING else f"{'✗ ' if out else ''}{low} to {high}"
            for low, high, out in zip(text["low"], text["high"], outside, strict=True)
        ]
        rows.append([MEASURES[str(measure)], text["observed"][0], *cells])
    header = ["Measure", "Observed", *map(label, bands["model"].unique())]
    return Table(header, rows, f"The bands in numbers: {where}. ✗ marks one that misses the data.")


def _within(bands: pd.DataFrame) -> str:
    counts = {
        str(model): f"{own['within'].sum()} of {own['within'].count()}"
        for model, own in bands.groupby("model", sort=False)
    }
    paper, fitted = counts.pop("paper"), counts.pop(Helbing.name)
    rival = "".join(f"; with {title(model)}, {count}" for model, count in counts.items())
    outside = bands[(bands["model"] == Helbing.name) & bands["within"].eq(False).fillna(False)]
    missed = [name.replace("_", " ") for name in MEASURES if name in set(outside["measure"])]
    conditions = bands["condition"].nunique()
    over = f" over {conditions} conditions" * (conditions > 1)
    somewhere = "in at least one " * (conditions > 1)
    return (
        f"the fitted model reproduces {fitted} measures{over}, in that they lie within its 95% band"
        f"{f'; {somewhere}it misses {listed(missed)}' if missed else ''}. "
        f"With the paper's own values it is {paper}{rival}."
    )
