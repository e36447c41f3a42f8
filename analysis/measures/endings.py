"""How each group ended, and how it missed persistent cooperation if it came close. These rules are ours."""

from __future__ import annotations

from math import nan
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.measures.choice_arrays import Board, Counts, Floats, Mask
from analysis.measures.cooperation import ALTERNATING, NONE, SIMULTANEOUS, Criterion, judge, settling

ENDINGS = (
    "none",
    "strict turns",
    "long turns",
    "irregular turns",
    "partial rota",
    "fixed split",
    "all on the optimum",
)
NO_ENDING, STRICT, LONG, IRREGULAR, PARTIAL, FIXED, UNANIMOUS = range(len(ENDINGS))
FAIR_TURNS = (STRICT, LONG, IRREGULAR)


class Endings(NamedTuple):
    """By group."""

    ending: NDArray[np.int8]  # position in ENDINGS; -1 in a game too short to have one
    turn_length: Floats  # the median, for strict and long turns
    too_late: Mask  # it was cooperating at the end, but not for long enough to count
    lapse: Counts  # the round in which cooperation that would have counted broke off, or 0


def endings(board: Board, criterion: Criterion) -> Endings:
    groups = len(board.n1)
    found = Endings(
        np.full(groups, -1, np.int8),
        np.full(groups, nan),
        np.zeros(groups, np.bool_),
        np.zeros(groups, np.int64),
    )
    if board.rounds < criterion.shortest_ending:
        return found
    kind, onset = judge(board, criterion)
    start, ends_well = settling(board.optimal, criterion)
    settled = ends_well & (board.rounds - start >= criterion.min_rounds) | _ends_flawlessly(board, criterion)
    found.lapse[:] = _lapses(board, criterion, kind == NONE)
    found.ending[:] = np.where(kind == SIMULTANEOUS, UNANIMOUS, NO_ENDING)

    for group in np.flatnonzero(settled & (kind != SIMULTANEOUS)):
        first = onset[group] - 1 if kind[group] == ALTERNATING else start[group]
        optimal = board.one[:, group, first:][:, board.optimal[group, first:]]
        split = optimal[:, optimal.any(axis=0) & ~optimal.all(axis=0)]
        if kind[group] == NONE and 2 * split.shape[1] <= optimal.shape[1]:
            found.ending[group], found.too_late[group] = UNANIMOUS, True
        else:
            ending, length, turns = _way_of_sharing(split, criterion, counts=kind[group] == ALTERNATING)
            found.ending[group], found.turn_length[group] = ending, length
            found.too_late[group] = ending in FAIR_TURNS and turns > 2
    found.too_late[:] &= (kind == NONE) & (found.lapse == 0) & (board.rounds >= criterion.min_rounds)
    return found


def _ends_flawlessly(board: Board, criterion: Criterion) -> Mask:
    """Whether an unbroken run of optimal rounds, long enough to be an ending, reaches into the end game."""
    closing = board.optimal[:, -criterion.shortest_ending - criterion.end_game :]
    runs = np.lib.stride_tricks.sliding_window_view(closing, criterion.shortest_ending, axis=1)
    return np.asarray(np.any(runs.all(axis=2), axis=1))


def _lapses(board: Board, criterion: Criterion, wanted: Mask) -> Counts:
    """The round after a group's best stretch, if the group would have counted with that as its end game."""
    lapses, scored = np.zeros(len(wanted), np.int64), board.rounds - criterion.end_game
    good, whole = criterion.exact_share
    running = np.cumsum(board.optimal[:, :scored] * np.int64(whole) - good, axis=1)
    best = running - np.minimum(np.minimum.accumulate(running, axis=1), 0)
    end = scored - best[:, ::-1].argmax(axis=1)
    # Among hundreds of rounds, chance alone would meet the criterion somewhere. This asks for more.
    strong = best.max(axis=1) >= (criterion.min_rounds - criterion.end_game) * (whole - good)
    for group in np.flatnonzero(wanted & strong & (end < scored)).tolist():
        if judge(board.beginning(group, end[group] + criterion.end_game), criterion).kind[0] != NONE:
            lapses[group] = end[group] + 1
    return lapses


def _way_of_sharing(one: Mask, criterion: Criterion, *, counts: bool) -> tuple[int, float, int]:
    """The ending, the length of a turn and the number of turns, from [player, optimal round].

    A turn lasts while nobody changes sides. It looks at the last `min_rounds` of these rounds, or at enough
    turns for everyone to have had two. A group that `counts` as alternating is fair over all of them.
    """
    (players, rounds), (good, whole) = one.shape, criterion.exact_share
    if not rounds:
        return IRREGULAR, nan, 0
    begins = np.flatnonzero(np.r_[True, (one[:, 1:] != one[:, :-1]).any(axis=0)])
    last = max(0, rounds - criterion.min_rounds)
    first = min(last, begins[max(0, len(begins) - 2 * players - 1)])
    begins = np.r_[first, begins[begins > first]]

    sides = np.stack([one[:, first:].sum(axis=1), (~one[:, first:]).sum(axis=1)])
    takes_part = (2 * players * sides >= sides.sum(axis=1, keepdims=True)).all(axis=0)
    if not takes_part.all():
        on_one = one[:, last:].sum(axis=1)
        kept = (np.maximum(on_one, rounds - last - on_one) * whole >= good * (rounds - last)).all()
        unfair = FIXED if kept else PARTIAL if takes_part.sum() > 1 else NO_ENDING
        return IRREGULAR if counts else unfair, nan, len(begins)

    def mostly(holds: Mask) -> bool:
        return bool(holds.sum() * whole >= good * len(holds))

    # The first and the last turn may have been cut short.
    lengths = np.diff(begins)[1:] if len(begins) > 2 else np.diff(np.r_[begins, rounds])
    in_order = mostly((one[:, begins[players:]] == one[:, begins[:-players]]).all(axis=0))
    if in_order and (mostly(lengths == 1) or mostly(lengths > 1)):
        strict = mostly(lengths == 1)
        return (STRICT, 1.0, len(begins)) if strict else (LONG, float(np.median(lengths)), len(begins))
    return IRREGULAR, nan, len(begins)
