"""The whole report, put together from its sections. Nothing is written here."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.figures.all_groups import by_onset
from analysis.measures.results import Measures
from analysis.report import findings, first_screen
from analysis.report.blocks import Block, Bullets, Section, Text
from analysis.report.condition import Condition, conditions_of, together
from analysis.report.cooperation_section import cooperation_section
from analysis.report.for_the_paper import paper_section
from analysis.report.funnel_section import funnel, funnel_section
from analysis.report.game_section import game_sections
from analysis.report.group_section import chosen_rows, group_section, transfer_section
from analysis.report.match_section import match_section
from analysis.report.method_sentences import unit_noun
from analysis.report.methods_section import first_of, methods_section
from analysis.report.model_section import ModelSection, model_section, without_model
from analysis.report.overview_section import overview_section
from analysis.report.page import render
from analysis.report.replay.figure_files import group_figures
from analysis.report.replay.games import affordable, watch
from analysis.report.replay.player import replay_section
from analysis.report.worker import Worker

_MOST_LEFT_OUT = 3  # notes among the findings; the last section has them all


@dataclass(frozen=True)
class Report:
    page: str
    sections: list[Section]
    group_figures: dict[str, bytes]
    funnel: pd.DataFrame | None
    summary: dict[str, Any]


def compose(
    measures: Measures,
    people: pd.DataFrame | None = None,
    *,
    seed: int = 0,
    draw_groups: int = 0,
    pdf: bool = False,
    worker: Worker | None = None,
) -> Report:
    """By default only what the page needs is made, in this process alone."""
    conditions = conditions_of(measures)
    whole = together(conditions)
    order = np.concatenate([by_onset(c.groups) for c in conditions])
    places = {row: place for place, row in enumerate(order.tolist())}
    games = game_sections(conditions, pdf=pdf)
    tasks: list[Callable[[], Any]] = [
        partial(_with_models, measures, order, chosen_rows(conditions, draw_groups), seed, pdf),
        partial(overview_section, conditions, whole, pdf=pdf),
        partial(match_section, conditions, pdf=pdf),
        partial(transfer_section, measures, pdf=pdf),
        *(task for game in games for task in game.tasks),
    ]
    done = iter(worker.run(tasks) if worker else [task() for task in tasks])
    (models, replay, drawn), overview, matches, transfer = islice(done, 4)

    found = findings.findings(conditions, whole)
    if any(c.row["judged"] for c in conditions):  # a few rounds rank the models by luck
        found += models.findings
    sections = [
        Section(
            "Findings", list(_findings(conditions, whole, found)), "All results in sentences", "findings"
        ),
        replay,
        *([] if people is None else [funnel_section(people, measures)]),
        overview,
        cooperation_section(conditions),
        matches,
        *(game.section([next(done) for _ in game.tasks]) for game in games),
        transfer,
        Section("The learning model", models.blocks, "Its estimates, its rivals, and how it plays", "model"),
        group_section(conditions, places),
    ]
    steps = None if people is None else funnel(people)
    sections += [paper_section(conditions, sections, models.method, steps), methods_section(conditions, seed)]
    sections = [section for section in sections if section.blocks]

    answers, cautions = first_screen.answers(conditions, whole, models), list(first_screen.cautions(measures))
    title, subtitle = first_screen.titles(conditions)
    page = render(
        sections, title=title, subtitle=subtitle, opening=[*cautions, first_screen.Answers(answers)]
    )
    summary = {
        "answers": {answer.question: answer.sentence for answer in answers},
        "findings": [" ".join(finding) for finding in found],
        "models": models.summary,
        "overall": whole and whole.row,
        "funnel": None if steps is None else steps.to_dict("records"),
    }
    return Report(page, sections, drawn, steps, summary)


def _with_models(
    measures: Measures, order: NDArray[np.intp], drawn: NDArray[np.intp], seed: int, pdf: bool
) -> tuple[ModelSection, Section, dict[str, bytes]]:
    """All that needs the fit: the model's section, the replay, and the figures of the groups `drawn`."""
    try:
        models = model_section(
            measures.data,
            include_automatic=measures.include_automatic,
            criterion=measures.criterion,
            seed=seed,
            pdf=pdf,
        )
    except (ValueError, ArithmeticError) as error:  # InputError too; the measures stand without a model
        models = without_model(str(error))
    shown = affordable(measures, order)
    watched = watch(measures, np.union1d(shown, drawn), models.fitted, seed)
    places = {row: place for place, row in enumerate(order.tolist())}
    replay = replay_section(measures, places, [watched[row] for row in shown.tolist()], models.fitted)
    return models, replay, group_figures(measures, [watched[row] for row in drawn.tolist()], models.fitted[0])


def _findings(
    conditions: list[Condition], whole: Condition | None, found: list[findings.Finding]
) -> Iterator[Block]:
    measures = conditions[0].measures
    if whole:
        yield findings.tiles(whole)
    left_out = " ".join(first_of(measures.left_out, _MOST_LEFT_OUT))
    yield Bullets([*found, *[("Left out.", left_out)] * bool(left_out)])
    brackets = f"Square brackets hold 95% intervals, with the {unit_noun(conditions)} as the unit. "
    yield Text(
        f"{brackets * (len(measures.groups) > 1)}“The paper” is Helbing, Schönhof, Stark & Hołyst (2005)."
    )
