"""The files that `analyze` writes beside the report."""

from __future__ import annotations

import json
import re
from dataclasses import asdict
from pathlib import Path

from analysis.measures.results import TABLES, Measures
from analysis.report.methods_section import software
from analysis.saving import strict, write_csv

REPORT, SUMMARY = "report.html", "summary.json"
FILES = (REPORT, SUMMARY, *(f"{name}.csv" for name in TABLES))


def write_tables(measures: Measures, folder: Path) -> None:
    for name in TABLES:
        write_csv(getattr(measures, name), folder / f"{name}.csv")


def write_summary(measures: Measures, folder: Path, *, seed: int, **parts: object) -> None:
    data, groups = measures.data, measures.groups
    summary = {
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
        "left_out": measures.left_out,
        **parts,
    }
    text = json.dumps(strict(summary), indent=2, allow_nan=False)
    (folder / SUMMARY).write_text(text + "\n", encoding="utf-8", newline="\n")


def remove_old_figures(folder: Path) -> None:
    """An earlier report's figures would pass for this one's. Only those that it listed are removed."""
    try:
        names = list(json.loads((folder / SUMMARY).read_text(encoding="utf-8"))["figures"])
    except (OSError, ValueError, LookupError, TypeError):
        return
    for name in names:
        if isinstance(name, str) and re.fullmatch(r"[\w-]+\.(svg|pdf)", name):
            (folder / "figures" / name).unlink(missing_ok=True)


_SUMMARISED = ("treatments", "comparisons", "predictors")
