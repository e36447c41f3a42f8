"""Each group's play beside a run of the learning model, and groups that were merged from earlier ones."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import NDArray

from analysis import figures
from analysis.figures import style
from analysis.figures.all_groups import by_onset
from analysis.figures.panels import SideBySide
from analysis.figures.selection import plays_of, spread
from analysis.measures.conditions import people, stage_numbers
from analysis.measures.frames import group_of_players
from analysis.measures.results import Measures
from analysis.play import Dataset
from analysis.report import tables
from analysis.report.condition import Condition
from analysis.report.page import Block, Chart, Section, Text
from analysis.simulation.run import simulate
from analysis.wording import counted, percent

_MOST_LISTED, _MOST_MERGERS = 60, 4
_OUTCOMES = {"alternating": "Takes turns", "simultaneous": "Cooperates"}


def run_key(groups: pd.DataFrame) -> str:
    """How to read the figure of a run."""
    key = "Dark is choice 1 and light is choice 2; the green band is the optimal N1."
    if groups[["timeouts", "agent_choices"]].any(axis=None):
        key += " A red bar marks choices by a timeout or an agent."
    return key + " Payoffs are after charges." * bool(groups["net_charge"].notna().any())


def group_section(conditions: list[Condition], most: int, seed: int) -> Section:
    measures = conditions[0].measures
    groups = measures.groups
    rows = _chosen(conditions, _MOST_LISTED)
    caption = "The groups. A dash is a measure that has no cases." + _selection(
        rows, groups, "groups.csv has all"
    )
    blocks: list[Block] = [tables.group_table(groups.loc[rows], conditions, caption)]
    if len(rows := _chosen(conditions, most)):
        unguided = " The model gets no advice." * bool(groups["compliance"].notna().any())
        blocks.append(
            Text(
                "Each group stands beside one simulated run of the learning model, with the paper's "
                "parameters, in the same game. A run shows what the model's play looks like; it does not "
                f"predict that group.{unguided} {run_key(groups.loc[rows])} The dashed vertical line is the "
                "onset. Players are numbered in the order of players.csv, and the first one's payoff is "
                f"the solid blue line.{_selection(rows, groups, '--draw-groups sets the number')}"
            )
        )
        blocks += _runs(measures, rows, seed)
    return Section("Group by group", blocks)


def transfer_blocks(measures: Measures) -> Iterator[Block]:
    """For groups that were formed from several earlier ones, the decisions before and after."""
    groups, mergers = measures.groups, _mergers(measures)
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
        yield Chart.of(figure, f"transfer-{number}", caption + simulated)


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


def _chosen(conditions: list[Condition], most: int) -> NDArray[np.intp]:
    """All groups by condition, or an even sample of them along the overview's order."""
    if sum(len(c.groups) for c in conditions) <= most:
        return np.concatenate([c.groups.index.to_numpy(np.intp) for c in conditions])
    return spread(np.concatenate([by_onset(c.groups) for c in conditions]), most)


def _selection(rows: NDArray[np.intp], groups: pd.DataFrame, remedy: str) -> str:
    shown = f" Shown: {len(rows):,} of {len(groups):,} groups, evenly spaced along the overview; {remedy}."
    return shown * (len(rows) < len(groups))


def _runs(measures: Measures, rows: NDArray[np.intp], seed: int) -> Iterator[Chart]:
    parts = plays_of(measures, rows)
    seeds = np.random.SeedSequence(seed).generate_state(len(parts)).tolist()
    # For so few groups, plain NumPy has finished before Numba has loaded.
    plays = tuple(
        simulate(play.schedule, groups=play.groups, rounds=play.rounds, seed=own, engine="numpy")
        for (play, _), own in zip(parts, seeds, strict=True)
    )
    model = replace(measures, data=Dataset(plays=plays))
    partner = {row: k for k, row in enumerate(np.concatenate([members for _, members in parts]).tolist())}
    canvas, groups = SideBySide(), measures.groups
    for row in rows.tolist():
        group = groups.loc[row].to_dict()
        facts = [group["condition"]] * (len(measures.treatments) > 1)
        facts += ["simulated"] * (group["played_by"] == "simulated" and "simulated" not in "".join(facts))
        title = " · ".join([f"Group {style.plain(group['group'], 24)}", *(style.plain(f, 30) for f in facts)])
        remark = _remark(measures, row)
        runs = [
            (measures, row, title, remark),
            (model, partner[row], "The model, simulated", _remark(model, partner[row])),
        ]
        caption = f"Group {group['group']} beside a simulated run: {remark}"
        yield Chart.of(canvas.draw(runs), f"group-{row + 1:04}", caption, pdf=False, numbered=False)


def _remark(measures: Measures, row: int) -> str:
    return f"{_outcome(measures, row)}; {percent(measures.groups['efficiency'].iloc[row])} optimal rounds"


def _outcome(measures: Measures, row: int) -> str:
    group = measures.groups.loc[row].to_dict()
    if group["cooperation"] in _OUTCOMES:
        return f"{_OUTCOMES[group['cooperation']]} from round {group['onset']:,}"
    short = group["rounds"] < measures.criterion.min_rounds
    return f"Only {counted(group['rounds'], 'round')}" if short else "No persistent cooperation"
