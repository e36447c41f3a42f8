"""The counts that the measures of a group or player are made of."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.measures.choice_arrays import Board, Counts, Floats, count
from analysis.measures.cooperation import Criterion, judge

PAYOFF_SPAN = 50


class Tallies(NamedTuple):
    """Steps run up to the onset. Only `all_changes` and `turns` take in automatic choices."""

    # [group]
    kind: NDArray[np.int8]
    onset: Counts
    optimal: Counts
    episodes: Counts
    # [player, group]
    all_changes: Counts
    turns: Counts  # optimal rounds on the better-paid side
    on_one: Counts
    # [after a loss, a zero payoff or a gain, player, group]
    cases: Counts
    changes: Counts
    # [in all, the early or the late rounds, player, group]
    earned: Floats
    counted: Counts


def payoff_span(rounds: int) -> int:
    """How many rounds count as early, and as late: 50, or half of a shorter game."""
    return min(PAYOFF_SPAN, rounds // 2)


def steps_to(onset: Counts, rounds: int) -> Counts:
    return np.where(onset > 0, onset, rounds - 1)


def tally(board: Board, criterion: Criterion) -> Tallies:
    kind, onset = judge(board, criterion)
    before = (
        np.arange(board.rounds - 1, dtype=np.int32) < steps_to(onset, board.rounds).astype(np.int32)[:, None]
    )
    changed, counted = board.changed & before, board.counted_steps & before
    after = [counted & (board.sign[..., :-1] == sign) for sign in (-1, 0, 1)]
    span = payoff_span(board.rounds)
    periods = slice(None), slice(span), slice(board.rounds - span, None)
    payoff = board.payoff if board.counted.all() else board.payoff * board.counted
    return Tallies(
        kind=kind,
        onset=onset,
        optimal=count(board.optimal),
        episodes=count(changed.all(axis=0) & (board.n1[:, :-1] == board.players // 2)),
        all_changes=count(changed),
        turns=count(board.favoured),
        on_one=count(board.one & board.counted),
        cases=np.stack([count(steps) for steps in after]),
        changes=np.stack([count(steps & changed) for steps in after]),
        earned=np.stack([payoff[..., rounds].sum(axis=-1) for rounds in periods]),
        counted=np.stack([count(board.counted[..., rounds]) for rounds in periods]),
    )
