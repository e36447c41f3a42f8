"""What the report opens with."""

from __future__ import annotations

from collections.abc import Iterator

from analysis import paper
from analysis.measures.treatments import judged
from analysis.report.condition import Condition, largest, main_conditions, rounds_played
from analysis.report.page import Tiles
from analysis.report.sentences import LEVEL, cooperation, efficiency, episodes, guidance, payoffs, predictors
from analysis.report.tables import MEASURE_NAMES
from analysis.wording import counted, listed, p_clause, percent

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
            (f"Cooperation{among}{', over all treatments' * pooled}.", cooperation(whole) + _unequal(whole)),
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


def _unequal(condition: Condition) -> str:
    if not condition.row["judged"] or condition.averaged["rounds"].nunique() == 1:
        return ""
    return (
        f" They played {rounds_played(condition.averaged)}; the curve of time to cooperation allows for that."
    )


def _in_all(conditions: list[Condition]) -> str:
    main = main_conditions(conditions)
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
        shown.append((f"{row['median_onset']:,g}", "median onset round", "of those that did"))
    names = {"efficiency": "optimal rounds", "fairness": "fairness", "mean_payoff": "points a round"}
    shown += [
        (condition.value(m), name, condition.interval(m)) for m, name in names.items() if condition.has(m)
    ]
    return Tiles(shown)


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
    clear, by_name = tests[tests["p_holm"] < LEVEL], {c.name: c for c in conditions}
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
        lengths = [rounds_played(c.averaged) for c in (second, first)]
        if lengths[0] != lengths[1]:
            yield f"They played {' against '.join(lengths)}, which only the time to cooperation allows for."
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
        if (fewest := min(c.averaged["rounds"].min() for c in pairs)) < paper.ROUNDS:
            sentences.append(f"Its pairs had {paper.ROUNDS} rounds or more, and these as few as {fewest}.")
    if any(c.row["game"] == paper.FOUR_GAME for c in conditions):
        sentences.append(
            f"The paper's groups of four rarely took turns within {paper.ROUNDS} rounds, but always did when "
            "they were formed from two pairs that had."
        )
    return " ".join(sentences)
