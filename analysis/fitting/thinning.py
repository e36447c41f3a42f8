"""A random part of a large dataset, so that a report takes seconds whatever it is given."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from analysis.data.play import Play, some_groups
from analysis.models.blocks import MOST_PLAYERS, scored_choices
from analysis.support.phrases import counted

MOST_DECISIONS, MOST_GROUPS, MOST_ROUNDS = 40_000, 2500, 600
# Groups with different payoffs are stepped through one after another, so these rounds add up.
MOST_STEPS = 1200


def thinned(plays: Sequence[Play], *, include_automatic: bool, seed: int) -> tuple[list[Play], str]:
    """The plays to use, which may be none, and a sentence on what was left out, if anything."""
    small = [play for play in plays if play.players <= MOST_PLAYERS]
    kept, sentence = _drawn(small, include_automatic, seed)
    if large := sum(play.groups for play in plays if play.players > MOST_PLAYERS):
        limit = f"The models take groups of up to {MOST_PLAYERS} players"
        sentence = f"{limit}, so they leave out {counted(large, 'larger group')}. {sentence}".strip()
    return kept, sentence


def _drawn(plays: Sequence[Play], include_automatic: bool, seed: int) -> tuple[list[Play], str]:
    usable = [(k, int(group)) for k, play in enumerate(plays) for group in _scored(play, include_automatic)]
    kept: dict[int, list[int]] = {}
    steps: dict[object, int] = {}
    decisions = groups = 0
    for choice in np.random.default_rng(seed).permutation(len(usable)):
        position, group = usable[choice]
        play = plays[position]
        rounds = min(play.rounds, MOST_ROUNDS)
        if groups and (groups == MOST_GROUPS or decisions + rounds * play.players > MOST_DECISIONS):
            break
        longer = {**steps, play.schedule: max(rounds, steps.get(play.schedule, 0))}
        if sum(longer.values()) <= MOST_STEPS:
            steps, decisions, groups = longer, decisions + rounds * play.players, groups + 1
            kept.setdefault(position, []).append(group)
    cut = any(plays[position].rounds > MOST_ROUNDS for position in kept)
    if groups == len(usable) and not cut:
        return list(plays), ""
    part = (
        f"{counted(groups, 'group')} of {len(usable):,}, drawn at random"
        if groups < len(usable)
        else "every group"
    )
    sentence = (
        f"To keep the report quick, models and bands use {part}"
        f"{f', up to round {MOST_ROUNDS}' * cut}. turnlab fit uses all the data."
    )
    return [some_groups(plays[k], np.sort(kept[k]), MOST_ROUNDS) for k in sorted(kept)], sentence


def _scored(play: Play, include_automatic: bool) -> np.ndarray:
    """The groups that have a choice to score."""
    return np.flatnonzero(scored_choices(play, include_automatic)[:, 1:].any(axis=(1, 2)))
