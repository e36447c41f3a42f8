"""What the report opens with: three questions, each with a sentence and a picture."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np
import pandas as pd

from analysis.figures.all_groups import by_onset
from analysis.figures.style import one_line
from analysis.measures import paper, stats
from analysis.measures.conditions import people
from analysis.measures.group_tables import group_of_players
from analysis.measures.measure import Measures
from analysis.report.blocks import Note, Widget
from analysis.report.condition import Condition, largest, main_conditions, rounds_played
from analysis.report.html_pictures import Bar, Bars, Carpet
from analysis.report.methods_section import first_of
from analysis.report.model_section import ModelSection
from analysis.report.plain_answers import answer_treatments, answer_turns
from analysis.report.sentences import LEVEL
from analysis.support.phrases import counted, listed

_MOST_CONDITIONS, _MOST_WARNINGS = 6, 3
_SHARES = {
    "cooperating": "Groups that came to cooperate",
    "efficiency": "Optimal rounds",
    "fairness": "Fairness",
    "change_rate": "Changing frequency",
    "compliance": "Choices that followed the advice",
}


@dataclass(frozen=True)
class Answer:
    question: str
    sentence: str
    pictures: Sequence[Widget]
    more: str  # the words of a link to the section `anchor`
    anchor: str


@dataclass(frozen=True)
class Answers(Widget):
    answers: Sequence[Answer]

    def html(self) -> str:
        parts = (
            f'<section class="answer"><h2>{escape(a.question)}</h2><p>{escape(a.sentence)}</p>'
            f"<div>{''.join(picture.html() for picture in a.pictures)}</div>"
            f'<a href="#{a.anchor}">{escape(a.more)} <span aria-hidden="true">→</span></a></section>'
            for a in self.answers
        )
        return f'<div class="answers">{"".join(parts)}</div>\n'


def titles(conditions: list[Condition]) -> tuple[str, str]:
    """The page's title, and the line under it."""
    measures = conditions[0].measures
    groups = measures.groups
    stages, games = groups["stage"].nunique(), groups["game"].unique().tolist()
    times = f"{stages} stages of " if stages > 1 else ""
    if groups["match"].nunique() > 1:
        times += "repeated matches of "
    facts = [
        f"Game {one_line(games[0], 60)}" if len(games) == 1 else counted(len(games), "game"),
        f"{listed(sorted(groups['players'].unique()))} players a group",
        times + rounds_played(groups),
        listed(measures.data.sources, 2),
    ]
    return f"How {_who(conditions)} played", " · ".join(filter(None, facts))


def _who(conditions: list[Condition]) -> str:
    """Groups, if each played once or stayed together. Otherwise only their members can be counted."""
    measures = conditions[0].measures
    players, simulated = (
        measures.players,
        "simulated " * all(c.row["played_by"] == "simulated" for c in conditions),
    )
    person = pd.Series(people(players))[~players["other_seat"]]
    members = set(person.groupby(group_of_players(measures.groups)[person.index]).agg(frozenset))
    if players["other_seat"].any() or sum(map(len, members)) > person.nunique():
        return counted(person.nunique(), f"{simulated}player")
    nouns = {c.noun for c in conditions}
    return counted(len(members), nouns.pop() if len(nouns) == 1 else f"{simulated}group")


def answers(conditions: list[Condition], whole: Condition | None, models: ModelSection) -> list[Answer]:
    several = len(conditions) > 1
    return [
        Answer(
            "Did they take turns?",
            answer_turns(conditions, whole),
            [_carpet(conditions)],
            "Watch a group play, or pick its row",
            "replay",
        ),
        Answer(
            "Did the treatments differ?",
            answer_treatments(conditions),
            list(_by_condition(conditions)),
            "Estimates and tests" if several else "All estimates",
            "overview",
        ),
        Answer(
            "Does the model behave like them?",
            models.answer,
            models.pictures,
            "Models and their fit",
            "model",
        ),
    ]


def cautions(measures: Measures) -> Iterator[Note]:
    """What must be known before any number is read."""
    played_by = measures.groups["played_by"]
    simulated = int((played_by == "simulated").sum())
    if simulated == len(played_by):
        yield Note("These data are simulated. Programs made the choices, not people.")
    elif simulated:
        yield Note(f"Simulated data: {simulated:,} of the {len(played_by):,} groups, kept apart throughout.")
    if (played_by == "agents").all():
        yield Note(
            "No person made any of these choices. --include-automatic measures the players all the same."
        )
    elif played_by.isin(["mixed", "agents"]).all():
        yield Note(
            "Agents or timeouts played a part in every group. Cooperation, efficiency, fairness and "
            "episodes describe people and machines together; the other measures describe only the people."
        )
    yield from map(Note, first_of(measures.data.warnings, _MOST_WARNINGS))


def _carpet(conditions: list[Condition]) -> Carpet:
    parts = [(c.name, by_onset(c.groups)) for c in conditions]
    if not 1 < len(parts) <= _MOST_CONDITIONS:
        name = "A row for each group" + ", by condition" * (len(parts) > 1)
        parts = [(name, np.concatenate([rows for _, rows in parts]))]
    return Carpet(conditions[0].measures, parts)


def _by_condition(conditions: list[Condition]) -> Iterator[Bars]:
    """The measures in which conditions differ come first; a second picture is drawn if there is room."""
    main = main_conditions(conditions)
    shown, tests = largest(main, _MOST_CONDITIONS), conditions[0].measures.comparisons
    differing = set(tests["measure"][tests["p_holm"] < LEVEL].replace("onset", "cooperating"))
    known = [m for m in _SHARES if any(c.has(m) for c in shown)]
    if not any(c.cooperated for c in shown) and "cooperating" in known:
        known.remove("cooperating")
    if all(c.short for c in shown):  # then few games, if any, could show persistent cooperation
        known = ["share_one"] * all(c.cooperative_choice is not None for c in shown) + ["efficiency"]
    part = f", in the {len(shown)} largest conditions" * (len(shown) < len(main))
    for measure in sorted(known, key=lambda m: m not in differing)[: 2 if len(shown) <= 2 else 1]:
        bars = [
            Bar(
                c.name if len(conditions) > 1 else "These groups",
                c.cooperative_share if measure == "share_one" else c.estimate(measure),
            )
            for c in shown
        ]
        if (
            measure == "cooperating"
            and len(shown) != 2
            and {c.row["game"] for c in shown} == {paper.PAIR_GAME}
        ):
            bars.append(Bar("The paper's people", stats.share(paper.COOPERATING_PAIRS, paper.PAIRS), "paper"))
        intervals = ", with 95% intervals" * any(bar.share.low < bar.share.high for bar in bars)
        yield Bars((_SHARES | {"share_one": "Cooperative choices"})[measure] + part + intervals, bars)
