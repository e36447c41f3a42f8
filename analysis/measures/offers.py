"""The paper's offers: one player alone moves to the worse-paid side, which brings about the optimum."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from analysis.measures.choice_arrays import Board, Counts, Floats, count


class Offers(NamedTuple):
    """The counts are missing in a game whose optimum has no better-paid side."""

    made: Floats  # [group]
    returned: Floats
    first_round: Counts  # 0 without an offer
    first_mover: Counts  # the seat, from 1; 0 without an offer
    made_by: Floats  # [group, player], of the choices that count as the player's
    returned_to: Floats


def offers(board: Board) -> Offers:
    """An offer is returned if the next round is optimal too, with whoever offered on the better-paid side.

    One in the last round is not counted, since nobody could return it.
    """
    alone = board.changed[..., :-1] & (board.changed[..., :-1].sum(axis=0, dtype=np.int16) == 1)
    opens = ~board.optimal[:, :-2] & board.favoured[..., 1:-1].any(axis=0)
    made = alone & opens & ~board.favoured[..., 1:-1]
    returned = made & board.favoured[..., 2:]
    own = board.counted_steps[..., :-1]

    # Nobody offers in round 1, which gives a group without offers somewhere to point.
    by_round = np.pad(made, ((0, 0), (0, 0), (1, 0)))
    first = by_round.any(axis=0).argmax(axis=1)
    mover = by_round[:, np.arange(len(first)), first].argmax(axis=0)
    unit = 1.0 if board.rules.has_better_side else np.nan
    person: Floats = np.where(board.counted.any(axis=-1), unit, np.nan)
    return Offers(
        made=count(made).sum(axis=0) * unit,
        returned=count(returned).sum(axis=0) * unit,
        first_round=np.where(first > 0, first + 1, 0),
        first_mover=np.where(first > 0, mover + 1, 0),
        made_by=(person * count(made & own)).T,
        returned_to=(person * count(returned & own)).T,
    )
