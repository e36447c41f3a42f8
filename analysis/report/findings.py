"""What the report opens with."""

from __future__ import annotations

from collections.abc import Iterator

from analysis.measures import paper
from analysis.measures.treatments import judged
from analysis.report import ending_sentences, sentences
from analysis.report.blocks import Tiles
from analysis.report.condition import Condition, largest, main_conditions, rounds_played
from analysis.report.match_sentences import across_matches
from analysis.report.method_sentences import weights
from analysis.report.sentences import LEVEL, contrast, too_few_units
from analysis.support.phrases import counted, listed, p_clause, percent

Finding = tuple[str, str]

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
        among = " among people" * any(c.row["played_by"] != whole.row["played_by"] for c in others)
        found += [
            (
                f"Cooperation{among}{', over all treatments' * pooled}.",
                sentences.cooperation(whole) + _unequal(whole),
            ),
            ("Not counted.", ending_sentences.near_misses(whole)),
            ("The criterion.", ending_sentences.sensitivity(whole)),
            ("Endings.", ending_sentences.endings(whole)),
            ("Offers.", ending_sentences.offers(whole)),
            ("Choices.", sentences.choices(whole)),
            ("Efficiency.", sentences.efficiency(whole)),
            ("Payoffs.", sentences.payoffs(whole)),
            ("From match to match.", "" if pooled else across_matches(whole)),
            ("Chance.", sentences.episodes(whole)),
            ("Who cooperates.", sentences.predictors(whole)),
            ("Guidance.", "" if pooled else sentences.guidance(whole)),
        ]
    else:
        found.append(("In all.", _in_all(conditions)))
    for c in largest(others, _MOST_TOLD):
        alone = not whole or c.row["played_by"] != whole.row["played_by"]
        found.append((f"{c.name}:", _briefly(c, alone=alone)))
    if len(others) > _MOST_TOLD:
        found.append(("Other conditions.", f"treatments.csv has all {len(conditions):,}."))
    if len(others) > 1:
        found.append(("Differences.", " ".join(_differences(conditions))))
    found.append(("Unequal lengths.", weights(conditions) * any(c.short for c in conditions)))
    found.append(("Caution.", " ".join(conditions[0].measures.cautions)))
    found += [("Experience.", experience(conditions)), ("The paper.", _beside_paper(conditions))]
    return [(lead, text) for lead, text in found if text]


def _briefly(condition: Condition, *, alone: bool) -> str:
    """A condition that stands `alone` is part of no whole, which would have told how it cooperated."""
    parts = [
        sentences.choices(condition) or sentences.cooperation(condition, brief=True),
        f"Play was optimal in {condition.stated('efficiency')} of rounds.",
    ]
    if alone and not condition.short:
        parts += [ending_sentences.near_misses(condition), ending_sentences.sensitivity_range(condition)]
        if condition.splits:
            parts += [ending_sentences.endings(condition), ending_sentences.offers(condition, brief=True)]
    return " ".join(filter(None, [*parts, across_matches(condition), sentences.guidance(condition)]))


def _unequal(condition: Condition) -> str:
    if not condition.row["judged"] or condition.averaged["rounds"].nunique() == 1:
        return ""
    return (
        f" They played {rounds_played(condition.averaged)}; the curve of time to cooperation allows for that."
    )


def _in_all(conditions: list[Condition]) -> str:
    main = main_conditions(conditions)
    cooperated, cases = sum(c.cooperated for c in main), sum(c.row["judged"] for c in main)
    apart = "The conditions differ in stage, game or kind of player, so each has its own statistics."
    if all(c.short for c in main):
        needed = main[0].measures.criterion.min_rounds
        return (
            f"{'Most of the' if cases else 'The'} games were shorter than the {needed} rounds that it takes "
            f"to tell whether cooperation persists. {apart}"
        )
    simulated = all(c.row["played_by"] == "simulated" for c in main)
    groups = counted(cases, "simulated " * simulated + "group") + " of people" * (len(main) < len(conditions))
    once = ", counting a group once for each stage" * (len({c.row["stage"] for c in main}) > 1)
    return f"{cooperated:,} of {groups} reached persistent cooperation{once}. {apart}"


def tiles(condition: Condition) -> Tiles:
    row, shown = condition.row, []
    if not condition.short:
        share = f"{condition.cooperated:,} of {row['judged']:,}"
        if row["judged"] < 100:
            shown.append((share, "cooperated", condition.stated("cooperating")))
        else:
            shown.append((condition.value("cooperating"), "cooperated", condition.interval("cooperating")))
    elif condition.has("share_one"):
        value, low, high = map(percent, condition.cooperative_share)
        name = "cooperative choices" if condition.cooperative_choice else "took choice 1"
        shown.append((value, name, f"{low} to {high}" * bool(condition.interval("share_one"))))
    if condition.cooperated:
        shown.append((f"{row['median_onset']:,g}", "median onset round", "of those that did"))
    names = {"efficiency": "optimal rounds", "fairness": "fairness", "mean_payoff": "points a round"}
    shown += [
        (condition.value(m), name, condition.interval(m)) for m, name in names.items() if condition.has(m)
    ]
    return Tiles(shown)


def experience(conditions: list[Condition]) -> str:
    """Whether groups did better if all their members had cooperated in an earlier stage."""
    measures = conditions[0].measures
    told = []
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
            told.append(f"In stage {rows['stage'].iloc[0]}, cooperation arose in {', and '.join(parts)}.")
    return " ".join(told[:_MOST_TOLD])


def _differences(conditions: list[Condition]) -> Iterator[str]:
    tests = conditions[0].measures.comparisons.dropna(subset="p")
    if tests.empty:
        yield (
            "No two conditions were tested against each other. That takes the same game and kind of player, "
            "different people, and two independent groups or more on each side."
        )
        return
    clear, by_name = tests[tests["p_holm"] < LEVEL], {c.name: c for c in conditions}
    correction = f"Holm's correction for {counted(len(tests), 'test')}"
    if clear.empty:
        yield f"No difference between conditions is significant at the 5% level after {correction}."
        if too_few_units(tests, conditions):
            yield "With so few independent groups or sessions, hardly any could be."
        yield "That does not show them to be equal: see the intervals."
        return
    pairs = list(clear.groupby(["first", "second"], sort=False))
    for names, rows in pairs[:_MOST_TOLD]:
        first, second = (by_name[str(name)] for name in names)
        parts = [
            contrast(second, first, measure, p_clause(p))
            for measure, p in zip(rows["measure"], rows["p_holm"], strict=True)
        ]
        yield f"“{second.name}” differs from “{first.name}” in {listed(parts)}."
        lengths = [rounds_played(c.averaged) for c in (second, first)]
        if lengths[0] != lengths[1] and not (first.short or second.short):
            yield f"They played {' against '.join(lengths)}, which only the time to cooperation allows for."
    if len(pairs) > _MOST_TOLD:
        yield f"comparisons.csv has {counted(len(pairs) - _MOST_TOLD, 'more pair')} with a difference."
    yield f"These p-values include {correction}."


def _beside_paper(conditions: list[Condition]) -> str:
    told = []
    if pairs := [c for c in conditions if c.row["game"] == paper.PAIR_GAME]:
        told.append(
            f"With people and a hint, the paper found turn-taking in {paper.COOPERATING_PAIRS} of "
            f"{paper.PAIRS} pairs ({percent(paper.COOPERATING_PAIRS / paper.PAIRS)}) of this game."
        )
        if (fewest := min(c.averaged["rounds"].min() for c in pairs)) < paper.ROUNDS:
            told.append(f"Its pairs had {paper.ROUNDS} rounds or more, and these as few as {fewest}.")
    if any(c.row["game"] == paper.FOUR_GAME for c in conditions):
        told.append(
            f"The paper's groups of four rarely took turns within {paper.ROUNDS} rounds, but always did when "
            "they were formed from two pairs that had."
        )
    return " ".join(told)
