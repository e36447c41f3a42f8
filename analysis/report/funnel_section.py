"""How many people came how far, from arrival to completion, by treatment."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from analysis.measures.measure import Measures
from analysis.measures.stats import Estimate
from analysis.report.blocks import Block, Note, Section, Table, Text
from analysis.report.html_pictures import Bar, Bars, Row
from analysis.report.people_file import STEPS
from analysis.support.phrases import counted, listed, percent

_STEPS = dict(
    zip(STEPS, ("Arrived", "Consented", "Passed the quiz", "Got a group", "Completed"), strict=True)
)
_OUTCOMES = {
    "finished": "Finished",
    "declined": "Declined to take part",
    "failed_quiz": "Failed the quiz",
    "no_partner": "Found no partner",
    "partner_left": "Lost their partner",
    "withdrew": "Withdrew",
    "timed_out": "Timed out",
    "turned_away": "Turned away",
    "no_outcome": "No outcome yet",
}
_MOST_TREATMENTS = 8


def funnel(people: pd.DataFrame) -> pd.DataFrame:
    """A row for each treatment, with how many reached each step or more, and how many had each outcome."""
    furthest, outcome = people["reached"].map(STEPS.index), people["outcome"].replace("", "no_outcome")
    counts = {step: furthest >= k for k, step in enumerate(STEPS)}
    counts |= {name: outcome == name for name in _OUTCOMES} | {"other_outcome": ~outcome.isin(_OUTCOMES)}
    table = pd.DataFrame({name: marked.to_numpy(int) for name, marked in counts.items()})
    table = table.groupby(people["treatment"].to_numpy()).sum().rename_axis("treatment").reset_index()
    return table.sort_values("treatment", key=lambda names: names == "", kind="stable", ignore_index=True)


def funnel_section(people: pd.DataFrame, measures: Measures) -> Section:
    table = funnel(people)
    arrived, completed = table[["arrived", "completed"]].sum()
    summary = f"{counted(arrived, 'person', 'people')} arrived, and {completed:,} completed the study"
    return Section(
        "Arrival to completion", [*_mismatch(people, measures), *_blocks(table)], summary, "funnel"
    )


def _blocks(table: pd.DataFrame) -> Iterator[Block]:
    everyone = table.drop(columns="treatment").sum().to_dict()
    kept = table.nlargest(_MOST_TREATMENTS, "arrived").sort_index().to_dict("records")
    parts = [(row["treatment"] or ("No treatment" if row["matched"] else "No group"), row) for row in kept]
    pictures = [
        Bars("Everyone", [_bar(name, everyone[s], everyone["arrived"]) for s, name in _STEPS.items()])
    ]
    if len(grouped := [(name, row) for name, row in parts if row["matched"]]) > 1:
        bars = [_bar(name, row["completed"], row["matched"]) for name, row in grouped]
        pictures.append(Bars("Completed, of those who got a group", bars))
    yield Row(pictures)
    yield Text(
        "Where treatments vary within a session, only those who got a group have one. If more people left "
        "one treatment than another, those who completed them may no longer be alike."
    )
    columns = [("Everyone", everyone), *parts * (len(table) > 1)]
    rest = f" These are the {len(kept)} largest of {len(table):,}; funnel.csv has all." * (
        len(kept) < len(table)
    )
    yield _table(
        "Step", _STEPS, columns, f"People who came at least as far as each step, by treatment.{rest}"
    )
    met = {key: name for key, name in (_OUTCOMES | {"other_outcome": "Other"}).items() if everyone[key]}
    yield _table("Outcome", met, columns, f"How the study ended for them, by treatment.{rest}")


def _bar(label: str, count: int, of: int) -> Bar:
    return Bar(label, Estimate(count / of), text=f"{count:,} of {of:,}")


def _table(
    title: str, names: Mapping[str, str], columns: Sequence[tuple[str, Mapping[Any, int]]], caption: str
) -> Table:
    rows = [
        [name, *(f"{counts[key]:,}\n{percent(counts[key] / counts['arrived'])}" for _, counts in columns)]
        for key, name in names.items()
    ]
    return Table([title, *(name for name, _ in columns)], rows, caption, name=f"{title.lower()}s")


def _mismatch(people: pd.DataFrame, measures: Measures) -> Iterator[Note]:
    played = set(measures.groups["session"].dropna())
    if missing := sorted(played - set(people["session"])):
        yield Note(f"The people's file lacks sessions whose decisions are analysed: {listed(missing, 5)}.")
    if played and (extra := sorted(set(people["session"][people["reached"] == "completed"]) - played)):
        yield Note(f"These counts include sessions whose decisions are not analysed: {listed(extra, 5)}.")
