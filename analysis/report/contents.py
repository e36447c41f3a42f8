"""The whole report, put together from its sections. Nothing is written here."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from analysis.figures.all_groups import by_onset
from analysis.measures.measure import Measures
from analysis.report import findings, first_screen
from analysis.report.blocks import Block, Bullets, Later, Section, Text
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
from analysis.report.worker import Task, Worker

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
    worker = worker or Worker()
    conditions = conditions_of(measures)
    whole = together(conditions)
    order = np.concatenate([by_onset(c.groups) for c in conditions])
    places = {row: place for place, row in enumerate(order.tolist())}
    play = [
        overview_section(conditions, whole, pdf=pdf),
        cooperation_section(conditions),
        match_section(conditions, pdf=pdf),
        *game_sections(conditions, pdf=pdf),
        transfer_section(measures, pdf=pdf),
    ]
    # The other process draws these while the models are fitted here.
    _offer(worker, [block for section in play for block in section.blocks])
    models = _models(measures, seed, pdf, worker)
    _offer(worker, models.blocks)

    shown, singled = affordable(measures, order), chosen_rows(conditions, draw_groups)
    watched = watch(measures, np.union1d(shown, singled), models.fitted, seed)
    drawn = group_figures(measures, [watched[row] for row in singled.tolist()], models.fitted[0])
    found = findings.findings(conditions, whole)
    if any(c.row["judged"] for c in conditions):  # a few rounds rank the models by luck
        found += models.findings
    sections = [
        Section(
            "Findings", list(_findings(conditions, whole, found)), "All results in sentences", "findings"
        ),
        replay_section(measures, places, [watched[row] for row in shown.tolist()], models.fitted),
        *([] if people is None else [funnel_section(people, measures)]),
        *play,
        Section("The learning model", models.blocks, "How it plays, its rivals, and its estimates", "model"),
        group_section(conditions, places),
    ]
    steps = None if people is None else funnel(people)
    sections += [paper_section(conditions, sections, models.method, steps), methods_section(conditions, seed)]
    done = worker.results()
    sections = [replace(s, blocks=list(_finished(s, done))) for s in sections if s.blocks]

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


def _offer(worker: Worker, blocks: list[Block]) -> None:
    for block in blocks:
        if isinstance(block, Later):
            worker.offer(block)


def _finished(section: Section, done: dict[Task, list[Block]]) -> Iterator[Block]:
    for block in section.blocks:
        yield from done[block] if isinstance(block, Later) else [block]


def _models(measures: Measures, seed: int, pdf: bool, worker: Worker) -> ModelSection:
    try:
        return model_section(
            measures.data,
            include_automatic=measures.include_automatic,
            criterion=measures.criterion,
            seed=seed,
            pdf=pdf,
            offer=worker.offer,
        )
    except (ValueError, ArithmeticError) as error:  # InputError too; the measures stand without a model
        return without_model(str(error))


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
