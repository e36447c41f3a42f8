"""The convention model over many groups and rounds, compiled. Arrays are indexed by group first."""

from __future__ import annotations

from math import inf, log

import numpy as np
from numpy.typing import NDArray

from analysis.models import convention_cues, convention_rule
from analysis.models.blocks import Block
from analysis.models.convention_cues import (
    CONVENTIONS,
    CUES,
    Goals,
    Past,
    blank_past,
    count_misses,
    forget,
    goals_of,
    observe,
)
from analysis.models.convention_rule import (
    LONG,
    ROTA,
    SLIP,
    begin,
    chance_of_one,
    expected_chance,
    move,
    weigh,
)
from analysis.models.rounds import Floats, Index
from analysis.support.compiling import compiled

Choices = NDArray[np.int8]
Mask = NDArray[np.bool_]


class Reading:
    """A block's cues, worked out once. Each array's rounds are those from round 2 on."""

    def __init__(self, block: Block) -> None:
        choices = np.array(block.choices.swapaxes(0, 1), order="C")
        groups, rounds, players = choices.shape
        goals, games = goals_of(block.schedule), block.schedule.index(rounds)
        self.choices, self.scored = choices[:, 1:].copy(), np.array(block.scored.swapaxes(0, 1), order="C")
        self.side = goals.side[games[1:]]
        self.after_optimal = np.empty((groups, rounds - 1), np.bool_)
        self.cues = np.empty((groups, rounds - 1, players, CUES))
        self.misses = np.empty((groups, rounds - 1, CONVENTIONS, players + 1))
        past = blank_past(players)
        _read(choices, self.scored, goals, games, past, self.after_optimal, self.cues, self.misses)

    @property
    def arrays(self) -> tuple[Choices, Mask, Floats, Mask, Floats, Floats]:
        return self.choices, self.scored, self.side, self.after_optimal, self.cues, self.misses


@compiled(convention_cues)
def _read(
    choices: Choices,
    scored: Mask,
    goals: Goals,
    games: Index,
    past: Past,
    after_optimal: Mask,
    cues: Floats,
    misses: Floats,
) -> None:
    for group in range(len(choices)):
        forget(past)
        for t in range(len(games) - 1):
            after_optimal[group, t] = observe(past, choices[group, t], goals, games[t], games[t + 1])
            count_misses(past.cues, choices[group, t + 1], scored[group, t], misses[group, t])
            for player in range(choices.shape[2]):
                for cue in range(CUES):
                    cues[group, t, player, cue] = past.cues[player, cue]


@compiled(convention_cues, convention_rule)
def forecast(
    arrays: tuple[Choices, Mask, Floats, Mask, Floats, Floats],
    groups: Index,
    values: Floats,
    belief: Floats,
    of_one: Floats,
    joint: Floats,
) -> None:
    """The forward filter, into the arrays of a `Forecast`."""
    choices, scored, side, after_optimal, cues, misses = arrays
    for row in range(len(groups)):
        group, own = groups[row], values[row]
        begin(belief, own)
        for t in range(len(side)):
            move(belief, after_optimal[group, t], own)
            now = cues[group, t]
            for player in range(choices.shape[2]):
                of_one[t, row, player] = expected_chance(belief, now, player, side[t], own)
            chance = weigh(belief, now, misses[group, t], choices[group, t], scored[group, t], side[t], own)
            joint[t, row] = log(chance) if chance > 0 else -inf


@compiled(convention_cues, convention_rule)
def play(
    choices: Choices, draws: Floats, goals: Goals, games: Index, values: Floats, past: Past, belief: Floats
) -> None:
    """Fill in the choices from round 2 on. `draws` has a number for each player, and one for the state."""
    players, cues = choices.shape[2], past.cues
    for group in range(len(choices)):
        own, state = values[group], 0
        forget(past)
        begin(belief, own)
        for t in range(1, len(games)):
            move(belief, observe(past, choices[group, t - 1], goals, games[t - 1], games[t]), own)
            state, rest = 0, draws[group, t, players] - belief[0]
            while rest >= 0 and state < LONG:
                state += 1
                rest -= belief[state]
            for other in range(len(belief)):
                belief[other] = other == state

            tied, places = 0, 0.0
            for player in range(players if state >= ROTA else 0):
                if 0 < cues[player, state - ROTA] < 1:
                    tied, places = tied + 1, places + cues[player, state - ROTA]
            for player in range(players):
                draw = draws[group, t, player]
                if tied and 0 < cues[player, state - ROTA] < 1:
                    # Lots are drawn one by one. Where the number falls within its part decides on a slip.
                    share = int(places + 0.5) / tied
                    won = draw < share
                    slips = draw < share * own[SLIP] if won else 1 - draw < (1 - share) * own[SLIP]
                    on_one, tied, places = won != slips, tied - 1, places - won
                else:
                    on_one = draw < chance_of_one(state, cues, player, goals.side[games[t]], own)
                choices[group, t, player] = 2 - on_one
