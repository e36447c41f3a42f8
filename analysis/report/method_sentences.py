"""What was measured and tested, in words that are true of these data and settings."""

from __future__ import annotations

from analysis.measures.measure import Measures
from analysis.measures.treatments import recurs
from analysis.report.condition import Condition
from analysis.support.phrases import counted, listed

_TESTS = {
    "Fisher": "Fisher's exact test",
    "log-rank": "the log-rank test",
    "Mann-Whitney": "the Mann-Whitney test",
    "Wilcoxon": "Wilcoxon's signed-rank test",
    "Mann-Whitney on log-rank scores": "the Mann-Whitney test on log-rank scores",
    "Wilcoxon on log-rank scores": "Wilcoxon's signed-rank test on log-rank scores",
}


def unit_noun(conditions: list[Condition]) -> str:
    """What the intervals and tests count once."""
    if not any(c.joined for c in conditions):
        return "group"
    pairs = conditions[0].measures.groups[["unit", "session"]].drop_duplicates()
    by_session = pairs.notna().all(axis=None) and pairs["unit"].is_unique and pairs["session"].is_unique
    return "session" if by_session else "matching group"


def weights(conditions: list[Condition]) -> str:
    """Without this, more rounds of mutual cooperation than cooperative choices would look like an error."""
    if not any(recurs(c.averaged) and c.averaged["rounds"].nunique() > 1 for c in conditions):
        return ""
    return (
        "The share of a choice was taken over all choices. Efficiency and the other means count each game "
        "once, however long it was."
    )


def statistics_method(conditions: list[Condition]) -> str:
    """For a methods paragraph: the unit, and the intervals and tests that were really made."""
    measures, unit = conditions[0].measures, unit_noun(conditions)
    sentences = [
        f"The {unit} was the independent unit" + ", since groups could share people" * (unit != "group") + "."
    ]
    sentences += filter(None, [weights(conditions)])
    intervals = [
        name
        for name, used in (
            ("Wilson's for shares of groups", any(c.interval("cooperating") for c in conditions)),
            (
                "Student's for means",
                any(c.interval(m) for c in conditions for m in ("efficiency", "mean_payoff")),
            ),
        )
        if used
    ]
    if intervals:
        robust = f", with the variance taken over {unit}s" * (unit != "group")
        sentences.append(f"The 95% intervals were {listed(intervals)}{robust}.")
    if len(tests := measures.comparisons.dropna(subset="p")):
        names = listed(_TESTS[name] for name in tests["test"].unique())
        sentences.append(
            f"Conditions were compared two-sidedly by {names}, with Holm's correction for "
            f"{counted(len(tests), 'test')}."
        )
    if tested := measures.trends["p"].count():
        sentences.append(
            f"Change from match to match was tested by Wilcoxon's signed-rank test on each {unit}'s slope, "
            f"with Holm's correction for {counted(tested, 'test')}."
        )
    if compared := sorted(set(measures.predictors.dropna(subset="p_holm")["measure"])):
        corrected = ", with Holm's correction for the two" * (len(compared) > 1)
        sentences.append(
            f"A group that began to cooperate was compared in {listed(compared)} with the groups that had "
            f"not yet begun, over the same early rounds, by the score test of Cox's model{corrected}."
        )
    return " ".join([*sentences, *measures.cautions])


def definitions(measures: Measures) -> list[tuple[str, str]]:
    rule = measures.criterion
    return [
        (
            "Persistent cooperation",
            "is turnlab's definition, since the paper gives none. Leaving out the last "
            f"{counted(rule.end_game, 'round')}, an optimal round scores {1 - rule.share:g} and any other "
            f"−{rule.share:g}; the start is the round from which the sum is largest. Where the optimum "
            "splits the group, the onset is the first change of roles between two optimal rounds from "
            f"there on. At least {rule.min_rounds} rounds must run from the onset to the end, with "
            f"{100 * rule.share:g}% of the last {rule.min_rounds} (less the final {rule.end_game}) optimal. "
            "To count as taking turns, every player must also take each side at least half as often as an "
            "equal share would have it.",
        ),
        (
            "Changing frequency, episodes, S and Z",
            "are the paper's, over the steps from one round to the next up to the onset, or all steps "
            "without one. An episode is a step in which everyone changes and half the group is on each "
            "side. Chance gives one every T = 2ᴺ (N/2)!² / N! / Π r steps, where r is a player's changing "
            "frequency. S is the rate of changing after a payoff below the game's zero, less the rate "
            "after one above it; Z is the rate after a payoff of exactly that zero.",
        ),
        (
            "Efficiency, fairness and turn-taking",
            "cover the whole game. Efficiency is the share of rounds at the system optimum. Fairness is "
            "the fewest optimal rounds that any player had on the better-paid side, over the most; it is 1 "
            "if nobody had any. Turn-taking is N times those fewest rounds, over all rounds.",
        ),
        (
            "Early and late payoffs",
            "are means over the first and the last 50 rounds, or the halves of a game of under 100. "
            "Payoffs are the game's, before any charge.",
        ),
        (
            "Endings",
            f"are turnlab's too. They describe the last {rule.min_rounds} optimal rounds, or more where "
            f"turns are long, of a group that stayed at the optimum or had {rule.shortest_ending} optimal "
            "rounds in a row at the end. A turn lasts while nobody changes sides. Strict turns last one "
            "round and long turns "
            "more, both in a fixed order; other fair sharing is irregular. In a partial rota only some "
            "members take turns, and in a fixed split everyone keeps to one side.",
        ),
        (
            "An offer",
            "is the paper's: after a round that was not optimal, one player alone moves to the worse-paid "
            "side, and so brings about the optimum. It is returned if the next round is optimal too, with "
            "that player on the better-paid side. The first mover makes a group's first offer.",
        ),
        (
            "Intervals and tests",
            "count each group once, or each matching group or session where people meet again. Shares have "
            "Wilson's interval, means Student's, and differences Newcombe's or Welch's. To test S and Z, a "
            "group that begins to cooperate is set against those that have not yet begun, over the first "
            "half of the rounds so far. That can show an association, but not a cause.",
        ),
    ]
