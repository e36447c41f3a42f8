"""The findings in plain words. A change or difference is claimed only where the statistics bear it out."""

from __future__ import annotations

from collections.abc import Iterator
from math import isnan

from analysis import paper
from analysis.games import format_number
from analysis.measures.treatments import judged
from analysis.report.condition import Condition, largest
from analysis.report.page import Tiles
from analysis.report.tables import MEASURE_NAMES
from analysis.wording import counted, decimal, listed, p_clause, percent

Finding = tuple[str, str]

_LEVEL = 0.05
_GROUPS = {
    "people": "groups",
    "simulated": "simulated groups",
    "mixed": "partly automatic groups",
    "agents": "automatic groups",
}
_MOST_TOLD = 6  # conditions that get sentences; the tables have them all


def findings(conditions: list[Condition], whole: Condition | None) -> list[Finding]:
    """First of the `whole`, if the conditions make one; then of each, and of their differences."""
    found: list[Finding] = []
    others = [c for c in conditions if c is not whole]
    if whole:
        pooled = len(others) == len(conditions)
        found += [
            ("Cooperation, over all treatments." if pooled else "Cooperation.", cooperation(whole)),
            ("Efficiency.", efficiency(whole)),
            ("Payoffs.", payoffs(whole)),
            ("Chance.", episodes(whole)),
            ("Who cooperates.", predictors(whole)),
            ("Guidance.", "" if pooled else guidance(whole)),
        ]
    else:
        found.append(("In all.", _in_all(conditions)))
    for c in largest(others, _MOST_TOLD):
        optimal = f"Play was optimal in {c.stated('efficiency')} of rounds."
        found.append(
            (f"{c.name}:", " ".join(filter(None, [cooperation(c, brief=True), optimal, guidance(c)])))
        )
    if len(others) > _MOST_TOLD:
        found.append(("Other conditions.", f"treatments.csv has all {len(conditions):,}."))
    if len(others) > 1:
        found.append(("Differences.", " ".join(_differences(conditions))))
    found += [("Experience.", experience(conditions)), ("The paper.", _beside_paper(conditions))]
    return [(lead, text) for lead, text in found if text]


def _in_all(conditions: list[Condition]) -> str:
    main = [c for c in conditions if c.row["played_by"] == "people"] or conditions
    cooperated, cases = sum(c.cooperated for c in main), sum(c.row["judged"] for c in main)
    simulated = all(c.row["played_by"] == "simulated" for c in main)
    groups = counted(cases, "simulated " * simulated + "group") + " of people" * (len(main) < len(conditions))
    once = ", counting a group once for each stage" * (len({c.row["stage"] for c in main}) > 1)
    text = f"{cooperated:,} of {groups} reached persistent cooperation{once}. " * bool(cases)
    return f"{text}The conditions differ in stage, game or kind of player, so each has its own statistics."


def tiles(condition: Condition) -> Tiles:
    row, shown = condition.row, []
    if row["judged"]:
        share = f"{condition.cooperated:,} of {row['judged']:,}"
        if row["judged"] < 100:
            shown.append((share, "cooperated", condition.stated("cooperating")))
        else:
            shown.append((condition.value("cooperating"), "cooperated", condition.interval("cooperating")))
    if condition.cooperated:
        shown.append((f"{row['median_onset']:,g}", "median onset", "round, among those that did"))
    names = {"efficiency": "optimal rounds", "fairness": "fairness", "mean_payoff": "points a round"}
    shown += [
        (condition.value(m), name, condition.interval(m)) for m, name in names.items() if condition.has(m)
    ]
    return Tiles(shown)


def cooperation(condition: Condition, *, brief: bool = False) -> str:
    row, noun = condition.row, condition.noun
    if not row["judged"]:
        needed = condition.measures.criterion.min_rounds
        return f"No {noun} played the {needed} rounds that it takes to tell whether cooperation persists."
    kinds = {"alternating": "came to take turns", "simultaneous": "came to cooperate simultaneously"}
    reached = [(row[kind], verb) for kind, verb in kinds.items() if row[kind]]
    onsets = condition.groups["onset"].dropna()
    if row["judged"] == 1:
        outcome = f"{reached[0][1]} in round {onsets.iloc[0]:,}" if reached else "did not cooperate lastingly"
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
    verdict = "more than" if ratio.low > 1 else "fewer than" if ratio.high < 1 else "compatible with"
    return f"{text} That is {verdict} the paper's formula for chance{' gives' * ('than' in verdict)}."


def predictors(condition: Condition) -> str:
    table = condition.measures.predictors
    tested = table[(table["condition"] == condition.name) & table["p"].notna()].set_index("measure")
    sentences = []
    zero = (
        f"a payoff of {format_number(condition.games[0].zero)}"
        if len(condition.games) == 1
        else "a zero payoff"
    )
    for name, meaning in ("Z", f"changing after {zero}"), ("S", "changing after losses, not gains"):
        if name in tested.index:
            test = tested.loc[name].to_dict()
            verdict = "a significant difference" if test["p"] < _LEVEL else "no clear difference"
            sentences.append(
                f"{name} ({meaning}) averaged {decimal(test['mean_cooperating'])} in {condition.noun}s that "
                f"came to cooperate and {decimal(test['mean_others'])} in the others: {verdict} "
                f"({p_clause(test['p'])})."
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


def experience(conditions: list[Condition]) -> str:
    """Whether groups did better if all their members had cooperated in an earlier stage."""
    measures = conditions[0].measures
    sentences = []
    for _, rows in judged(measures.groups, measures.criterion).groupby(
        ["stage", "game", "played_by"], sort=False
    ):
        if rows["experienced"].any():
            everyone = rows["experienced"] == rows["players"]
            sides = {
                "whose members had all cooperated before": rows[everyone],
                "with a member who had not cooperated before": rows[~everyone],
            }
            noun = _GROUPS[rows["played_by"].iloc[0]]
            parts = [
                f"{s['onset'].count():,} of {len(s):,} {noun} {who}" for who, s in sides.items() if len(s)
            ]
            sentences.append(
                f"In stage {rows['stage'].iloc[0]}, cooperation arose in {', and '.join(parts)}."
            )
    return " ".join(sentences[:_MOST_TOLD])


def _differences(conditions: list[Condition]) -> Iterator[str]:
    tests = conditions[0].measures.comparisons.dropna(subset="p")
    if tests.empty:
        yield (
            "No two conditions were tested against each other. That takes the same game and kind of player, "
            "different people, and two groups or more on each side."
        )
        return
    clear, by_name = tests[tests["p_holm"] < _LEVEL], {c.name: c for c in conditions}
    correction = f"Holm's correction for {counted(len(tests), 'test')}"
    if clear.empty:
        yield f"No difference between conditions is significant at the 5% level after {correction}."
        yield "That does not show them to be equal: see the intervals."
        return
    pairs = list(clear.groupby(["first", "second"], sort=False))
    for names, rows in pairs[:_MOST_TOLD]:
        first, second = (by_name[str(name)] for name in names)
        parts = [
            f"{MEASURE_NAMES[m].lower()} ("
            + ("" if m == "onset" else f"{second.value(m)} against {first.value(m)}, ")
            + f"{p_clause(p)})"
            for m, p in zip(rows["measure"], rows["p_holm"], strict=True)
        ]
        yield f"“{second.name}” differs from “{first.name}” in {listed(parts)}."
    if len(pairs) > _MOST_TOLD:
        yield f"comparisons.csv has {counted(len(pairs) - _MOST_TOLD, 'more pair')} with a difference."
    yield f"These p-values include {correction}."


def _beside_paper(conditions: list[Condition]) -> str:
    sentences = []
    if pairs := [c for c in conditions if c.row["game"] == paper.PAIR_GAME]:
        sentences.append(
            f"With people and a hint, the paper found turn-taking in {paper.COOPERATING_PAIRS} of "
            f"{paper.PAIRS} pairs ({percent(paper.COOPERATING_PAIRS / paper.PAIRS)}) of this game."
        )
        if any(c.averaged["rounds"].min() < paper.ROUNDS for c in pairs):
            sentences.append(
                f"Its pairs had {paper.ROUNDS} rounds or more, while some or all here had fewer."
            )
    if any(c.row["game"] == paper.FOUR_GAME for c in conditions):
        sentences.append(
            f"The paper's groups of four rarely took turns within {paper.ROUNDS} rounds, but always did when "
            "they were formed from two pairs that had."
        )
    return " ".join(sentences)
