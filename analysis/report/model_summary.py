"""The fit as other parts of the report need it: the first screen, the methods paragraph and the replay."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.fitting.band_sentences import plain_comparison, plain_rows
from analysis.fitting.fit import MAX_MEMORY
from analysis.fitting.fit_figures import label
from analysis.fitting.fitted import Fit
from analysis.fitting.record import Record
from analysis.fitting.samples import FEWEST_UNITS, POOLED
from analysis.measures.stats import Estimate
from analysis.models.catalogue import title
from analysis.models.convention import Convention
from analysis.models.helbing import Helbing
from analysis.report.html_pictures import Bar, Bars, Tone
from analysis.report.replay.games import Fitted
from analysis.support.phrases import counted, listed

FEWEST_CHOICES = 100
_TONES: dict[str, Tone] = {"paper": "paper", Helbing.name: "model"}


def answer(bands: pd.DataFrame, choices: int) -> str:
    """Does the model behave like them? There is no plain yes, since a band may be too wide to miss."""
    if (rows := plain_rows(bands)).empty:
        return "That was not simulated, since agents or timeouts played a large part in every group."
    if choices < FEWEST_CHOICES:
        return f"That cannot be told from {counted(choices, 'choice')}, which leave the model's values open."
    outside = rows["within"][rows["model"] == Helbing.name].eq(False).fillna(False)
    return "No. " * bool(outside.mean() > 0.5) + plain_comparison(bands)


def pictures(bands: pd.DataFrame, *, sampled: bool) -> Iterator[Bars]:
    """The numbers of `answer`. The bands of several conditions do not add up to one."""
    if (rows := plain_rows(bands)).empty:
        return
    alone, bars = rows["condition"].nunique() == 1, []
    for model, own in rows.groupby("model", sort=False):
        seen, *band = np.average(own[["observed", "mean", "low", "high"]], axis=0, weights=own["judged"])
        bars.append(
            Bar(label(str(model)), Estimate(*band[: 3 if alone else 1]), _TONES.get(str(model), "rival"))
        )
    what = "Groups that take turns" if set(rows["optimum"]) == {"split"} else "Groups that cooperate"
    what = what if rows["measure"].iloc[0] == "cooperation" else "Optimal rounds"
    who = "People" if set(rows["played_by"]) == {"people"} else "These data"
    yield Bars(what + ", with 95% bands" * alone, [Bar(who + " (a sample)" * sampled, Estimate(seen)), *bars])


def fitted(result: Fit) -> list[Fitted]:
    models = []
    for name in Helbing.name, Convention.name:
        own = result.estimates[(result.estimates["model"] == name) & (result.estimates["by"] != POOLED)]
        by_condition = {sample: result.values(name, sample=sample) for sample in own["sample"].unique()}
        models.append(
            Fitted(f"{title(name)}, fitted", result._models[name], result.values(name), by_condition)
        )
    return models


def method(result: Fit, record: Record, *, resamples: int, studies: int, sampled: bool) -> Iterator[str]:
    """`studies` is 0 if none were simulated."""
    pooled, seats = result.comparison.iloc[0], record.seats[record.scored > 0]
    units, groups = int(pooled["units"]), seats["group_number"].nunique()
    choices = f"a sample of {pooled['choices']:,}" if sampled else f"the {pooled['choices']:,}"
    apart = ", pooled and for each condition" * bool((result.comparison["by"] != POOLED).any())
    yield (
        "We fitted the learning model of Helbing, Schönhof, Stark and Hołyst (2005) by maximum likelihood to "
        f"{choices} choices after the first round{apart}, with a memory of up to {MAX_MEMORY} rounds."
    )
    if units < FEWEST_UNITS:
        yield "Its 95% intervals came from the profile likelihood."
    else:
        drawn = "the groups" if units == groups else f"{units:,} sets of groups"
        if units > seats["cluster"].nunique():
            drawn += ", although these share people"
        few = f", or from the profile likelihood in a condition with fewer than {FEWEST_UNITS}"
        few *= bool((result.comparison["units"] < FEWEST_UNITS).any())
        yield f"Its 95% intervals came from {resamples} bootstrap resamples of {drawn}{few}."
    rivals = listed(title(name) for name in result._models if name != Helbing.name)
    yield f"We compared it with {rivals} by BIC{' and by the likelihood of held-out groups' * (units > 1)}."
    if studies:
        yield f"To see how it plays by itself, we simulated {studies} studies with the same games and rounds."
