"""The report's first two questions, each answered in a sentence or two that hold for any data."""

from __future__ import annotations

from analysis.measures.comparisons import lone_sessions
from analysis.measures.endings import ENDINGS, UNANIMOUS
from analysis.report.condition import Condition, main_conditions
from analysis.report.sentences import LEVEL, contrast, too_few_units
from analysis.support.phrases import counted, percent


def answer_turns(conditions: list[Condition], whole: Condition | None) -> str:
    """Did they take turns?"""
    main = [whole] if whole else main_conditions(conditions)
    splitting = [c for c in main if c.splits]
    if not splitting:
        return f"Taking turns is not the best play in {_these_games(main)}. {_together(main)}"
    told = [c for c in splitting if not c.short]
    if not told:
        needed = main[0].measures.criterion.min_rounds
        return f"The games were too short to tell, since it takes {needed} rounds to show lasting turns."

    turns, cases = (sum(int(c.row[name]) for c in told) for name in ("alternating", "judged"))
    late = sum(
        int((c.averaged["too_late"] & (c.averaged["ending"] != ENDINGS[UNANIMOUS])).sum()) for c in told
    )
    lapsed = sum(int(c.row["lapsed"]) for c in told)
    where = " where that pays" * (len(splitting) < len(main)) + _each_game(told)
    if cases == 1:
        missed = "was taking turns at the end, but too late to count" if late else "cooperated, but lapsed"
        if turns or not (late or lapsed):
            missed = "came to take turns" if turns else "did not come to take turns"
        return f"{_verdict(turns, cases, late + lapsed)}: the {_noun(told)} {missed}."
    some = f"{turns:,} of" if turns else "none of the"
    verdict = _verdict(turns, cases, late + lapsed)
    text = f"{verdict}: {some} {counted(cases, _noun(told))} came to take turns{where}."
    missed = " and ".join(
        f"{number:,} {what}"
        for number, what in ((late, "began too late to count"), (lapsed, "lapsed"))
        if number
    )
    return f"{text} {'Another' if turns else 'But'} {missed}." if missed else text


def answer_treatments(conditions: list[Condition]) -> str:
    """Did the treatments differ?"""
    main = {c.name: c for c in main_conditions(conditions)}
    treatment = {name: str(c.row["treatment"]) for name, c in main.items()}
    if len(set(treatment.values())) < 2:
        among = " among people" * (len({str(c.row["treatment"]) for c in conditions}) > 1)
        return f"There was only one treatment{among}, so there is nothing to compare."
    measures = conditions[0].measures
    first, second = (measures.comparisons[side].map(treatment) for side in ("first", "second"))
    between = measures.comparisons[first.notna() & second.notna() & (first != second)]
    tests = between.dropna(subset="p")
    if tests.empty:
        return (
            f"They could not be tested, since {_obstacle(list(main.values()))}.{_range(list(main.values()))}"
        )

    clear = tests[tests["p_holm"] < LEVEL]
    lone = lone_sessions(measures.groups, tests if clear.empty else clear)
    if clear.empty and too_few_units(tests, conditions):
        return f"There were too few independent groups or sessions to tell.{_range(list(main.values()))}"
    if clear.empty:
        few = " A treatment rests on one session." * bool(lone)
        return f"No difference is clear, which does not show that they are equal.{few}"
    test = clear.iloc[0]
    one, other = main[test["second"]], main[test["first"]]
    found = f"“{one.name}” and “{other.name}” differed in {contrast(one, other, test['measure'])}"
    if lone:
        return f"Perhaps: {found}. A treatment rests on one session, so the session may be the cause."
    return f"Yes: {found}."


def _verdict(turns: int, cases: int, nearly: int) -> str:
    if not turns:
        return "Not lastingly" if nearly else "No"
    return "Yes" if turns == cases else "Most did" if 2 * turns > cases else "Some did"


def _noun(conditions: list[Condition]) -> str:
    nouns = {c.noun for c in conditions}
    simulated = all(c.row["played_by"] == "simulated" for c in conditions)
    return nouns.pop() if len(nouns) == 1 else "simulated " * simulated + "group"


def _these_games(conditions: list[Condition]) -> str:
    return "this game" if len({game for c in conditions for game in c.games}) == 1 else "these games"


def _each_game(conditions: list[Condition]) -> str:
    if any(c.groups["match"].nunique() > 1 for c in conditions):
        return ", counting each match"
    return ", counting each stage" * (len({c.row["stage"] for c in conditions}) > 1)


def _together(conditions: list[Condition]) -> str:
    """What there is to say of games whose optimum has everyone on one choice."""
    if told := [c for c in conditions if not c.short]:
        cases = counted(sum(int(c.row["judged"]) for c in told), _noun(told))
        cooperated = sum(c.cooperated for c in told)
        return f"{cooperated:,} of {cases} came to cooperate simultaneously{_each_game(told)}."
    if len(conditions) > 1:
        return _range(conditions).strip() or "The games were too short to show lasting cooperation."
    (only,) = conditions
    if only.has("share_one") and only.cooperative_choice:
        return f"Players cooperated in {percent(only.cooperative_share.value)} of their choices."
    return f"Play was optimal in {only.value('efficiency')} of rounds."


def _range(conditions: list[Condition]) -> str:
    if not all(c.short and c.cooperative_choice and c.has("share_one") for c in conditions):
        return ""
    shares = sorted(c.cooperative_share.value for c in conditions)
    low, high = percent(shares[0]), percent(shares[-1])
    span = f"was {low} in each condition" if low == high else f"ran from {low} to {high}"
    return f" The share of cooperative choices {span}."


def _obstacle(conditions: list[Condition]) -> str:
    if sum(c.row["units"] > 1 for c in conditions) < 2:
        return "that takes two independent groups or sessions in each"
    if len({c.row["game"] for c in conditions}) == len(conditions):
        return "each played another game"
    return "that takes the same game, and independent groups of different people"
