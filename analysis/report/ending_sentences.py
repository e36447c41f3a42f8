"""How a condition's groups cooperated, and what the criterion leaves uncounted, in plain words."""

from __future__ import annotations

from typing import Any

import pandas as pd

from analysis.measures.conditions import group_names
from analysis.measures.cooperation import Criterion
from analysis.measures.endings import ENDINGS, FAIR_TURNS, UNANIMOUS
from analysis.measures.treatments import ENDING_COLUMNS
from analysis.report.condition import Condition
from analysis.support.phrases import counted, listed, percent

_ENDED = {
    "strict turns": "in strict turns",
    "long turns": "in long turns",
    "irregular turns": "in irregular but fair turns",
    "partial rota": "in a rota of only some members",
    "fixed split": "in a fixed split",
    "all on the optimum": "with everyone on the optimal choice",
    "none": "with no settled pattern",
}
_MOST_NAMED = 3


def endings(condition: Condition) -> str:
    rows = condition.averaged
    if condition.short and not condition.splits:
        return ""
    counts = {ending: int(condition.row[ENDING_COLUMNS[ending]]) for ending in _ENDED}
    lengths = rows.loc[rows["ending"] == "long turns", "turn_length"]
    span = " to ".join(f"{length:g}" for length in dict.fromkeys([lengths.min(), lengths.max()]))
    ways = [
        (number, _ENDED[ending] + f" of {span} rounds" * (ending == "long turns"))
        for ending, number in counts.items()
        if number
    ]
    total = sum(counts.values())
    if total < 2:
        return "".join(f"The {'one ' * (len(rows) > 1)}{condition.noun} ended {way}." for _, way in ways)
    among = counted(total, condition.noun) + " that played long enough" * (total < len(condition.groups))
    if len(ways) == 1:
        return f"{'Both' if total == 2 else 'All'} of the {among} ended {ways[0][1]}."
    parts = [f"{number:,} {'ended ' * (k == 0)}{way}" for k, (number, way) in enumerate(ways)]
    return f"Of the {among}, {listed(parts)}."


def near_misses(condition: Condition) -> str:
    """The groups that count as not cooperating, though they came close."""
    rows, needed = condition.averaged, condition.measures.criterion.min_rounds
    late, lapsed = rows[rows["too_late"]], rows[rows["lapse"].notna()]
    unanimous = late["ending"] == ENDINGS[UNANIMOUS]
    sentences = [
        f"{_some(condition, own)} {'was' if len(own) == 1 else 'were'} {doing} at the end, but began too "
        f"late to count: that takes {needed} rounds."
        for own, doing in ((late[~unanimous], "taking turns"), (late[unanimous], "cooperating"))
        if len(own)
    ]
    if len(lapsed):
        first, last = lapsed["lapse"].min(), lapsed["lapse"].max()
        when = f"in round {first:,}" if first == last else f"in rounds from {first:,} to {last:,}"
        again = int(lapsed["ending"].isin([ENDINGS[ending] for ending in (*FAIR_TURNS, UNANIMOUS)]).sum())
        who = "It was" if len(lapsed) == 1 else f"{again:,} of them {'was' if again == 1 else 'were'}"
        sentences.append(
            f"{_some(condition, lapsed)} had cooperated for long enough, but a late lapse or a breakdown, "
            f"{when}, keeps {'it' if len(lapsed) == 1 else 'them'} from counting."
            + f" {who} cooperating again at the end."
            * bool(again)
        )
    return " ".join(sentences)


def sensitivity(condition: Condition) -> str:
    table, rule = condition.own(condition.measures.sensitivity), condition.measures.criterion
    if condition.short or len(table) < 2:
        return ""
    usual, *others = table.to_dict("records")
    moved = [
        f"{row['cooperated']:,}"
        + f" of {row['judged']:,}" * (row["judged"] < usual["judged"])
        + f" ({percent(row['cooperating'])}) if {_change(row, rule)}"
        for row in others
        if row["cooperating"] != usual["cooperating"]
    ]
    if not moved:
        return "A somewhat looser or stricter criterion gives the same share."
    lengths = table[(table["share"] == rule.share) & (table["end_game"] == rule.end_game)]
    uneven = not lengths.sort_values("min_rounds")["cooperated"].is_monotonic_decreasing
    return (
        f"It counts {usual['cooperated']:,} of {counted(usual['judged'], condition.noun)}, for lasting "
        f"{rule.min_rounds} rounds with {float(rule.share):.0%} of them optimal. "
        f"It would count {listed(moved)}."
        + " A shorter stretch can count fewer, since a late slip weighs more in it."
        * uneven
    )


def sensitivity_range(condition: Condition) -> str:
    shares = condition.own(condition.measures.sensitivity)["cooperating"]
    low, high = percent(shares.min()), percent(shares.max())
    return f"Somewhat looser and stricter criteria count {low} to {high}." * (low != high)


def offers(condition: Condition, *, brief: bool = False) -> str:
    if not condition.has("offers"):
        return ""
    rows, made = condition.averaged, int(condition.row["offers"])
    meaning = "moving alone to the worse-paid side, which brings about the optimum"
    if not made:
        return f"Nobody made an offer by {meaning}."
    returned, firsts = int(rows["offers_returned"].sum()), rows["first_offer"].dropna()
    text = (
        f"Players made {counted(made, 'offer')} by {meaning}. {returned:,} "
        f"{'was' if returned == 1 else 'were'} returned in the next round: {condition.stated('return_rate')}."
    )
    if brief:
        return f"Of {counted(made, 'offer')}, {condition.stated('return_rate')} were returned."
    if len(rows) == 1:
        return (
            f"{text} Player {rows['first_mover'].iloc[0]} made the first move, in round {firsts.iloc[0]:,}."
        )
    return (
        f"{text} Somebody made a first move in {len(firsts):,} of {counted(len(rows), condition.noun)}, at a "
        f"median of round {firsts.median():,g}; groups.csv names each first mover."
    )


def _change(row: dict[Any, Any], rule: Criterion) -> str:
    if row["end_game"] != rule.end_game:
        return "the last rounds were not left out"
    if row["min_rounds"] != rule.min_rounds:
        amount, looser = f"{row['min_rounds']} rounds", row["min_rounds"] < rule.min_rounds
    else:
        amount, looser = f"{row['share']:.0%}", row["share"] < rule.share
    return f"{amount} were enough" if looser else f"it took {amount}"


def _some(condition: Condition, rows: pd.DataFrame) -> str:
    number = counted(len(rows), condition.noun)
    names = listed(group_names(rows, condition.groups), _MOST_NAMED) if len(rows) <= _MOST_NAMED else ""
    return f"{number} (group{'s' * (len(rows) > 1)} {names})" if names else number
