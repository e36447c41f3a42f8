"""Everything that the measures count, for many groups. `counting.py` lays out the arrays."""

# mypy: allow-untyped-defs, allow-untyped-calls, allow-untyped-decorators
import numpy as np

from analysis.measures.bitwise.outcomes import (
    EPISODE,
    MARKS,
    ONE_CHANGES,
    OPTIMAL,
    SOME_CHANGE,
    SPLIT,
    UNEVEN,
    ending,
    judge,
    lapse,
    settling,
)
from analysis.measures.bitwise.words import ahead, before, count, helper, lowest, ones
from analysis.measures.cooperation import NONE

# What holds of a choice at some N1, by round. The first three are the payoff's signs.
LOSS, ZERO, GAIN, FAVOURED, AT_OPTIMUM = range(5)
KIND, ONSET, OPTIMAL_ROUNDS, EPISODES, ENDING, TOO_LATE, LAPSE, FIRST_OFFER, FIRST_MOVER = range(
    OF_GROUPS := 9
)
CASES, CHANGES, TURNS, ON_ONE, OFFERS, RETURNED, OF_PLAYERS = 0, 3, 6, 7, 8, 9, 10


def tally(twos, facts, payoffs, games, span, rule, of_groups, turn_lengths, of_players, earned):
    """`twos` is [group, player, word], `facts` [word, N1, side, fact], and `payoffs` [game, N1, side]."""
    (groups, players, words), rounds = twos.shape, len(games)
    one, marks = np.zeros((players, words + 1), np.int64), np.zeros((MARKS, words + 1), np.int64)
    at, favoured = np.zeros((words, players + 1), np.int64), np.zeros((1, words + 1), np.int64)
    turns = np.zeros((2, min(rounds, rule[0]) + 2 * players + 2), np.int64)

    for group in range(groups):
        for player in range(players):
            for word in range(words):
                one[player, word] = ~twos[group, player, word] & before(rounds, word)
        _mark(one, facts, rounds, at, marks)
        kind = onset = 0
        of_groups[ENDING, group] = -1
        if rounds >= rule[4]:
            start, ends_well = settling(marks, rounds, rule)
            kind, onset = judge(one, marks, rounds, rule, start, ends_well)
            way, length, cooperating = ending(one, marks, rounds, rule, start, ends_well, kind, onset, turns)
            of_groups[ENDING, group], turn_lengths[group] = way, length
            if kind == NONE and rounds >= rule[0]:
                of_groups[LAPSE, group] = lapse(one, marks, rounds, rule)
                of_groups[TOO_LATE, group] = cooperating and of_groups[LAPSE, group] == 0
        steps = onset if onset else rounds - 1
        of_groups[KIND, group], of_groups[ONSET, group] = kind, onset
        of_groups[OPTIMAL_ROUNDS, group] = count(marks, OPTIMAL, 0, rounds)
        of_groups[EPISODES, group] = count(marks, EPISODE, 0, steps)
        for player in range(players):
            _respond(one, player, at, facts, steps, favoured, of_players, group)
            _earn(one, player, at, payoffs, games, span, earned, group)
            first = _offer(one, player, marks, favoured, rounds, of_players, group)
            if first and not 0 < of_groups[FIRST_OFFER, group] < first:
                of_groups[FIRST_OFFER, group], of_groups[FIRST_MOVER, group] = first, player + 1


@helper
def _mark(one, facts, rounds, at, marks):
    """Fills `marks`, and `at` with the rounds that have each N1."""
    players = len(one)
    for word in range(len(at)):
        at[word, 0] = before(rounds, word)
        some, several, everyone = 0, 0, before(rounds - 1, word)
        for player in range(players):
            own = one[player, word]
            at[word, player + 1] = at[word, player] & own
            for n1 in range(player, 0, -1):
                at[word, n1] = (at[word, n1] & ~own) | (at[word, n1 - 1] & own)
            at[word, 0] &= ~own
            changes = (own ^ ahead(one, player, word, 1)) & before(rounds - 1, word)
            some, several, everyone = some | changes, several | (some & changes), everyone & changes
        optimal = uneven = 0
        for n1 in range(players + 1):
            optimal |= at[word, n1] & facts[word, n1, 0, AT_OPTIMUM]
            uneven |= at[word, n1] & (facts[word, n1, 0, FAVOURED] | facts[word, n1, 1, FAVOURED])
        marks[OPTIMAL, word], marks[UNEVEN, word] = optimal, uneven
        marks[SPLIT, word] = optimal & ~at[word, 0] & ~at[word, players]
        marks[SOME_CHANGE, word], marks[ONE_CHANGES, word] = some, some & ~several
        marks[EPISODE, word] = everyone & at[word, players // 2]


@helper
def _respond(one, player, at, facts, steps, favoured, of_players, group):
    """Counts a player's steps and changes after each sign of payoff, and fills `favoured`."""
    for word in range(len(at)):
        own = one[player, word]
        loss = gain = better = 0
        for n1 in range(len(one) + 1):
            first, second = at[word, n1] & own, at[word, n1] & ~own
            loss |= (first & facts[word, n1, 0, LOSS]) | (second & facts[word, n1, 1, LOSS])
            gain |= (first & facts[word, n1, 0, GAIN]) | (second & facts[word, n1, 1, GAIN])
            better |= (first & facts[word, n1, 0, FAVOURED]) | (second & facts[word, n1, 1, FAVOURED])
        favoured[0, word] = better
        of_players[group, player, TURNS] += ones(better)
        of_players[group, player, ON_ONE] += ones(own)
        if 64 * word < steps:
            counted = before(steps, word)
            changes = own ^ ahead(one, player, word, 1)
            after = loss & counted, ~loss & ~gain & counted, gain & counted
            for sign in range(3):
                of_players[group, player, CASES + sign] += ones(after[sign])
                of_players[group, player, CHANGES + sign] += ones(after[sign] & changes)


@helper
def _earn(one, player, at, payoffs, games, span, earned, group):
    """A player's total payoff: in all, in the first `span` rounds, and in the last."""
    total, early, late, rounds = 0.0, 0.0, 0.0, len(games)
    for word in range(len(at)):
        own, first, last = one[player, word], before(span, word), ~before(rounds - span, word)
        for n1 in range(len(one) + 1):
            met = at[word, n1]
            if len(payoffs) == 1:  # one game pays the same in all these rounds
                on_one, on_two, pays = met & own, met & ~own, (payoffs[0, n1, 0], payoffs[0, n1, 1])
                total += pays[0] * ones(on_one) + pays[1] * ones(on_two)
                if first:
                    early += pays[0] * ones(on_one & first) + pays[1] * ones(on_two & first)
                if last:
                    late += pays[0] * ones(on_one & last) + pays[1] * ones(on_two & last)
                continue
            while met:
                place = lowest(met)
                payoff = payoffs[games[64 * word + place], n1, (~own >> place) & 1]
                total += payoff
                early += payoff * ((first >> place) & 1)
                late += payoff * ((last >> place) & 1)
                met ^= 1 << place
    earned[group, player, 0], earned[group, player, 1], earned[group, player, 2] = total, early, late


@helper
def _offer(one, player, marks, favoured, rounds, of_players, group):
    """Counts a player's offers and their returns, and gives the round of the first, or 0."""
    first = 0
    for word in range(one.shape[1] - 2, -1, -1):
        alone = (one[player, word] ^ ahead(one, player, word, 1)) & marks[ONE_CHANGES, word]
        opens = ~marks[OPTIMAL, word] & ahead(marks, UNEVEN, word, 1) & before(rounds - 2, word)
        made = alone & opens & ~ahead(favoured, 0, word, 1)
        of_players[group, player, OFFERS] += ones(made)
        of_players[group, player, RETURNED] += ones(made & ahead(favoured, 0, word, 2))
        if made:
            first = 64 * word + lowest(made) + 2
    return first
