"""What was read, what was left out, and what each measure means."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from importlib.metadata import PackageNotFoundError, version

from analysis.games import Game, format_number
from analysis.measures.results import Measures
from analysis.report.condition import Condition
from analysis.report.page import Block, Bullets, Heading, Section, Table, Text
from analysis.wording import MISSING, counted, listed

_MOST_NOTES, _MOST_GAMES = 30, 12
_SOURCES = (
    "Helbing, Schönhof, Stark & Hołyst (2005). How individuals learn to take turns. Advances in Complex "
    "Systems 8(1), 87–116. This is “the paper”.",
    "Efficiency and fairness follow Hawkins & Goldstone (2016), and turn-taking Raffensperger et al. (2012).",
)


def software() -> str:
    for name in "turnlab", "turnlab-analysis":
        try:
            return f"{name} {version(name)}"
        except PackageNotFoundError:
            continue
    return "turnlab"


def first_of(notes: Sequence[str], most: int = _MOST_NOTES) -> list[str]:
    rest = len(notes) - most
    return [*notes[:most], f"summary.json has {rest:,} more."] if rest > 1 else list(notes)


def methods_section(conditions: list[Condition], seed: int) -> Section:
    measures = conditions[0].measures
    blocks = [*_data(measures), _games(conditions), Heading("Definitions"), Bullets(_definitions(measures))]
    made = (
        f"Made with {software()}; simulations use seed {seed}. The numbers are in the CSV files and "
        "summary.json that came with this report, and the figures in its folder “figures”."
    )
    return Section("Data and methods", [*blocks, Heading("Sources"), Bullets(_SOURCES), Text(made)])


def _data(measures: Measures) -> Iterator[Block]:
    data, groups = measures.data, measures.groups
    decisions = counted(int((groups["players"] * groups["rounds"]).sum()), "decision")
    sources = f", read from {listed(data.sources, 8)}" * bool(data.sources)
    yield Text(f"The data hold {decisions} by {counted(len(groups), 'group')}{sources}.")
    notes = {"Assumed in reading": data.assumptions, "Warnings": data.warnings, "Left out": measures.left_out}
    for title, lines in notes.items():
        if lines:
            yield from (Heading(title), Bullets(first_of(lines)))
    if not measures.left_out:
        yield Text("Nothing was left out.")
    if measures.include_automatic:
        yield Text("On request, choices by timeouts and agents count as if people had made them.")


def _games(conditions: list[Condition]) -> Table:
    by_label = {c.row["game"]: c for c in conditions}
    games = list(dict.fromkeys(game for c in by_label.values() for game in c.games))
    caption = (
        "The games. Payoffs are listed by how many of the others chose 2, from none to all. N1 is the number "
        "who chose 1." + f" These are the first {_MOST_GAMES} of {len(games):,}." * (len(games) > _MOST_GAMES)
    )
    header = ["Game", "Choice 1 pays", "Choice 2 pays", "Equilibrium N1", "Optimal N1", "Zero payoff"]
    return Table(header, [_game(game) for game in games[:_MOST_GAMES]], caption, 3)


def _game(game: Game) -> list[str]:
    payoffs = [", ".join(map(format_number, row)) for row in game.rows]
    counts = [", ".join(map(str, n1)) or MISSING for n1 in (game.equilibria, game.optima)]
    numbers = [*payoffs, *counts, format_number(game.zero)]
    return [game.name or f"[{game}]", *(text.replace("-", "−") for text in numbers)]


def _definitions(measures: Measures) -> list[tuple[str, str]]:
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
            "Intervals and tests",
            "take the group as the unit. Shares have Wilson's interval, means Student's, and differences "
            "Newcombe's or Welch's. Cooperating groups are compared with the others by an uncorrected "
            "Mann-Whitney test; that shows an association, not a cause.",
        ),
    ]
