"""What was read, what was left out, and what each measure means."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from importlib.metadata import PackageNotFoundError, version

from analysis.figures.style import one_line
from analysis.games.game import Game, format_number
from analysis.measures.group_tables import group_of_players
from analysis.measures.measure import Measures
from analysis.report.blocks import Block, Bullets, Heading, Section, Table, Text
from analysis.report.condition import Condition
from analysis.report.method_sentences import definitions
from analysis.support.phrases import MISSING, counted, listed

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
    blocks: list[Block] = [
        *_data(measures),
        _games(conditions),
        Heading("Definitions"),
        Bullets(definitions(measures)),
    ]
    made = (
        f"Made with {software()}; simulations use seed {seed}. The numbers are in the CSV files and "
        "summary.json that came with this report, and the figures in its folder “figures”."
    )
    blocks += [Heading("Sources"), Bullets(_SOURCES), Text(made)]
    summary = (
        "What was read" + ", what was left out," * bool(measures.left_out) + " and what each measure means"
    )
    return Section("Data and methods", blocks, summary, "methods")


def _data(measures: Measures) -> Iterator[Block]:
    data, groups = measures.data, measures.groups
    scored = groups["rounds"].to_numpy()[group_of_players(groups)][~measures.players["other_seat"]]
    decisions = counted(int(scored.sum()), "decision")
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
    return [
        game.name or one_line(f"[{game}]", 60),
        *(one_line(text.replace("-", "−"), 200) for text in numbers),
    ]
