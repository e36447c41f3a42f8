"""A fit in plain sentences."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from math import isfinite

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from analysis.fitting.estimates import HIGHEST, LOWEST, UNIDENTIFIED
from analysis.fitting.record import Record
from analysis.fitting.samples import FEWEST_UNITS, POOLED
from analysis.measures.stats import UPPER_QUANTILE
from analysis.models.base import Model
from analysis.models.blocks import scored_choices
from analysis.models.catalogue import title
from analysis.models.helbing import Helbing
from analysis.support.phrases import counted, decimal, listed, percent

_CLEAR_BIC_GAP = 6


def scope(record: Record) -> str:
    simulated = {play.simulated for play in record.plays}
    kind = "simulated " if simulated == {True} else ""
    groups = record.seats["group_number"][record.scored > 0].nunique()
    mixed = " Some of the groups are simulated." if len(simulated) > 1 else ""
    choices = counted(int(record.scored.sum()), f"{kind}choice")
    return f"Fitted to {choices} in {counted(groups, 'group')}.{mixed}"


def headline(comparison: pd.DataFrame) -> tuple[str, str]:
    """The verdict without its numbers, as a lead and the rest. Needs a rival."""
    rows = comparison[comparison["by"] == POOLED].set_index("model")
    wins, own = rows.index[0] == Helbing.name, rows.loc[[Helbing.name]].iloc[0]
    behind = rows.iloc[1] if wins else own
    clear = behind["bic_gap"] >= _CLEAR_BIC_GAP and _clearly_behind(behind)
    clear &= not wins or rows["held_out"].max() == own["held_out"]
    hedge = "." if clear else ", though not clearly."
    caveat = "" if clear else " The gap is too small, or the groups too few, to be sure."
    if wins:
        rest = f"Of {len(rows)} rules it predicts the next choice best, ahead of {title(rows.index[1])}."
        return f"The paper's model fits best{hedge}", rest + caveat
    rest = f"At predicting the next choice it is {_ordinal(own['bic_rank'])} of {len(rows)} rules"
    return f"The paper's model loses{hedge}", f"{rest}; {title(rows.index[0])} did best.{caveat}"


def verdict(comparison: pd.DataFrame) -> Iterator[str]:
    rows = comparison[comparison["by"] == POOLED].set_index("model")
    if len(rows) < 2 or not isfinite(rows["bic"].iloc[0]):
        return
    own, names = rows.loc[[Helbing.name]].iloc[0], [str(name) for name in rows.index]
    place = f"{_ordinal(own['bic_rank'])} of {len(rows)}"
    if names[0] == Helbing.name:
        gap = rows["bic_gap"].iloc[1]
        lead = "fits best" if gap >= _CLEAR_BIC_GAP else "fits best, but only just"
        yield f"The paper's model {lead}: by BIC it is {_amount(gap)} ahead of {title(names[1])}."
    else:
        loss = "loses" if own["bic_gap"] >= _CLEAR_BIC_GAP else "loses, but only just"
        behind = f"{_amount(own['bic_gap'])} behind {title(names[0])}"
        yield f"The paper's model {loss}: by BIC it is {place}, {behind}."
    if own["units"] < 2:
        yield "With one group, or groups that all share people, none can be held out."
        return
    order = rows.sort_values("held_out", ascending=False, kind="stable")
    leads = order.index[0] == Helbing.name
    other, trailing = (order.index[1], order.iloc[1]) if leads else (order.index[0], own)
    gap, error = -trailing["held_out_gap"], trailing["held_out_error"]
    standing = "first" if leads else f"{_ordinal(own['held_out_rank'])} of {len(rows)}"
    clear = _clearly_behind(trailing)
    yield (
        f"On held-out groups it is {standing}, {decimal(gap, 1)} in log-likelihood "
        f"{'ahead of' if leads else 'behind'} {title(str(other))} (standard error {decimal(error, 1)})"
        f"{'.' if clear else ', which is no clear gap.'}"
    )


def splitting(comparison: pd.DataFrame, grouped: int) -> Iterator[str]:
    """Whether the treatments, or the players, need parameters of their own.

    `grouped` counts the models with a state for the group, which are not fitted by player.
    """
    rows = comparison[comparison["by"] != POOLED]
    if rows["sample"].nunique() < 2:
        return
    by, own = rows["by"].iloc[0], rows[rows["model"] == Helbing.name]
    pooled = comparison[(comparison["by"] == POOLED) & (comparison["model"] == Helbing.name)].iloc[0]
    apart = own["parameters"].sum() * np.log(pooled["choices"]) - 2 * own["log_likelihood"].sum()
    if isfinite(apart) and isfinite(pooled["bic"]):
        change = "lower" if apart < pooled["bic"] else "raise"
        gap = _amount(abs(apart - pooled["bic"]))
        yield f"Parameters for each {by} {change} the BIC of the paper's model by {gap}."
    if rows["model"].nunique() >= comparison["model"].nunique() - grouped * (by == "player") > 1:
        wins = rows.drop_duplicates("sample")["model"].value_counts()
        winners = [f"{title(str(model))} for {count:,}" for model, count in wins.items()]
        winners[0] = f"{title(str(wins.index[0]))} is best for {wins.iloc[0]:,} of {counted(len(own), by)}"
        yield f"By BIC, {listed(winners)}."


def about_group_states(models: Iterable[type[Model]], by: str) -> Iterator[str]:
    for name in (
        title(model.name, capital=True) for model in models if model.group_states and by == "player"
    ):
        yield f"{name} is not fitted by player, because its state and parameters belong to the group."


def paper_values(paper: Mapping[str, float], record: Record) -> str:
    values = "The paper's own parameters (nu0 0, nu1 0.25, q 1, memory 2)"
    others = decimal(paper["log_likelihood_of_possible"])
    if not paper["impossible"]:
        return f"{values} have a log-likelihood of {others}."
    share = percent(paper["impossible"] / record.scored.sum())
    return (
        f"{values} give no chance at all to {paper['impossible']:,} of these choices ({share}), so their "
        f"log-likelihood is minus infinity. That of the other choices is {others}."
    )


def doubts(estimates: pd.DataFrame, comparison: pd.DataFrame) -> Iterator[str]:
    """About the pooled fit; the tables mark the same for treatments and players."""
    for model, rows in estimates[estimates["by"] == POOLED].groupby("model", sort=False):
        clauses = []
        if names := rows["parameter"][rows["status"] == UNIDENTIFIED].tolist():
            clauses.append(f"the data cannot identify {listed(names)}")
        on_bounds = rows[rows["status"].isin([LOWEST, HIGHEST])].round({"estimate": 4})
        for (status, value), own in on_bounds.groupby(["status", "estimate"], sort=False):
            names = own["parameter"].tolist()
            longest = (model, status) == (Helbing.name, HIGHEST) and "memory" in names
            remedy = " (raise the maximum memory to try longer ones)" if longest else ""
            sit = "sits on its" if len(names) == 1 else "sit on their"
            clauses.append(f"{listed(names)} {sit} {str(status).removeprefix('on ')}, {value:g}{remedy}")
        if clauses:
            yield f"In {title(str(model))}, {'; '.join(clauses)}."
    for row in comparison[(comparison["by"] == POOLED) & (comparison["impossible"] > 0)].to_dict("records"):
        yield (
            f"At the values used, {title(row['model'])} gives no chance to "
            f"{counted(row['impossible'], 'choice')}, so its log-likelihood is minus infinity. Any free "
            "parameters were fitted to the other choices, "
            f"whose log-likelihood is {decimal(row['log_likelihood_of_possible'])}."
        )
    for model, rows in comparison[~comparison["converged"]].groupby("model", sort=False):
        yield (
            f"The search for {title(str(model))} was still creeping upwards when it stopped, for "
            f"{listed(rows['sample'].tolist())}. Its parameters probably trade off against each other there."
        )


def about_data(record: Record, comparison: pd.DataFrame) -> Iterator[str]:
    seats, units = record.seats[record.scored > 0], int(comparison["units"].iloc[0])
    groups, clusters = seats["group_number"].nunique(), seats["cluster"].nunique()
    if units < FEWEST_UNITS:
        yield (
            f"With fewer than {FEWEST_UNITS} {'groups' if units == groups else 'independent units'} there is "
            "too little to resample. Intervals come from the profile likelihood instead, and hold only if "
            "the model is right and all players are alike."
        )
    if units < groups:
        yield f"Groups that share people are resampled and held out together, as {counted(units, 'unit')}."
    if clusters < units:
        yield (
            f"Regrouping links most {'groups' if units == groups else 'units'}, yet they are resampled and "
            "held out one by one, so intervals may be too narrow."
        )
    unscored = sum(play.choices[:, 1:].size for play in record.plays) - int(record.scored.sum())
    others = sum(int((~scored_choices(play, True)[:, 1:]).sum()) for play in record.plays)
    if unscored > others:
        yield (
            f"Not scored: {counted(unscored - others, 'choice')} made by timeouts or agents. "
            "They still shape what follows."
        )
    if others:
        yield "Only each person's own choices are scored. Those of the other side still shape what follows."
    if comparison["by"].nunique() == 1 and seats["condition"].nunique() > 1:
        yield (
            f"One set of parameters covers {seats['condition'].nunique()} conditions. "
            "turnlab fit --by treatment gives each its own."
        )
    if any(play.advice is not None and play.advice.any() for play in record.plays):
        yield "Some groups had guidance. The models see the game's payoffs only, not advice or charges."


def _clearly_behind(row: pd.Series) -> bool:
    """On held-out groups, by a t-test over them."""
    return bool(-row["held_out_gap"] > stdtrit(row["units"] - 1, UPPER_QUANTILE) * row["held_out_error"])


def _ordinal(rank: int) -> str:
    words = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
    return words[rank - 1] if rank <= len(words) else f"number {rank}"


def _amount(gap: float) -> str:
    return decimal(gap, 1) if isfinite(gap) else "infinitely far"
