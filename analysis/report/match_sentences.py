"""Several games in a row, in words: how groups were formed anew, and what changed."""

from __future__ import annotations

import pandas as pd

from analysis.measures.conditions import people
from analysis.measures.group_tables import group_of_players
from analysis.measures.treatments import sample_of
from analysis.report.condition import MEASURE_NAMES, Condition
from analysis.report.method_sentences import unit_noun
from analysis.report.sentences import LEVEL
from analysis.support.phrases import counted, listed, p_clause, percent


def rematching(conditions: list[Condition]) -> str:
    """For a methods paragraph. The data show who met whom, but not whether that was by chance."""
    measures = conditions[0].measures
    players = measures.players
    if players["match"].nunique() < 2:
        return ""
    text = "Players had several such games (matches) in a row, which we pooled."
    seats = players.assign(person=people(players), row=group_of_players(measures.groups))
    seats = seats.dropna(subset="match")[["stage", "unit", "person", "row", "other_seat"]]
    if seats["other_seat"].any() or not seats.duplicated(["stage", "person"]).any():
        return text  # nobody can be followed from match to match
    seats["team"] = seats["row"].map(seats.groupby("row")["person"].agg(frozenset))
    by_person = seats.groupby(["stage", "person"])["team"]
    if (by_person.nunique() == 1).all():
        return f"{text} They kept their partners from match to match."
    again = any(sum(map(len, own)) - len(own) >= len(frozenset().union(*own)) for _, own in by_person)
    who = "and some people met more than once" if again else "and no two people met twice (perfect strangers)"
    pools = _pools(conditions, seats)
    return f"{text} Groups were formed anew between matches (stranger matching){pools}, {who}."


def _pools(conditions: list[Condition], seats: pd.DataFrame) -> str:
    sizes = seats.groupby("unit")["person"].nunique()
    if sizes.empty:
        return ""
    size = f"{sizes.min():,} to " * int(sizes.min() < sizes.max()) + f"{sizes.max():,} people"
    if len(sizes) == 1:
        return f" among {size}"
    return f" within {counted(len(sizes), unit_noun(conditions))} of {size}"


def across_matches(condition: Condition) -> str:
    if condition.own(condition.measures.matches).empty:
        return ""
    shown = ["share_one"] * (condition.short and condition.has("share_one")) + ["efficiency"]
    text = ". ".join(_first_and_last(condition, measure) for measure in shown)

    trends = condition.measures.trends.dropna(subset="p")
    tests = condition.own(trends)
    if tests.empty:
        return f"{text}. A test of change takes several independent matching groups or sessions."
    clear = [
        f"{name} {'rose' if (test['slope'] > 0) != reversed_ else 'fell'} ({p_clause(test['p_holm'])})"
        for test in tests[tests["p_holm"] < LEVEL].to_dict("records")
        for name, reversed_ in [_as_told(condition, test["measure"])]
    ]
    if clear:
        return f"{text}. Over the matches, {listed(clear)}, with Holm's correction."
    units = int(tests["units"].max())
    if 2 * 0.5**units * len(trends) >= LEVEL:
        return f"{text}. Its {units} independent units are too few to establish a trend."
    return f"{text}. No trend is significant over its {units:,} independent units."


def _first_and_last(condition: Condition, measure: str) -> str:
    # Units may have played different numbers of matches, and each should be at both ends.
    rows = condition.averaged.dropna(subset="match")
    by_unit = rows.groupby("unit", dropna=False)["match"]
    name, reversed_ = _as_told(condition, measure)
    ends = []
    for end, words in (
        (by_unit.transform("min"), "people's first match"),
        (by_unit.transform("max"), "their last"),
    ):
        own = rows[rows["match"] == end]
        share = sample_of(own, measure, condition.measures.criterion).value
        when = f"match {own['match'].iloc[0]}" if own["match"].nunique() == 1 else words
        ends.append(f"{percent(1 - share if reversed_ else share)} in {when}")
    return f"{name[0].upper()}{name[1:]} was {listed(ends)}"


def _as_told(condition: Condition, measure: str) -> tuple[str, bool]:
    """A measure's name in a sentence, and whether that names the rest: cooperation may be choice 2."""
    if measure == "share_one" and condition.cooperative_choice:
        return "the share of cooperative choices", condition.cooperative_choice == 2
    return "the " * (measure != "efficiency") + MEASURE_NAMES[measure].lower(), False
