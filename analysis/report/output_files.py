"""The files that `analyze` writes."""

from __future__ import annotations

import json
import re
from dataclasses import asdict
from pathlib import Path

from analysis.measures.measure import TABLES, Measures
from analysis.output.saving import strict, write_csv
from analysis.report import for_the_paper
from analysis.report.contents import Report
from analysis.report.methods_section import software
from analysis.report.page import chart_files

REPORT, SUMMARY, FUNNEL = "report.html", "summary.json", "funnel.csv"
FILES = (REPORT, SUMMARY, FUNNEL, for_the_paper.METHODS, for_the_paper.TABLES, *(f"{t}.csv" for t in TABLES))
_SUMMARISED = ("treatments", "comparisons", "predictors", "sensitivity", "matches", "trends")


def write_report(report: Report, measures: Measures, folder: Path, seed: int) -> None:
    _remove_old_files(folder)
    for name in TABLES:
        write_csv(getattr(measures, name), folder / f"{name}.csv")
    if report.funnel is not None:
        write_csv(report.funnel, folder / FUNNEL)
    figures = chart_files(report.sections) | report.group_figures
    (folder / "figures").mkdir(exist_ok=True)
    for name, content in figures.items():
        (folder / "figures" / name).write_bytes(content)
    summary = _summary(measures, seed) | report.summary | {"figures": list(figures)}
    texts = for_the_paper.manuscript_files(report.sections)
    texts |= {SUMMARY: json.dumps(strict(summary), indent=2, allow_nan=False) + "\n", REPORT: report.page}
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8", errors="replace", newline="\n")


def _summary(measures: Measures, seed: int) -> dict[str, object]:
    data, groups = measures.data, measures.groups
    return {
        "format_version": 1,
        "software": software(),
        "sources": data.sources,
        "simulated": any(play.simulated for play in data.plays),
        "settings": {
            **asdict(measures.criterion),
            "window": measures.window,
            "include_automatic": measures.include_automatic,
            "seed": seed,
        },
        "groups": len(groups),
        "decisions": (groups["players"] * groups["rounds"]).sum(),
        "cooperation": {
            k: (groups["cooperation"] == k).sum() for k in ("alternating", "simultaneous", "none")
        },
        **{name: getattr(measures, name).to_dict("records") for name in _SUMMARISED},
        "assumptions": data.assumptions,
        "warnings": data.warnings,
        "cautions": measures.cautions,
        "left_out": measures.left_out,
    }


def _remove_old_files(folder: Path) -> None:
    """An earlier report's files would pass for this one's. Only those that it listed are removed."""
    try:
        earlier = json.loads((folder / SUMMARY).read_text(encoding="utf-8"))
        names = list(earlier["figures"])
    except (OSError, ValueError, LookupError, TypeError):
        return
    for name in names:
        if isinstance(name, str) and re.fullmatch(r"[\w-]+\.(svg|pdf)", name):
            (folder / "figures" / name).unlink(missing_ok=True)
    if earlier.get("funnel"):
        (folder / FUNNEL).unlink(missing_ok=True)
