"""Every measure of a group or player, as arrays. Quick enough for millions of simulated groups."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields
from math import comb

import numpy as np
from numpy.typing import NDArray

from analysis.measures.board import Board, Counts, Floats, Mask, boards, count, mean_of_known, ratio
from analysis.measures.cooperation import DEFAULT_CRITERION, Criterion, judge
from analysis.measures.endings import Endings, endings
from analysis.measures.offers import Offers, offers
from analysis.play import Play

PAYOFF_SPAN = 50


@dataclass(frozen=True, eq=False, kw_only=True)
class Summary:
    """Missing values are NaN. `steps` counts the steps t → t+1 up to the onset, or all if there is none."""

    # [group]
    kind: NDArray[np.int8]  # position in cooperation.KINDS
    onset: Counts  # 0 where there is no cooperation
    steps: Counts
    episodes: Floats
    expected_episodes: Floats
    efficiency: Floats
    fairness: Floats
    turn_taking: Floats
    # [group, player]
    change_rate: Floats
    S: Floats
    Q: Floats
    Z: Floats
    mean_payoff: Floats
    early_payoff: Floats
    late_payoff: Floats
    share_one: Floats

    @classmethod
    def concatenate(cls, parts: Iterable[Summary]) -> Summary:
        kept = list(parts)
        return cls(**{f.name: np.concatenate([getattr(part, f.name) for part in kept]) for f in fields(cls)})

    @property
    def cooperates(self) -> Mask:
        return self.onset > 0

    def group_mean(self, name: str) -> Floats:
        """A players' measure, averaged over those of each group who have it."""
        return mean_of_known(getattr(self, name), axis=1)


def summarise(
    play: Play, criterion: Criterion = DEFAULT_CRITERION, *, include_automatic: bool = False
) -> Summary:
    """Players' measures leave out choices by timeouts and agents; a group's describe all that happened."""
    return Summary.concatenate(
        _summarise(board, criterion) for board in boards(play, include_automatic=include_automatic)
    )


def measure_play(
    play: Play, criterion: Criterion = DEFAULT_CRITERION, *, include_automatic: bool = False
) -> tuple[Summary, Endings, Offers]:
    """The summary, and with it how each group ended and what it offered."""
    parts = [
        (_summarise(board, criterion), endings(board, criterion), offers(board))
        for board in boards(play, include_automatic=include_automatic)
    ]
    summaries, *others = zip(*parts, strict=True)
    ended, offered = (map(np.concatenate, zip(*blocks, strict=True)) for blocks in others)
    return Summary.concatenate(summaries), Endings(*ended), Offers(*offered)


def payoff_span(rounds: int) -> int:
    """How many rounds count as early, and as late: 50, or half of a shorter game."""
    return min(PAYOFF_SPAN, rounds // 2)


def turn_taking(board: Board, turns: Counts | Floats, window: int | Counts) -> Floats:
    """Raffensperger et al. (2012), from each player's rounds alone on the better side (first axis)."""
    if not board.has_single_winner:
        return np.full(turns.shape[1:], np.nan)
    return ratio(board.players * turns.min(axis=0), window)


def _summarise(board: Board, criterion: Criterion) -> Summary:
    kind, onset = judge(board, criterion)
    steps = np.where(onset > 0, onset, board.rounds - 1)
    before = np.arange(board.rounds - 1, dtype=np.int32) < steps.astype(np.int32)[:, None]
    episodes, expected = _episodes(board, before, steps)
    turns = count(board.favoured)
    span = payoff_span(board.rounds)
    by_player = _responses(board, before) | {
        "mean_payoff": _mean_payoff(board, slice(None)),
        "early_payoff": _mean_payoff(board, slice(span)),
        "late_payoff": _mean_payoff(board, slice(board.rounds - span, None)),
        "share_one": ratio(count(board.one & board.counted), count(board.counted)),
    }
    return Summary(
        kind=kind,
        onset=onset,
        steps=steps,
        episodes=episodes,
        expected_episodes=expected,
        efficiency=ratio(count(board.optimal), board.rounds),
        fairness=np.nan_to_num(ratio(turns.min(axis=0), turns.max(axis=0)), nan=1.0),
        turn_taking=turn_taking(board, turns, board.rounds),
        **{name: values.T for name, values in by_player.items()},
    )


def _episodes(board: Board, before: Mask, steps: Counts) -> tuple[Floats, Floats]:
    """Observed, and expected by chance: steps / T, with T = 2^N (N/2)!² / N! / Π r."""
    if not board.splits_in_half:
        return np.full(len(steps), np.nan), np.full(len(steps), np.nan)
    size, changed = board.players, board.changed & before
    episodes = count(changed.all(axis=0) & (board.n1[:, :-1] == size // 2))
    chance = comb(size, size // 2) / 2**size * ratio(count(changed), steps).prod(axis=0)
    return episodes.astype(np.float64), steps * chance


def _responses(board: Board, before: Mask) -> dict[str, Floats]:
    """How often each player changes: at all, and after a loss, a zero payoff and a gain."""
    counted = board.counted_steps & before
    after = [counted & (board.sign[..., :-1] == sign) for sign in (-1, 0, 1)]
    cases = np.stack([count(steps) for steps in after])
    changes = np.stack([count(steps & board.changed) for steps in after])
    stays = cases - changes
    direct, contrarian = changes[0] * stays[2], changes[2] * stays[0]
    return {
        "change_rate": ratio(changes.sum(axis=0), cases.sum(axis=0)),
        # One division of whole numbers, so that an S of exactly 0.25 is not rounded over the threshold.
        "S": ratio(direct - contrarian, cases[0] * cases[2]),
        "Q": ratio(direct - contrarian, direct + contrarian),
        "Z": ratio(changes[1], cases[1]),
    }


def _mean_payoff(board: Board, rounds: slice) -> Floats:
    counted, payoff = board.counted[..., rounds], board.payoff[..., rounds]
    return ratio((payoff if counted.all() else payoff * counted).sum(axis=-1), count(counted))
