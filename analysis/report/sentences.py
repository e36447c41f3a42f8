"""One condition in plain words. A change or difference is claimed only where the statistics bear it out."""

from __future__ import annotations

from math import isnan

import numpy as np

from analysis.games import format_number
from analysis.report.condition import Condition
from analysis.stats import ratio_of_sums
from analysis.wording import counted, decimal, p_clause

LEVEL = 0.05


def cooperation(condition: Condition, *, brief: bool = False) -> str:
    row, noun = condition.row, condition.noun
    if not row["judged"]:
        needed = condition.measures.criterion.min_rounds
        return f"No {noun} played the {needed} rounds that it takes to tell whether cooperation persists."
    kinds = {"alternating": "came to take turns", "simultaneous": "came to cooperate simultaneously"}
    reached = [(row[kind], verb) for kind, verb in kinds.items() if row[kind]]
    onsets = condition.groups["onset"].dropna()
    if row["judged"] == 1:
        outcome = (
            f"{reached[0][1]} in round {onsets.iloc[0]:,}"
            if reached
            else "did not reach persistent cooperation"
        )
        return f"The one {noun}{' that played long enough' * (row['groups'] > 1)} {outcome}."
    among = counted(row["judged"], noun) + " that played long enough" * (row["judged"] < row["groups"])
    if not reached:
        return f"None of the {among} reached persistent cooperation: {condition.stated('cooperating')}."
    others = "".join(f", and {number:,} {verb}" for number, verb in reached[1:])
    when = f"The median onset was round {row['median_onset']:,g}"
    if onsets.min() == onsets.max():
        when = f"It began in round {onsets.min():,}"
    elif not brief:
        when += f", the earliest {onsets.min():,} and the latest {onsets.max():,}"
    return f"{reached[0][0]:,} of {among} {reached[0][1]}{others}: {condition.stated('cooperating')}. {when}."


def efficiency(condition: Condition) -> str:
    text = f"Play was at the system optimum in {condition.stated('efficiency')} of rounds."
    if condition.has("fairness"):
        text += (
            f" Fairness was {condition.stated('fairness')}, where 1 is equal turns on the better-paid side."
        )
        if never := int((condition.averaged["efficiency"] == 0).sum()):
            text += f" It is 1 too for {counted(never, condition.noun)} that never reached the optimum."
    return text


def payoffs(condition: Condition) -> str:
    if not condition.has("payoff_gain"):
        return ""
    gain, (early, late) = condition.estimate("payoff_gain"), condition.periods
    before, after = (
        f"{condition.value('early_payoff')} in {early}",
        f"{condition.value('late_payoff')} in {late}",
    )
    change = "" if isnan(gain.low) else f", a change of {condition.stated('payoff_gain')}"
    if gain.low > 0 or gain.high < 0:
        text = f"The mean payoff {'rose' if gain.low > 0 else 'fell'} from {before} to {after}{change}"
    else:
        text = f"The mean payoff was {before} and {after}{change}{' that may be chance' * bool(change)}"
    text += ", before charges" * condition.has("net_charge")
    if len(condition.games) > 1:
        return f"{text}. The payoff table changed too, so this is not learning alone."
    return f"{text}. The best that a group can average is {condition.points(float(condition.games[0].best))}."


def episodes(condition: Condition) -> str:
    if not condition.has("episode_ratio"):
        return ""
    rows = condition.groups[condition.groups["onset"].notna()]
    ratio = condition.estimate("episode_ratio")
    text = (
        f"Up to the onset, the {counted(len(rows), condition.noun)} that cooperated had "
        f"{counted(int(rows['episodes'].sum()), 'cooperative episode')}, where independent changes would "
        f"give {decimal(rows['expected_episodes'].sum(), 1)}: a ratio of "
        f"{condition.stated('episode_ratio')}."
    )
    if isnan(ratio.low):
        return text
    if ratio.low > 1:
        # An onset is nearly always an episode, so choosing groups by it raises the ratio even among coins.
        others = np.maximum(rows["episodes"].to_numpy(np.float64) - 1, 0)
        if ratio_of_sums(others, rows["expected_episodes"]).low > 1:
            return f"{text} That is more than chance gives, even without each onset's own episode."
        return f"{text} The episode with which cooperation begins is among them, and may explain the excess."
    return f"{text} That is {'fewer than chance gives' if ratio.high < 1 else 'compatible with chance'}."


def predictors(condition: Condition) -> str:
    table = condition.measures.predictors
    own = table["condition"].isin(condition.groups["condition"])
    tested = table[own & table["p"].notna()].set_index("measure")
    sentences = []
    zero = (
        f"a payoff of {format_number(condition.games[0].zero)}"
        if len(condition.games) == 1
        else "a zero payoff"
    )
    for name, meaning in ("Z", f"changing after {zero}"), ("S", "changing after losses, not gains"):
        if name in tested.index:
            test = tested.loc[name].to_dict()
            verdict = "a significant difference" if test["p"] < LEVEL else "no clear difference"
            sentences.append(
                f"{name} ({meaning}) averaged {decimal(test['mean_cooperating'])} in {condition.noun}s that "
                f"came to cooperate and {decimal(test['mean_others'])} in the others: {verdict} "
                f"({p_clause(test['p'])})."
            )
    if (tested["p"].drop("change_rate", errors="ignore") < LEVEL).any():
        sentences.append(
            "Take this as a lead, not a result: the tests are uncorrected, and the step into cooperation "
            "counts towards S and Z."
        )
    return " ".join(sentences)


def guidance(condition: Condition) -> str:
    sentences = []
    if condition.has("compliance"):
        sentences.append(f"Players followed the advice in {condition.stated('compliance')} of their choices.")
    if condition.has("net_charge"):
        each = f" a {condition.noun}" * (len(condition.averaged) > 1)
        sentences.append(f"Charges less rewards came to {condition.stated('net_charge', f' points{each}')}.")
    return " ".join(sentences)
