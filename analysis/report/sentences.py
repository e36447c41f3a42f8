"""One condition in plain words. A change or difference is claimed only where the statistics bear it out."""

from __future__ import annotations

from math import comb, isnan

import numpy as np
import pandas as pd

from analysis.games.game import format_number
from analysis.measures.treatments import ratio_of, values_of
from analysis.report.condition import MEASURE_NAMES, Condition
from analysis.support.phrases import counted, decimal, p_clause, percent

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


def choices(condition: Condition) -> str:
    """What games too short for the criterion still show."""
    if not condition.short or not condition.has("share_one"):
        return ""
    value, low, high = condition.cooperative_share
    share = percent(value) + ("" if isnan(low) else f" [{percent(low)} to {percent(high)}]")
    if condition.cooperative_choice:
        return f"Players cooperated in {share} of their choices, and defected in {percent(1 - value)}."
    one, two = [f"“{label}”" for label in condition.longest.labels or ()] or ["choice 1", "choice 2"]
    return f"Players took {one} in {share} of their choices, and {two} in {percent(1 - value)}."


def too_few_units(tests: pd.DataFrame, conditions: list[Condition]) -> bool:
    """Whether a rank test could not be significant for any of these comparisons, whatever the values."""
    units = {c.name: min(int(c.row["units"]), 50) for c in conditions}
    sizes = [(units[a], units[b]) for a, b in zip(tests["first"], tests["second"], strict=True)]
    made = conditions[0].measures.comparisons["p"].count()
    return all(2 * made / comb(a + b, a) >= LEVEL for a, b in sizes)


def contrast(one: Condition, other: Condition, measure: str, remark: str = "") -> str:
    """A measure in which two conditions differ, with both values."""
    facts = [] if measure == "onset" else [f"{one.value(measure)} against {other.value(measure)}"]
    brackets = ", ".join(filter(None, [*facts, remark]))
    return MEASURE_NAMES[measure].lower() + f" ({brackets})" * bool(brackets)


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
    if condition.own(condition.measures.players)["other_seat"].any():  # one side alone can earn more
        return f"{text}."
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
        others = np.maximum(values_of(rows, "episodes") - 1, 0)
        if ratio_of(rows, others, "expected_episodes").low > 1:
            return f"{text} That is more than chance gives, even without each onset's own episode."
        return f"{text} The episode with which cooperation begins is among them, and may explain the excess."
    if ratio.high < 1:  # independent changers show this in up to 14% of studies
        return f"{text} Counting only up to the onset can explain a ratio below 1."
    return f"{text} That is compatible with chance."


def predictors(condition: Condition) -> str:
    tested = condition.own(condition.measures.predictors).dropna(subset="p_holm").set_index("measure")
    zero = (
        f"a payoff of {format_number(condition.games[0].zero)}"
        if len(condition.games) == 1
        else "a zero payoff"
    )
    sentences = []
    for name, meaning in ("Z", f"changing after {zero}"), ("S", "changing after losses, not gains"):
        if name in tested.index:
            test = tested.loc[name].to_dict()
            verdict = "a significant difference" if test["p_holm"] < LEVEL else "no clear difference"
            gap, low, high = (decimal(test["matched" + k], signed=True) for k in ("", "_low", "_high"))
            sentences.append(
                f"In {name} ({meaning}) they differed by {gap} [{low} to {high}]: {verdict} "
                f"({p_clause(test['p_holm'])})."
            )
    if not sentences:
        return ""
    opening = (
        f"{condition.noun.capitalize()}s that came to cooperate were set against those still waiting at the "
        "time, over the same early rounds."
    )
    closing = ["The p-values include Holm's correction."] * (len(sentences) > 1)
    closing += ["That shows an association, not a cause."] * bool((tested["p_holm"] < LEVEL).any())
    return " ".join([opening, *sentences, *closing])


def guidance(condition: Condition) -> str:
    sentences = []
    if condition.has("compliance"):
        sentences.append(f"Players followed the advice in {condition.stated('compliance')} of their choices.")
    if condition.has("net_charge"):
        each = f" a {condition.noun}" * (len(condition.averaged) > 1)
        sentences.append(f"Charges less rewards came to {condition.stated('net_charge', f' points{each}')}.")
    return " ".join(sentences)
