"""What goes straight into a manuscript: a methods paragraph, and the main tables as LaTeX."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from analysis.data.play import Play
from analysis.games.game import Game
from analysis.measures.conditions import MOST_AUTOMATIC
from analysis.measures.measure import Measures
from analysis.reading.notes import ROLES_SWAPPED
from analysis.report.blocks import Block, Copyable, Section, Table, Text
from analysis.report.condition import Condition, rounds_played
from analysis.report.latex import PREAMBLE, as_latex
from analysis.report.match_sentences import rematching
from analysis.report.method_sentences import statistics_method
from analysis.report.methods_section import first_of, software
from analysis.support.phrases import counted, listed

METHODS, TABLES = "methods.txt", "tables.tex"
_MOST_GAMES, _MOST_PLAYERS = 4, 8  # whose payoffs fit into a sentence


def paper_section(
    conditions: list[Condition], sections: Sequence[Section], model_method: str, funnel: pd.DataFrame | None
) -> Section:
    measures = conditions[0].measures
    simulated = all(play.simulated for play in measures.data.plays)
    sentences = [
        *_sample(funnel, simulated=simulated),
        *_data(conditions),
        *_left_out(measures),
        *_criterion(conditions),
        statistics_method(conditions),
    ]
    sentences += [model_method, f"The analysis was made with {software()}."]
    blocks: list[Block] = [
        Text(
            "The paragraph says what was done with these data and settings. Add how you recruited, "
            "instructed and paid people, and check what was assumed in reading, under “Data and methods”. "
            "The tables need the LaTeX packages booktabs and graphicx."
        ),
        Copyable("Methods", METHODS, " ".join(filter(None, sentences))),
        *_tables(sections, simulated=simulated),
    ]
    return Section("For the paper", blocks, "A methods paragraph, and the main tables as LaTeX", "paper")


def manuscript_files(sections: Sequence[Section]) -> dict[str, str]:
    texts = [block for section in sections for block in section.blocks if isinstance(block, Copyable)]
    return {
        METHODS: "".join(f"{block.text}\n" for block in texts if block.name == METHODS),
        TABLES: "\n".join([PREAMBLE, *(block.text for block in texts if block.name == TABLES)]),
    }


def _tables(sections: Sequence[Section], *, simulated: bool) -> Iterator[Copyable]:
    """Under the numbers that they have in the page."""
    tables = [b for section in sections for b in section.blocks if isinstance(b, Table) and b.caption]
    seen = Counter[str]()
    for number, table in enumerate(tables, 1):
        if table.name:
            seen[table.name] += 1
            label = table.name + f"-{seen[table.name]}" * (seen[table.name] > 1)
            code = as_latex(replace(table, caption=table.caption + " Simulated data." * simulated), label)
            yield Copyable(f"Table {number}: {table.name.replace('-', ' ')}", TABLES, code, code=True)


def _sample(funnel: pd.DataFrame | None, *, simulated: bool) -> Iterator[str]:
    if funnel is not None:
        count = funnel.drop(columns="treatment").sum()
        arrived = counted(count["arrived"], "simulated " * simulated + "participant")
        yield (
            f"Of {arrived} who arrived, {count['consented']:,} got "
            f"past the consent, {count['passed_quiz']:,} got past the instructions and any quiz, "
            f"{count['matched']:,} were placed in a group and {count['completed']:,} completed the study."
        )


def _data(conditions: list[Condition]) -> Iterator[str]:
    measures = conditions[0].measures
    groups = measures.groups
    simulated = int((groups["played_by"] == "simulated").sum())
    every = simulated == len(groups)
    stages, sessions = groups["stage"].nunique(), groups["session"].nunique()
    played = counted(len(groups), "simulated " * every + "game") + f" of {rounds_played(groups)}"
    facts = [
        counted(sessions, "session") * (sessions > 1),
        f"{stages} stages" * (stages > 1),
        counted(groups["treatment"].nunique(), "treatment") * (groups["treatment"].nunique() > 1),
    ]
    within = f", in {listed(filter(None, facts))}" * any(facts)
    sizes = listed(sorted(groups["players"].unique()), last="or")
    yield f"We analysed {played}, {'each ' * (len(groups) > 1)}played by a group of {sizes}{within}."
    yield "A group stayed together for all the rounds of its game."
    yield rematching(conditions)
    if measures.players["other_seat"].any():
        yield "Each game was one person's record of it, and the partner's choices were not scored."
    if simulated and not every:
        yield f"Of these, {simulated:,} were simulated and kept apart."
    games = list(dict.fromkeys(game for play in measures.data.plays for game in _reached(play)))
    if len(games) > _MOST_GAMES or groups["players"].max() > _MOST_PLAYERS:
        yield f"Players chose between two options, under {counted(len(games), 'payoff table')}."
    else:
        pays = ["{} for the first and {} for the second".format(*_rows(str(game))) for game in games]
        several = f", under {len(games)} payoff tables" * (len(games) > 1)
        yield (
            f"Players chose between two options{several}. Listed by how many of the others chose the second, "
            f"from none to all, the payoffs were {'; or '.join(pays)}."
        )
    if any(note.startswith(ROLES_SWAPPED) for note in measures.data.assumptions):
        yield "Where payoffs depended on the role, we swapped one role's labels to make the game symmetric."


def _reached(play: Play) -> list[Game]:
    return [game for first, game in play.schedule.phases if first <= play.rounds]


def _rows(table: str) -> list[str]:
    return [f"({row.replace(',', ', ').replace('-', '−')})" for row in table.split("/")]


def _criterion(conditions: list[Condition]) -> Iterator[str]:
    rule = conditions[0].measures.criterion
    yield "Efficiency was the share of rounds in which a group's total payoff was the highest possible."
    if not any(c.row["judged"] for c in conditions):
        yield f"No game had the {rule.min_rounds} rounds that we required for persistent cooperation."
        return
    yield (
        "A group counted as cooperating persistently if it kept to the optimum over a closing stretch of "
        f"{rule.min_rounds} rounds or more, with at least {100 * rule.share:g}% optimal rounds."
    )
    if rule.end_game:
        yield (
            f"The game's last {counted(rule.end_game, 'round')} counted towards that length, but not "
            "towards that share."
        )
    if any(c.splits for c in conditions):
        yield (
            "Where the optimum split the group, every player also had to take each side at least half as "
            "often as an equal share would have it, and the onset was the first change of roles between "
            "optimal rounds."
        )
    if short := sum(len(c.groups) - c.row["judged"] for c in conditions):
        yield f"We did not apply this criterion to {counted(short, 'shorter game')}."


def _left_out(measures: Measures) -> Iterator[str]:
    groups = measures.groups
    yield from (f"Left out in reading: {note}" for note in first_of(measures.data.left_out, 3))
    if automatic := int(groups[["timeouts", "agent_choices"]].sum().sum()):
        made = f"Timeouts or computer agents made {counted(automatic, 'choice')}"
        if measures.include_automatic:
            yield f"{made}, which we counted like any other."
        else:
            yield f"{made}, which we left out of players' statistics and did not score in the models."
    if apart := int(groups["played_by"].isin(["mixed", "agents"]).sum()):
        yield (
            f"We did not pool the {counted(apart, 'game')} in which they made over {MOST_AUTOMATIC:.0%} "
            "of some player's choices with games of people alone."
        )
