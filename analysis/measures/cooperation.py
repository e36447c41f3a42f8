"""Persistent cooperation and its onset. The paper uses the term without defining it; this rule is ours."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral, Real
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.data.play import Play
from analysis.measures.choice_arrays import Board, Counts, Mask, boards, count
from analysis.support.errors import InputError

KINDS = ("none", "alternating", "simultaneous")
NONE, ALTERNATING, SIMULTANEOUS = range(3)


@dataclass(frozen=True, kw_only=True)
class Criterion:
    """What counts as persistent cooperation.

    It must last `min_rounds` to the game's end, with a `share` of optimal rounds; the last `end_game`
    rounds, in which people often defect, are not held against it.
    """

    min_rounds: int = 20
    share: float = 0.8
    end_game: int = 5

    def __post_init__(self) -> None:
        whole = isinstance(self.min_rounds, Integral) and isinstance(self.end_game, Integral)
        if not whole or not 0 <= self.end_game <= self.min_rounds - 2:
            raise InputError(
                "end_game and min_rounds must be whole numbers of rounds, with end_game at least 0 and "
                f"min_rounds at least 2 more; found {self.end_game!r} and {self.min_rounds!r}."
            )
        if not isinstance(self.share, Real) or not 0 < float(self.share) < 1:
            raise InputError(f"share must lie strictly between 0 and 1, such as 0.8; found {self.share!r}.")

    @property
    def exact_share(self) -> tuple[int, int]:
        """`share` as a fraction. Whole-number scores keep ties exact."""
        return Fraction(float(self.share)).limit_denominator(10_000).as_integer_ratio()

    @property
    def shortest_ending(self) -> int:
        """The rounds that it takes to tell how a group ended."""
        return max(self.min_rounds // 2, self.end_game + 2)


DEFAULT_CRITERION = Criterion()


def check_criterion(criterion: object) -> None:
    if not isinstance(criterion, Criterion):
        raise InputError(
            f"criterion must be a Criterion, such as Criterion(share=0.9), not {criterion!r:.60}."
        )


class Cooperation(NamedTuple):
    """By group: the position in `KINDS`, and the onset's round (0 where there is no cooperation)."""

    kind: NDArray[np.int8]
    onset: Counts


def persistent_cooperation(play: Play, criterion: Criterion = DEFAULT_CRITERION) -> Cooperation:
    parts = [judge(board, criterion) for board in boards(play)]
    return Cooperation(np.concatenate([p.kind for p in parts]), np.concatenate([p.onset for p in parts]))


def settling(optimal: Mask, criterion: Criterion) -> tuple[Counts, Mask]:
    """The position from which the rounds score best to the end, and whether the game ends well enough."""
    good, whole = criterion.exact_share
    backwards = optimal[:, : optimal.shape[1] - criterion.end_game][:, ::-1]
    to_end = np.cumsum(backwards * np.int64(whole) - good, axis=1)
    closing = to_end[:, : criterion.min_rounds - criterion.end_game][:, -1]
    return to_end.shape[1] - 1 - to_end.argmax(axis=1), closing >= 0


def judge(board: Board, criterion: Criterion) -> Cooperation:
    groups, rounds = board.n1.shape
    if rounds < criterion.min_rounds:
        return Cooperation(np.zeros(groups, np.int8), np.zeros(groups, np.int64))

    start, ends_well = settling(board.optimal, criterion)
    position = np.arange(rounds, dtype=np.int32)
    optimal = board.optimal & (position >= start.astype(np.int32)[:, None])
    split = optimal & (board.n1 > 0) & (board.n1 < board.players)
    # Tied optima or changing payoffs allow both kinds: most of the group's optimal rounds decide.
    splits = 2 * count(split) > count(optimal)

    swaps = optimal[:, :-1] & optimal[:, 1:] & board.changed.any(axis=0)
    onset = np.where(splits, swaps.argmax(axis=1), start)
    lasts = ends_well & (rounds - onset >= criterion.min_rounds)
    fair = swaps.any(axis=1) & _all_take_both_sides(board, split & (position >= onset[:, None]))

    kind = np.select([lasts & splits & fair, lasts & ~splits], [ALTERNATING, SIMULTANEOUS], NONE)
    return Cooperation(kind.astype(np.int8), np.where(kind == NONE, 0, onset + 1))


def _all_take_both_sides(board: Board, rounds: Mask) -> Mask:
    """Whether everybody takes each side at least half as often as an equal share would have it."""
    on_one = count(board.one & rounds)
    sides = np.stack([on_one, count(rounds) - on_one])
    return np.asarray((2 * board.players * sides >= sides.sum(axis=1, keepdims=True)).all(axis=(0, 1)))
