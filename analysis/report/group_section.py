"""The table of groups, and groups that were merged from earlier ones."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis import figures
from analysis.figures import style
from analysis.figures.all_groups import by_onset
from analysis.figures.one_group import MOST_LINES
from analysis.figures.selection import spread
from analysis.measures.conditions import people, stage_numbers
from analysis.measures.cooperation import Criterion
from analysis.measures.group_tables import group_of_players
from analysis.measures.measure import Measures
from analysis.report.blocks import Block, Chart, Later, Section, Text
from analysis.report.condition import Condition
from analysis.report.measure_tables import group_table
from analysis.support.phrases import counted

_MOST_LISTED, _MOST_MERGERS = 60, 4
_OUTCOMES = {"alternating": "Takes turns", "simultaneous": "Cooperates"}


def outcome(kind: str, onset: int, rounds: int, criterion: Criterion) -> str:
    if kind in _OUTCOMES:
        return f"{_OUTCOMES[kind]} from round {onset:,}"
    return (
        f"Only {counted(rounds, 'round')}" if rounds < criterion.min_rounds else "No persistent cooperation"
    )


def run_key(groups: pd.DataFrame) -> str:
    """How to read the figure of a run."""
    key = "Dark is choice 1 and light is choice 2; the green band is the optimal N1."
    if groups[["timeouts", "agent_choices"]].any(axis=None):
        key += " A red bar marks choices by a timeout or an agent."
    if groups["players"].max() > MOST_LINES:
        key += f" Only the first {MOST_LINES} players have lines."
    return key + " Payoffs are after charges." * bool(groups["net_charge"].notna().any())


def group_section(conditions: list[Condition], places: Mapping[int, int]) -> Section:
    """`places` gives each row of the groups' table its place in the overview."""
    groups, rows = conditions[0].measures.groups, chosen_rows(conditions, _MOST_LISTED)
    caption = "The groups. A dash is a measure that has no cases."
    if len(rows) < len(groups):
        caption += (
            f" Shown: {len(rows):,} of {len(groups):,} groups, evenly spaced along the overview; "
            "groups.csv has all."
        )
    table = group_table(groups.loc[rows], conditions, caption)
    linked = replace(table, places=[places[row] for row in rows.tolist()])
    return Section("Group by group", [linked], "Each group's measures, with a link to its replay", "groups")


def transfer_section(measures: Measures, *, pdf: bool) -> Section:
    mergers = _mergers(measures)
    blocks = [Later(partial(_transfers, measures, mergers, pdf))] * bool(mergers)
    return Section("Transfer", blocks, "Groups that were formed from earlier ones", "transfer")


def _transfers(measures: Measures, mergers: list[tuple[int, list[int]]], pdf: bool) -> Iterator[Block]:
    """For groups that were formed from several earlier ones, the decisions before and after."""
    from matplotlib.figure import Figure

    groups = measures.groups
    if len(mergers) > _MOST_MERGERS:
        yield Text(
            f"These are the first {_MOST_MERGERS} of {len(mergers):,} groups formed from earlier ones."
        )
    for number, (row, earlier) in enumerate(mergers[:_MOST_MERGERS], 1):
        figure = Figure(figsize=(style.WIDTH, 0.7 + 0.7 * len(earlier)), layout="constrained")
        axes = figure.subplot_mosaic([[str(before), str(row)] for before in earlier])
        for shown in *earlier, row:
            ax = figures.decisions(axes[str(shown)], measures, shown)
            ax.set_title(
                f"{style.plain(groups['group'].iloc[shown], 28)}: {_outcome(measures, shown)}", size=7.5
            )
            ax.set_xlabel("Round" if shown in (earlier[-1], row) else "")
        caption = (
            f"Group {groups['group'].iloc[row]} (right), and the groups that its players came from (left). "
            "Dark is choice 1, light is choice 2, and a dashed line is the onset."
        )
        simulated = " Simulated data." * bool(groups["played_by"].iloc[row] == "simulated")
        yield Chart.of(figure, f"transfer-{number}", caption + simulated, pdf=pdf)


def _mergers(measures: Measures) -> list[tuple[int, list[int]]]:
    players = measures.players
    stages = stage_numbers(players["stage"])
    if stages is None or stages.nunique() == 1:
        return []
    seats = pd.DataFrame({"row": group_of_players(measures.groups), "stage": stages})
    seats["earlier"] = (
        seats.assign(person=people(players)).sort_values("stage").groupby("person")["row"].shift()
    )
    sources = seats.dropna().astype(int).groupby("row")["earlier"].unique()
    merged = sources[sources.map(len).between(2, 4)]
    return [(row, earlier.tolist()) for row, earlier in zip(merged.index.tolist(), merged, strict=True)]


def chosen_rows(conditions: list[Condition], most: int) -> NDArray[np.intp]:
    """All groups by condition, or an even sample of them along the overview's order."""
    if sum(len(c.groups) for c in conditions) <= most:
        return np.concatenate([c.groups.index.to_numpy(np.intp) for c in conditions])
    return spread(np.concatenate([by_onset(c.groups) for c in conditions]), most)


def _outcome(measures: Measures, row: int) -> str:
    group = measures.groups.loc[row].to_dict()
    return outcome(group["cooperation"], group["onset"], group["rounds"], measures.criterion)
