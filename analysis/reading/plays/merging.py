"""Rows that come twice count once; groups that only share an id stay apart."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from analysis.reading.cells import label
from analysis.reading.options import EACH_FILE
from analysis.reading.plays.rows import GROUP_KEY, Reading, Row, codes, column, keys, spread, subset
from analysis.reading.table import Column, Ints, Mask, combined, kinds
from analysis.support.phrases import counted, listed, quoted


def keep_apart(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Where treatments or files each number their groups from 1, they become sessions."""
    if len(rows["treatment"].cat.categories) > 1:
        moment = keys(rows, "file", *GROUP_KEY, "round")
        treatments = codes(rows, "treatment")
        shared = kinds(moment, treatments) > 1
        if shared.any() and (kinds(combined(moment, treatments), codes(rows, "player"))[shared] > 1).all():
            _extend_sessions(rows, column(rows, "treatment"))
            reading.notes.assumptions.add("Treatments use the same group ids, so each counts as a session.")
    if len(reading.origins) > 1 and (names := _separate_files(rows, reading)):
        files = Column(codes(rows, "file"), []).renamed(names.get(k, "") for k in range(len(reading.origins)))
        _extend_sessions(rows, files)
        reading.notes.assumptions.add(
            f"{listed(dict.fromkeys(names.values()), 5)} use the same ids for different groups, so each file "
            "counts as a session."
        )
    return rows


def count_once(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """One row for each decision, sorted by group, round and player."""
    decisions = keys(rows, *GROUP_KEY, "round", "player")
    if decisions.max() + 1 == len(rows):
        in_order = (np.diff(decisions) > 0).all()
        return rows if in_order else rows.take(np.argsort(decisions)).reset_index(drop=True)
    # Of two downloads, the one in which the group had got further is the later, and is right about the rest.
    chosen = (rows["label"] != "").to_numpy()
    progress = spread(keys(rows, "file", *GROUP_KEY), chosen, "sum")
    order = np.lexsort((rows["status"] == "playing", -progress, ~chosen, decisions))
    rows, chosen = rows.take(order).reset_index(drop=True), chosen[order]
    decisions, progress = decisions[order], progress[order]
    best = np.searchsorted(decisions, decisions)
    files, payoffs = codes(rows, "file"), rows["payoff"].to_numpy()
    differ = [values != values[best] for values in (_choices(rows), codes(rows, "chosen_by"))]
    paid_otherwise = np.abs(payoffs - payoffs[best]) > 1e-9 * np.abs(payoffs)
    conflict = chosen & (np.any(differ, axis=0) | (paid_otherwise & (progress == progress[best])))

    def explain(row: Row) -> tuple[str, str]:
        other = rows.iloc[int(best[conflict.argmax()])]
        problem = (
            f"conflicting duplicates. Player {row['player']} of group {reading.group_name(row)} has another "
            f"row for round {row['round']} in {reading.place(other)}{_differences(row, other, reading)}."
        )
        if reading.origin(row).is_export:
            return problem, "One of them was edited: use the export as it was downloaded."
        session = "NAME" if row["file"] == other["file"] else EACH_FILE
        return problem, (
            f"Delete the wrong row. If they are of different groups or games, say what tells them apart: "
            f"--columns session={session}, stage={session}, or match={session} for supergames."
        )

    rows["repeat"] = best != np.arange(len(rows))
    rows["first_file"] = files[best]
    rows = reading.reject(rows, conflict, explain)
    repeats = rows[rows["repeat"]].groupby(["file", "first_file"]).size().reset_index()
    for file, first, count in repeats.to_numpy().tolist():
        here, there = (reading.origins[k].table.name for k in (file, first))
        also = "twice" if file == first else f"also in {there}"
        reading.notes.left_out.add(
            f"{counted(count, 'duplicate row')} of {here}: what is {also} counts once."
        )
    return subset(rows.drop(columns=["repeat", "first_file"]), ~rows["repeat"].to_numpy())


def _choices(rows: pd.DataFrame) -> Ints:
    labels = column(rows, "label")
    return labels.renamed(map(label, labels.texts)).codes


def _differences(row: Row, other: Row, reading: Reading) -> str:
    one, two = (reading.origin(each).table for each in (row, other))
    if one.header != two.header:
        return ""
    everything = range(len(one.header))
    values = zip(one.header, one.columns(everything), two.columns(everything), strict=True)
    # A layout repeats columns under their names, and hides others by leaving them none.
    cells = dict.fromkeys((name, a.at(row["at"]), b.at(other["at"])) for name, a, b in values if name)
    return "; they differ in " + listed(
        (f"{name} ({quoted(a)}, {quoted(b)})" for name, a, b in cells if a != b), 4
    )


def _extend_sessions(rows: pd.DataFrame, extra: Column) -> None:
    both = [extra, column(rows, "session")]
    rows["session"] = Column.merged(both, lambda texts: " / ".join(filter(None, texts))).categorical()


@dataclass(frozen=True)
class _Overlap:
    """A file's rows in those rounds of a group that other files have too, one for each decision."""

    decisions: Ints
    groups: Ints
    contents: Ints
    full_rounds: Ints  # the rounds of a group in which it has more than one player
    simulated: bool


def _separate_files(rows: pd.DataFrame, reading: Reading) -> dict[int, str]:
    """A session name for each file whose ids mean other groups in another file. Copies share a name."""
    # oTree's session codes are unique, so there an id always means the same group.
    coded = reading.whose(
        rows, lambda origin: origin.is_export or (origin.is_otree and "session" in origin.roles)
    )
    rows = subset(rows, ~coded & (rows["label"] != "").to_numpy())
    rows = subset(rows, kinds(keys(rows, *GROUP_KEY, "round"), codes(rows, "file")) > 1)
    groups, moments = keys(rows, *GROUP_KEY), keys(rows, *GROUP_KEY, "round")
    decisions = combined(moments, codes(rows, "player"))
    contents = combined(_choices(rows), codes(rows, "treatment"), codes(rows, "game"))
    full: Mask = kinds(combined(moments, codes(rows, "file")), codes(rows, "player")) > 1
    overlaps = {}
    for file, own in rows.groupby("file").indices.items():
        at = own[np.unique(decisions[own], return_index=True)[1]]
        simulated = bool(rows["simulated"].to_numpy()[at].all())
        overlaps[int(str(file))] = _Overlap(
            decisions[at], groups[at], contents[at], np.unique(moments[at][full[at]]), simulated
        )
    original = {file: file for file in overlaps}
    apart = set()
    for one, other in combinations(sorted(overlaps), 2):
        same = _are_same_groups(overlaps[one], overlaps[other])
        if same:
            original[other] = min(original[other], original[one])
        elif same is not None:
            apart |= {one, other}
    apart = {original[file] for file in apart}
    return {file: reading.origins[first].table.name for file, first in original.items() if first in apart}


def _are_same_groups(one: _Overlap, other: _Overlap) -> bool | None:
    """None if the files share no group's round. A few differing choices are errors, not other groups."""
    _, here, there = np.intersect1d(one.decisions, other.decisions, assume_unique=True, return_indices=True)
    if not here.size:
        return False if np.intersect1d(one.full_rounds, other.full_rounds, assume_unique=True).size else None
    differ = one.contents[here] != other.contents[there]
    if one.simulated or other.simulated:
        return not differ.any()
    groups = one.groups[here]
    everywhere = len(np.unique(groups[differ])) == len(np.unique(groups))
    return not (everywhere and differ.sum() >= max(5, differ.size / 5))
