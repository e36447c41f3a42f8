"""Feeds the kernel, and gives its counts the shape that the plain definitions give theirs."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, lru_cache
from threading import Lock
from typing import Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from analysis.measures import cooperation, endings
from analysis.measures.bitwise import kernel, outcomes, words
from analysis.measures.choice_arrays import Counts, Floats, Mask, Rules
from analysis.measures.cooperation import Criterion
from analysis.measures.endings import Endings
from analysis.measures.offers import Offers
from analysis.measures.tallies import Tallies, payoff_span
from analysis.support.compiling import compile_once

_compiling = Lock()


def packed(mask: Mask) -> Counts:
    """The last axis as bits, 64 to a word."""
    octets = np.zeros((*mask.shape[:-1], -(-mask.shape[-1] // 64) * 8), np.uint8)
    octets[..., : -(-mask.shape[-1] // 8)] = np.packbits(
        np.ascontiguousarray(mask), axis=-1, bitorder="little"
    )
    return octets.view("<i8").astype(np.int64, copy=False)


def count_all(twos: Counts, rules: Rules, criterion: Criterion) -> tuple[Tallies, Endings, Offers]:
    """`twos` has a bit for each choice of 2, indexed [group, player, word]."""
    (groups, players, _), span = twos.shape, payoff_span(rules.rounds)
    of_groups, lengths = np.zeros((kernel.OF_GROUPS, groups), np.int64), np.full(groups, np.nan)
    counts, earned = np.zeros((groups, players, kernel.OF_PLAYERS), np.int64), np.empty((groups, players, 3))
    # Any longer requirement is as far out of reach, and this one fits in 64 bits.
    rounds = [min(int(n), 2 * rules.rounds) for n in (criterion.min_rounds, criterion.end_game)]
    rule = (*rounds, *criterion.exact_share, min(int(criterion.shortest_ending), rules.rounds + 1))
    with _compiling:
        tally = _compiled()
    tally(twos, *_laid_out(rules), rules.index, span, rule, of_groups, lengths, counts, earned)

    of_players = np.ascontiguousarray(counts.T)
    tallies = Tallies(
        kind=of_groups[kernel.KIND].astype(np.int8),
        onset=of_groups[kernel.ONSET],
        optimal=of_groups[kernel.OPTIMAL_ROUNDS],
        episodes=of_groups[kernel.EPISODES],
        cases=of_players[kernel.CASES : kernel.CASES + 3],
        changes=(changes := of_players[kernel.CHANGES : kernel.CHANGES + 3]),
        all_changes=changes.sum(axis=0),
        turns=of_players[kernel.TURNS],
        on_one=of_players[kernel.ON_ONE],
        earned=np.ascontiguousarray(earned.T),
        counted=np.array([rules.rounds, span, span])[:, None, None],
    )
    ending, too_late = of_groups[kernel.ENDING].astype(np.int8), of_groups[kernel.TOO_LATE] > 0
    made, returned = of_players[[kernel.OFFERS, kernel.RETURNED]] * (1.0 if rules.has_better_side else np.nan)
    firsts = of_groups[kernel.FIRST_OFFER], of_groups[kernel.FIRST_MOVER]
    offers = Offers(made.sum(axis=0), returned.sum(axis=0), *firsts, made.T, returned.T)
    return tallies, Endings(ending, lengths, too_late, of_groups[kernel.LAPSE]), offers


@lru_cache(maxsize=8)
def _laid_out(rules: Rules) -> tuple[Counts, Floats]:
    def stacked(name: str) -> NDArray[Any]:
        return np.stack([getattr(facts, name) for facts in rules.facts])

    sign = stacked("sign")
    optimal = np.broadcast_to(stacked("optimal")[:, None], sign.shape)
    by_game = np.stack([sign < 0, sign == 0, sign > 0, stacked("favoured"), optimal], axis=-1)
    facts = packed(np.moveaxis(by_game, 0, -1).take(rules.index, axis=-1))
    return facts.transpose(3, 1, 0, 2).copy(), stacked("payoff").transpose(0, 2, 1).copy()


@cache
def _compiled() -> Callable[..., None]:
    whole, real = types.int64, types.float64
    rule = types.UniTuple(whole, 5)  # type: ignore[no-untyped-call]
    given = (
        whole[:, :, ::1],
        whole[:, :, :, ::1],
        real[:, :, ::1],
        types.intp[::1],
        whole,
        rule,
    )
    signature = types.none(*given, whole[:, ::1], real[::1], whole[:, :, ::1], real[:, :, ::1])
    return compile_once(kernel.tally, (words, outcomes, endings, cooperation), signature)
