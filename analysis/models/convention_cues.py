"""What a group's past suggests to the convention model. None of it depends on the parameters.

These are plain loops. Numba compiles them for fits and simulations; the lab's agent runs them as they are.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.games.schedule import Schedule
from analysis.learning.parameters import tempting_choice
from analysis.models.rounds import Floats, Index

# A player's cues: their chance of being assigned choice 1 by each convention, and then their experience of
# the present context, as the weight of three kinds of case with choice 1, and with either choice.
BY_ROTA, BY_HOLD, BY_LONG, WITH_ONE, WITH_EITHER, CUES = 0, 1, 2, 3, 6, 9
CONVENTIONS = KINDS = 3
_WORKED, _FAILED, _SEEN = range(KINDS)
_STREAK, _LAST_TURN, _LAST_OPTIMUM = range(3)
_BOUNDLESS = 2**30
KEEP = 0.95  # of a context's cases, each time that it is met again


class Goals(NamedTuple):
    """The first axis follows `Schedule.games`."""

    optimal: NDArray[np.bool_]  # [game, N1]
    nearest: Index  # [game, N1]: the nearest optimum, or N1 itself if two are equally near
    side: Floats  # [game]: 1 if choice 1 tempts, -1 if choice 2 does, 0 if the two are alike


class Past(NamedTuple):
    """Of one group. A blank one is all zeros."""

    waited: Index  # [player]: rounds in a row on choice 2, or minus those on choice 1
    held: Index  # [player]: 1 or -1 for choice 1 or 2 in the last optimal round
    turns: Index  # optimal rounds with that assignment, those with the one before, and 1 + its N1
    context: Index  # [player]
    cases: Floats  # [player, context, choice, kind]
    seen: Index  # [context, choice]: room for counting, and zero between rounds
    cues: Floats  # [player, cue], for the coming round


def goals_of(schedule: Schedule) -> Goals:
    n1 = np.arange(schedule.players + 1)
    optimal = np.array([np.isin(n1, game.optima) for game in schedule.games])
    distance = np.where(optimal[:, None, :], np.abs(n1 - n1[:, None]), np.inf)
    nearest = distance == distance.min(axis=2, keepdims=True)
    side = [{1: 1.0, 2: -1.0, None: 0.0}[tempting_choice(game)] for game in schedule.games]
    return Goals(optimal, (nearest @ n1 // nearest.sum(axis=2)).astype(np.intp), np.array(side))


def blank_past(players: int) -> Past:
    waited, held, turns, context = (np.zeros(size, np.intp) for size in (players, players, 3, players))
    cases, seen = np.zeros((players, 4 * players, 2, KINDS)), np.zeros((4 * players, 2), np.intp)
    return Past(waited, held, turns, context, cases, seen, np.zeros((players, CUES)))


def forget(past: Past) -> None:
    past.waited.fill(0)
    past.held.fill(0)
    past.turns.fill(0)
    past.cases.fill(0)


def observe(past: Past, choices: NDArray[Any], goals: Goals, game: int, next_game: int) -> bool:
    """Take in a round, work out the cues for the next, and say whether it was optimal."""
    waited, held, turns, context, cases, _, cues = past
    players, n1, same = len(choices), 0, True
    for player in range(players):
        n1 += choices[player] == 1
        same &= held[player] == 3 - 2 * choices[player]
    optimal = bool(goals.optimal[game, n1])
    if waited[0]:  # round 1 has no context
        _learn(past, choices, optimal)
    for player in range(players):
        waited[player] = max(waited[player], 0) + 1 if choices[player] == 2 else min(waited[player], 0) - 1
        if optimal:
            held[player] = 3 - 2 * choices[player]
    if optimal:
        if not same:
            turns[_LAST_TURN], turns[_STREAK] = turns[_STREAK], 0
        turns[_STREAK] += 1
        turns[_LAST_OPTIMUM] = 1 + n1

    places = goals.nearest[next_game, turns[_LAST_OPTIMUM] - 1 if turns[_LAST_OPTIMUM] else n1]
    _assign(waited, places, cues, BY_ROTA)
    _assign(held, places, cues, BY_HOLD)
    turn_is_over = turns[_STREAK] >= max(turns[_LAST_TURN], 2)
    for player in range(players):
        cues[player, BY_LONG] = cues[player, BY_ROTA if turn_is_over else BY_HOLD]
        on_two = int(choices[player] == 2)
        due_to_change = optimal and cues[player, BY_ROTA] == on_two
        context[player] = now = 2 * (on_two * players + n1 - 1 + on_two) + due_to_change
        for kind in range(KINDS):
            cues[player, WITH_ONE + kind] = cases[player, now, 0, kind]
            cues[player, WITH_EITHER + kind] = cases[player, now, 0, kind] + cases[player, now, 1, kind]
    return optimal


def count_misses(cues: Floats, choices: NDArray[Any], scored: NDArray[np.bool_], misses: Floats) -> None:
    """Fill `misses[convention, k]`: the chance that exactly k scored choices depart from the convention.

    It is a chance because a convention draws lots for places to which several players have the same claim.
    """
    misses.fill(0)
    for convention in range(CONVENTIONS):
        certain = tied = ones = twos = 0
        share = 0.0
        for player in range(len(choices)):
            advice = cues[player, convention]
            if 0 < advice < 1:
                tied, share = tied + 1, advice
                ones += scored[player] and choices[player] == 1
                twos += scored[player] and choices[player] == 2
            elif scored[player]:
                certain += (advice == 1) != (choices[player] == 1)
        places, rest = int(share * tied + 0.5), tied - ones - twos
        for rightly in range(min(ones, places) + 1):
            for wrongly in range(max(0, places - rightly - rest), min(twos, places - rightly) + 1):
                ways = _ways(ones, rightly) * _ways(twos, wrongly) * _ways(rest, places - rightly - wrongly)
                misses[convention, certain + ones - rightly + wrongly] += ways / _ways(tied, places)


def _learn(past: Past, choices: NDArray[Any], optimal: bool) -> None:
    context, cases, seen = past.context, past.cases, past.seen
    for player in range(len(choices)):
        own = context[player]
        for kind in range(KINDS):
            cases[player, own, 0, kind] *= KEEP
            cases[player, own, 1, kind] *= KEEP
        cases[player, own, choices[player] - 1, _WORKED if optimal else _FAILED] += 1
        seen[own, choices[player] - 1] += optimal
    # A round holds few distinct cases, however many play, so each is handed out once with its count.
    for other in range(len(choices)):
        theirs, choice = context[other], choices[other] - 1
        if seen[theirs, choice]:
            for player in range(len(choices)):
                if context[player] != theirs:
                    cases[player, theirs, choice, _SEEN] += seen[theirs, choice]
            seen[theirs, choice] = 0


def _assign(claims: Index, places: int, cues: Floats, cue: int) -> None:
    """The places go to the highest claims, and by lot among equal ones."""
    last, equal = _BOUNDLESS, 0  # the lowest claim that gets a place so far, and how many have it
    while places > equal:
        places, above, last, equal = places - equal, last, -_BOUNDLESS, 0
        for player in range(len(claims)):
            if last < claims[player] < above:
                last, equal = claims[player], 0
            equal += claims[player] == last
    for player in range(len(claims)):
        cues[player, cue] = (
            places / equal if claims[player] == last else 1.0 if claims[player] > last else 0.0
        )


def _ways(among: int, drawn: int) -> float:
    ways = 1.0
    for k in range(drawn):
        ways = ways * (among - k) / (k + 1)
    return ways
