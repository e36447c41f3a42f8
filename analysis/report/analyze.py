"""`analyze`: from data to a folder with the report, its tables and its figures."""

from __future__ import annotations

import os

from analysis.data.play import Data
from analysis.measures.cooperation import DEFAULT_CRITERION, Criterion
from analysis.measures.measure import Measures, measure
from analysis.measures.windows import WINDOW
from analysis.output.files import make_folder
from analysis.report.contents import Report, compose
from analysis.report.output_files import write_report
from analysis.report.people_file import People, read_people
from analysis.report.worker import DRAWING, Worker
from analysis.support.errors import whole_number


def analyze(
    data: Data,
    out: str | os.PathLike[str],
    *,
    criterion: Criterion = DEFAULT_CRITERION,
    window: int = WINDOW,
    include_automatic: bool = False,
    draw_groups: int = 48,
    seed: int = 0,
    people: People | None = None,
) -> Measures:
    """Write report.html, summary.json, the tables as CSV and LaTeX, and the figures into `out`.

    Takes what `measure` takes, and returns the same. At most `draw_groups` groups get a figure file of their
    own. `seed` decides the simulated runs; the same data and seed give the same files. `people` is the lab's
    people export, from which the report draws the funnel from arrival to completion.
    """
    with Worker(DRAWING) as worker:
        measures = measure(data, criterion=criterion, window=window, include_automatic=include_automatic)
        report_on(measures, out, worker, draw_groups=draw_groups, seed=seed, people=people)
    return measures


def report_on(
    measures: Measures,
    out: str | os.PathLike[str],
    worker: Worker,
    *,
    draw_groups: int,
    seed: int,
    people: People | None,
) -> Report:
    draw_groups, seed = whole_number("draw_groups", draw_groups, 0), whole_number("seed", seed, 0)
    arrived = None if people is None else read_people(people)
    folder = make_folder(out)
    report = compose(measures, arrived, seed=seed, draw_groups=draw_groups, pdf=True, worker=worker)
    write_report(report, measures, folder, seed)
    return report
