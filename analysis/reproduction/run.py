"""`analysis.reproduce`."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from analysis.errors import whole_number
from analysis.figures.style import styled
from analysis.report.page import write_page
from analysis.reproduction import changing_payoffs, comparison, conjecture, group_size, model, theory
from analysis.reproduction.runner import FULL, QUICK, Runner
from analysis.saving import make_folder, write_csv
from analysis.simulation.progress import progress_bar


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
    with styled(), progress_bar("Reproducing", 5, progress) as advance:
        runs = model.Runs.of(runner)
        findings = comparison.findings(runner, runs)
        advance(1)
        sections = [comparison.section(findings), theory.section(), model.section(runs)]
        tables = {"comparison": comparison.as_table(findings)}
        advance(1)
        for name, study, section in (
            ("outcome_map", conjecture.outcome_map, conjecture.section),
            ("group_size", group_size.onsets, group_size.section),
            ("changing_payoffs", changing_payoffs.outcomes, changing_payoffs.section),
        ):
            tables[name] = study(runner)
            sections.append(section(tables[name]))
            advance(1)
        subtitle = (
            "Helbing, Schönhof, Stark & Hołyst (2005), Advances in Complex Systems 8(1), 87–116. All play "
            f"here is simulated: {runner.decisions:,} decisions from seed {seed}, with "
            f"{runner.sizes.groups:,} groups for each of the paper's games."
        ) + " This is a quick run with small samples." * quick
        page = folder / "report.html"
        write_page(page, sections, title="How individuals learn to take turns, reproduced", subtitle=subtitle)
        for name, table in tables.items():
            write_csv(table, folder / f"{name}.csv")
    return Reproduction(page=page, **tables)
