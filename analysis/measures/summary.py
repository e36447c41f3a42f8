"""Every measure of a group or player, as arrays. Quick enough for millions of simulated groups."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields
from math import comb

import numpy as np
from numpy.typing import NDArray

from analysis.data.play import Play
from analysis.measures.choice_arrays import (
    Counts,
    Floats,
    Mask,
    Rules,
    boards,
    mean_of_known,
    ratio,
    rules_of,
)
from analysis.measures.cooperation import DEFAULT_CRITERION, Criterion
from analysis.measures.endings import Endings, endings
from analysis.measures.offers import Offers, offers
from analysis.measures.tallies import Tallies, steps_to, tally

MOST_PLAYERS_IN_BITS = 62  # a round's choices must fit in one word
# Decisions. The first use compiles for some seconds, which a report on a single study should not wait for.
_COMPILED_FROM = 1 << 23
_PACKED_AT_ONCE = 1 << 18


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


Measured = tuple[Summary, Endings, Offers]


def summarise(
    play: Play,
    criterion: Criterion = DEFAULT_CRITERION,
    *,
    include_automatic: bool = False,
    among_many: bool = False,
) -> Summary:
    """Players' measures leave out choices by timeouts and agents; a group's describe all that happened.

    A simulation that is one `among_many` is worth the compiled kernel whatever its own size.
    """
    if _worth_compiling(play, among_many):
        return _measure_compiled(play, criterion)[0]
    return Summary.concatenate(
        summary_of(tally(board, criterion), board.rules)
        for board in boards(play, include_automatic=include_automatic)
    )


def measure_play(
    play: Play,
    criterion: Criterion = DEFAULT_CRITERION,
    *,
    include_automatic: bool = False,
    among_many: bool = False,
) -> Measured:
    """The summary, and with it how each group ended and what it offered."""
    if _worth_compiling(play, among_many):
        return _measure_compiled(play, criterion)
    return measure_plainly(play, criterion, include_automatic=include_automatic)


def _measure_compiled(play: Play, criterion: Criterion) -> Measured:
    from analysis.measures.bitwise.counting import packed  # Numba is slow to import

    size = max(1, _PACKED_AT_ONCE // (play.rounds * play.players))
    blocks = (play.choices[first : first + size].swapaxes(1, 2) for first in range(0, play.groups, size))
    rules = rules_of(play.schedule, play.rounds)
    return measure_bits(np.concatenate([packed(block == 2) for block in blocks]), rules, criterion)


def measure_plainly(play: Play, criterion: Criterion, *, include_automatic: bool = False) -> Measured:
    return join(
        (summary_of(tally(board, criterion), board.rules), endings(board, criterion), offers(board))
        for board in boards(play, include_automatic=include_automatic)
    )


def measure_bits(twos: Counts, rules: Rules, criterion: Criterion) -> Measured:
    """From a bit for each choice of 2, indexed [group, player, word]."""
    from analysis.measures.bitwise.counting import count_all

    tallies, ended, offered = count_all(twos, rules, criterion)
    return summary_of(tallies, rules), ended, offered


def join(parts: Iterable[Measured]) -> Measured:
    summaries, *others = zip(*parts, strict=True)
    ended, offered = (map(np.concatenate, zip(*blocks, strict=True)) for blocks in others)
    return Summary.concatenate(summaries), Endings(*ended), Offers(*offered)


def turn_taking(rules: Rules, turns: Counts | Floats, window: int | Counts) -> Floats:
    """Raffensperger et al. (2012), from each player's rounds alone on the better side (first axis)."""
    if not rules.has_single_winner:
        return np.full(turns.shape[1:], np.nan)
    return ratio(rules.players * turns.min(axis=0), window)


def summary_of(tallies: Tallies, rules: Rules) -> Summary:
    steps, turns = steps_to(tallies.onset, rules.rounds), tallies.turns
    episodes, expected = _episodes(tallies, rules, steps)
    mean, early, late = ratio(tallies.earned, tallies.counted)
    by_player = _responses(tallies.cases, tallies.changes) | {
        "mean_payoff": mean,
        "early_payoff": early,
        "late_payoff": late,
        "share_one": ratio(tallies.on_one, tallies.counted[0]),
    }
    return Summary(
        kind=tallies.kind,
        onset=tallies.onset,
        steps=steps,
        episodes=episodes,
        expected_episodes=expected,
        efficiency=ratio(tallies.optimal, rules.rounds),
        fairness=np.nan_to_num(ratio(turns.min(axis=0), turns.max(axis=0)), nan=1.0),
        turn_taking=turn_taking(rules, turns, rules.rounds),
        **{name: values.T for name, values in by_player.items()},
    )


def _worth_compiling(play: Play, among_many: bool) -> bool:
    """Only simulations are this large, and they have usually loaded Numba already."""
    large = play.simulated and (among_many or play.choices.size >= _COMPILED_FROM)
    return large and play.chosen_by is None and play.players <= MOST_PLAYERS_IN_BITS


def _episodes(tallies: Tallies, rules: Rules, steps: Counts) -> tuple[Floats, Floats]:
    """Observed, and expected by chance: steps / T, with T = 2^N (N/2)!² / N! / Π r."""
    if not rules.splits_in_half:
        return np.full(len(steps), np.nan), np.full(len(steps), np.nan)
    size = rules.players
    chance = comb(size, size // 2) / 2**size * ratio(tallies.all_changes, steps).prod(axis=0)
    return tallies.episodes.astype(np.float64), steps * chance


def _responses(cases: Counts, changes: Counts) -> dict[str, Floats]:
    """How often each player changes: at all, and after a loss, a zero payoff and a gain."""
    stays = cases - changes
    direct, contrarian = changes[0] * stays[2], changes[2] * stays[0]
    return {
        "change_rate": ratio(changes.sum(axis=0), cases.sum(axis=0)),
        # One division of whole numbers, so that an S of exactly 0.25 is not rounded over the threshold.
        "S": ratio(direct - contrarian, cases[0] * cases[2]),
        "Q": ratio(direct - contrarian, direct + contrarian),
        "Z": ratio(changes[1], cases[1]),
    }
