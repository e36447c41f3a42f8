"""Checked rows to plays: groups of one game, length, stage and treatment go together."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data.play import Play
from analysis.reading.plays.extents import Extents
from analysis.reading.plays.labels import Labels
from analysis.reading.plays.rows import Reading, codes, column, keys
from analysis.reading.plays.schedules import Schedules
from analysis.reading.table import Column, Ints, Mask, combined, kinds


def pack(
    rows: pd.DataFrame,
    extents: Extents,
    schedules: Schedules,
    labellings: list[Labels],
    units: tuple[NDArray[np.object_], Mask],
    reading: Reading,
) -> tuple[Play, ...]:
    groups = rows.iloc[extents.starts].assign(
        schedule=_numbered(schedules, len(extents.starts)), rounds=extents.rounds
    )
    groups["treatment"] = _treatments(rows, groups, extents, reading).categorical()
    groups["shortfall"] = extents.rounds.max() - extents.rounds
    alike = keys(groups, "stage", "schedule", "treatment", "simulated", "shortfall")
    order = np.argsort(alike, kind="stable")
    texts = {
        role: np.array(column(rows, role).texts, dtype=object) for role in ("session", "group", "player")
    }
    games, matches, (unit_names, in_unit) = list(schedules), _match_numbers(groups), units
    plays = []
    for members in np.split(order, np.flatnonzero(np.diff(alike[order])) + 1):
        at, first = extents.cells(members), groups.iloc[int(members[0])]
        sessions = texts["session"][codes(rows, "session")[at[:, 0, 0]]]
        chosen_by, advice, charges = (rows[name].to_numpy()[at] for name in ("chosen_by", "advice", "charge"))
        plays.append(
            Play(
                schedule=games[first["schedule"]],
                choices=rows["choice"].to_numpy()[at],
                group_ids=texts["group"][codes(rows, "group")[at[:, 0, 0]]],
                player_ids=texts["player"][codes(rows, "player")[at[:, 0]]],
                sessions=sessions if any(sessions) else None,
                units=unit_names[members] if in_unit[members].any() else None,
                matches=None if matches is None else matches[members],
                labels=_labels({labellings[k] for k in np.unique(codes(groups, "labelling")[members])}),
                chosen_by=chosen_by if chosen_by.any() else None,
                advice=advice if advice.any() else None,
                charges=charges if advice.any() or charges.any() else None,
                stage=first["stage"] or "1",
                treatment=first["treatment"],
                simulated=bool(first["simulated"]),
            )
        )
    return tuple(plays)


def _match_numbers(groups: pd.DataFrame) -> NDArray[np.int32] | None:
    """Matches keep their numbers, but count from 1. Those with names are numbered in the order of these."""
    matches = column(groups, "match").take(np.ones(len(groups), bool))
    if all(text.isdecimal() and len(text) < 9 for text in matches.texts if text):
        numbers = np.array([int(text or 1) for text in matches.texts])
        numbers += numbers.min() == 0
    else:
        numbers = np.maximum(np.cumsum([bool(text) for text in matches.texts]), 1)
    return numbers.astype(np.int32)[matches.codes] if numbers.max() > 1 else None


def _labels(labellings: set[Labels]) -> tuple[str, str] | None:
    labels = labellings.pop()
    return None if labellings or labels.are_plain() or len(labels.seen) < 2 else (labels.one, labels.two)


def _numbered(schedules: Schedules, groups: int) -> Ints:
    numbers = np.zeros(groups, np.int64)
    for number, members in enumerate(schedules.values()):
        numbers[members] = number
    return numbers


def _treatments(rows: pd.DataFrame, groups: pd.DataFrame, extents: Extents, reading: Reading) -> Column:
    """The export's label, and whatever else differs between groups of the same game."""
    labels: NDArray[np.object_] = groups["treatment"].to_numpy(object)
    exported = reading.whose(groups, lambda origin: origin.is_export)
    games = combined(codes(groups, "schedule"), exported.astype(int))

    def extended(words: NDArray[np.str_], among: Ints) -> NDArray[np.object_]:
        differs = exported & (kinds(among, pd.factorize(words)[0]) > 1) & (words != "")
        joined = [
            label if word in label.split("+") else f"{label}+{word}"
            for label, word in zip(labels, words, strict=True)
        ]
        return np.where(differs, np.array(joined, dtype=object), labels)

    if exported.any():
        for shown in "table", "others", "history":
            labels = extended(np.where(groups[f"show_{shown}"], "", f"no_{shown}"), games)
        labels = extended(_agents(rows, extents), combined(games, pd.factorize(labels)[0]))
        stages = combined(games, codes(groups, "stage"))
        labels = extended(_experience(rows, extents), stages)
        same_so_far = combined(stages, pd.factorize(labels)[0])
        labels = extended(groups["config"].to_numpy(str), same_so_far)
        if changed := sorted(set(labels) - set(groups["treatment"])):
            reading.notes.assumptions.add(
                "Groups of the same game that differ in what they saw, their agents, experience or config "
                f"count as treatments of their own: {', '.join(changed)}."
            )
    each, distinct = pd.factorize(labels, sort=True)
    return Column(each, list(distinct))


def _agents(rows: pd.DataFrame, extents: Extents) -> NDArray[np.str_]:
    """The kinds that played from round 1. An agent that replaces a drop-out is no treatment."""
    kinds = rows["agent"].to_numpy(object)
    seats = (kinds[start : start + size] for start, size in zip(extents.starts, extents.players, strict=True))
    return np.array(["+".join(sorted(filter(None, own))) for own in seats])


def _experience(rows: pd.DataFrame, extents: Extents) -> NDArray[np.str_]:
    """Judged by people: an agent is neither experienced nor new."""
    people, experienced = codes(rows, "chosen_by") != 2, rows["experienced"].to_numpy()
    some, newcomers = (
        np.logical_or.reduceat(people & flag, extents.starts) for flag in (experienced, ~experienced)
    )
    return np.where(some, np.where(newcomers, "mixed_experience", "experienced"), "")
