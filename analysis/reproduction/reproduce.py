"""`analysis.reproduce`."""

from __future__ import annotations

import os
from copy import copy
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from analysis.figures.style import styled
from analysis.output.saving import make_folder, write_csv
from analysis.report.blocks import Section
from analysis.report.page import write_page
from analysis.report.worker import Worker
from analysis.reproduction import changing_payoffs, conjecture, group_size, simulations, theory, verdicts
from analysis.reproduction.runner import FULL, QUICK, Runner
from analysis.simulation.progress import progress_bar
from analysis.support.errors import whole_number


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Reproduction:
    """The page, and the tables that were written beside it."""

    page: Path
    comparison: pd.DataFrame  # the paper's values beside those computed
    outcome_map: pd.DataFrame  # a row for each game of the (P12, P21) plane and length of play
    group_size: pd.DataFrame  # a row for each group of 2 to 8 agents
    changing_payoffs: pd.DataFrame  # a row for each kind and size of change

    def __repr__(self) -> str:
        return f"<Reproduction: {self.page}; tables {', '.join(list(vars(self))[1:])}>"


def reproduce(
    out: str | os.PathLike[str], *, seed: int = 1, quick: bool = False, progress: bool = False
) -> Reproduction:
    """Redraw every figure of the paper that needs no human data, into the folder `out`.

    `quick` uses small samples, and so gives wide intervals.
    """
    runner = Runner(whole_number("seed", seed, 0), QUICK if quick else FULL)
    folder = make_folder(out)
    # A quick run would be over before another process had started.
    with (
        Worker(None if quick else __name__) as worker,
        styled(),
        progress_bar("Reproducing", 4, progress) as advance,
    ):
        runs = simulations.Runs.of(runner)
        further = verdicts.further_findings(runner, runs)
        worker.offer(task := partial(_past_the_paper, copy(runner)))
        advance(1)
        findings = [*verdicts.findings_of_pairs(runner, runs), *further]
        advance(1)
        sections = [verdicts.section(findings), theory.section(), simulations.section(runs)]
        advance(1)
        studies, later_sections, decisions = worker.results()[task]
        sections += later_sections
        tables = {"comparison": verdicts.as_table(findings), **studies}
        advance(1)
        subtitle = (
            "Helbing, Schönhof, Stark & Hołyst (2005), Advances in Complex Systems 8(1), 87–116. All play "
            f"here is simulated: {decisions:,} decisions from seed {seed}, with "
            f"{runner.sizes.groups:,} groups for each of the paper's games."
        ) + " This is a quick run with small samples." * quick
        page = folder / "report.html"
        write_page(page, sections, title="How individuals learn to take turns, reproduced", subtitle=subtitle)
        for name, table in tables.items():
            write_csv(table, folder / f"{name}.csv")
    return Reproduction(page=page, **tables)


def _past_the_paper(runner: Runner) -> tuple[dict[str, pd.DataFrame], list[Section], int]:
    """The three studies' tables and sections, and all the decisions that `runner` has made by their end."""
    tables, sections = {}, []
    with styled():
        for name, study, section in (
            ("outcome_map", conjecture.outcome_map, conjecture.section),
            ("group_size", group_size.onsets, group_size.section),
            ("changing_payoffs", changing_payoffs.outcomes, changing_payoffs.section),
        ):
            tables[name] = study(runner)
            sections.append(section(tables[name]))
    return tables, sections, runner.decisions
