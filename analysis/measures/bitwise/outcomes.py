"""`cooperation.judge` and `endings.endings` for one group.

`marks` has a row of bits for each name below, and `one` a row for each player, set where they chose 1.
`rule` is the criterion: min_rounds, end_game, its share as a fraction good / whole, and shortest_ending.
"""

# mypy: allow-untyped-defs, allow-untyped-calls, allow-untyped-decorators
from math import nan

from analysis.measures.bitwise.words import ahead, before, bit, count, helper, lowest, ones
from analysis.measures.cooperation import ALTERNATING, NONE, SIMULTANEOUS
from analysis.measures.endings import FIXED, IRREGULAR, LONG, NO_ENDING, PARTIAL, STRICT, UNANIMOUS

# Optimal; optimal and split; optimal with a better side; and steps in which somebody, or one alone, changes.
OPTIMAL, SPLIT, UNEVEN, SOME_CHANGE, ONE_CHANGES, EPISODE = range(MARKS := 6)


@helper
def settling(marks, rounds, rule):
    min_rounds, end_game, good, whole, _ = rule
    scored = rounds - end_game
    score, best, start = 0, -whole, scored - 1
    for word in range((scored - 1) >> 6, -1, -1):
        bits, size = marks[OPTIMAL, word], min(64, scored - 64 * word)
        if bits == -1 and good < whole:  # flawless, as most of a cooperating group's words are
            score += size * (whole - good)
            if score > best:
                best, start = score, 64 * word
        elif score + ones(bits) * (whole - good) <= best:  # cannot catch up
            score += ones(bits & before(size, 0)) * whole - size * good
        else:
            for position in range(size - 1, -1, -1):
                score += ((bits >> position) & 1) * whole - good
                start = 64 * word + position if score > best else start
                best = max(best, score)
    first = max(0, rounds - min_rounds)
    return start, count(marks, OPTIMAL, first, scored) * whole >= (scored - first) * good


@helper
def judge(one, marks, rounds, rule, start, ends_well):
    """The kind, and the onset's round, as if the game had ended after `rounds`."""
    if not ends_well or rounds - start < rule[0]:
        return NONE, 0
    if 2 * count(marks, SPLIT, start, rounds) <= count(marks, OPTIMAL, start, rounds):
        return SIMULTANEOUS, start + 1
    onset, words, players = rounds, (rounds + 63) >> 6, len(one)
    for word in range(start >> 6, words):
        swaps = marks[OPTIMAL, word] & ahead(marks, OPTIMAL, word, 1) & marks[SOME_CHANGE, word]
        if swaps := swaps & ~before(start, word):
            onset = 64 * word + lowest(swaps)
            break
    if rounds - onset < rule[0]:
        return NONE, 0
    shared, fewest, most, total = count(marks, SPLIT, onset, rounds), rounds, 0, 0
    for player in range(players):
        own = 0
        for word in range(onset >> 6, words):
            own += ones(one[player, word] & marks[SPLIT, word] & before(rounds, word) & ~before(onset, word))
        fewest, most, total = min(fewest, own), max(most, own), total + own
    fair = 2 * players * fewest >= total and 2 * players * (shared - most) >= players * shared - total
    return (ALTERNATING, onset + 1) if fair else (NONE, 0)


@helper
def lapse(one, marks, rounds, rule):
    min_rounds, end_game, good, whole, _ = rule
    scored, needed = rounds - end_game, (min_rounds - end_game) * (whole - good)
    score, best, end = 0, needed, scored
    for word in range((scored + 63) >> 6):
        bits = marks[OPTIMAL, word]
        for position in range(64 * word, min(scored, 64 * word + 64)):
            score = max(0, score + (-(bits & 1) & whole) - good)
            bits >>= 1
            if score >= best:
                best, end = score, position + 1
    if end == scored:
        return 0
    start, ends_well = settling(marks, end + end_game, rule)
    return 0 if judge(one, marks, end + end_game, rule, start, ends_well)[0] == NONE else end + 1


@helper
def ending(one, marks, rounds, rule, start, ends_well, kind, onset, turns):
    """The ending, the length of a turn, and whether it is cooperation. `turns` is room to work in."""
    min_rounds, end_game, _, _, shortest = rule
    if kind == SIMULTANEOUS:
        return UNANIMOUS, nan, True
    settled, run = ends_well and rounds - start >= min_rounds, 0
    for position in range(rounds if settled else max(0, rounds - shortest - end_game), rounds):
        run = (run + 1) * bit(marks, OPTIMAL, position)
        settled |= run >= shortest
    if not settled:
        return NO_ENDING, nan, False
    if kind == NONE and 2 * count(marks, SPLIT, start, rounds) <= count(marks, OPTIMAL, start, rounds):
        return UNANIMOUS, nan, True
    number, seen = _last_turns(one, marks, onset - 1 if onset else start, rounds, min_rounds, turns)
    way, length = _way_of_sharing(len(one), turns, number, seen, rule)
    if way in (NO_ENDING, PARTIAL, FIXED):
        return IRREGULAR if kind == ALTERNATING else way, nan, False
    return way, length, number > 2


@helper
def _last_turns(one, marks, first, rounds, min_rounds, turns):
    """Lists the turns from the last one back: in row 0 the players on side 1, in row 1 the rounds."""
    number = seen = 0
    enough = 2 * len(one) + 1
    for position in range(rounds - 1, first - 1, -1):
        if bit(marks, SPLIT, position):
            sides = 0
            for player in range(len(one)):
                sides |= bit(one, player, position) << player
            another = number == 0 or sides != turns[0, number - 1]
            if seen >= min_rounds and number + another > enough:
                break
            if another:
                turns[0, number], turns[1, number] = sides, 0
                number += 1
            turns[1, number - 1] += 1
            seen += 1
    return number, seen


@helper
def _way_of_sharing(players, turns, number, seen, rule):
    min_rounds, _, good, whole, _ = rule
    if not seen:
        return IRREGULAR, nan
    total, taking_part, kept, recent = 0, 0, True, min(seen, min_rounds)
    for turn in range(number):
        total += ones(turns[0, turn]) * turns[1, turn]
    for player in range(players):
        own, lately, left = 0, 0, recent
        for turn in range(number):
            side, part = (turns[0, turn] >> player) & 1, min(left, turns[1, turn])
            own, lately, left = own + side * turns[1, turn], lately + side * part, left - part
        taking_part += 2 * players * own >= total and 2 * players * (seen - own) >= players * seen - total
        kept &= max(lately, recent - lately) * whole >= good * recent
    if taking_part < players:
        return FIXED if kept else PARTIAL if taking_part > 1 else NO_ENDING, nan

    repeats = single = 0
    for turn in range(players, number):
        repeats += turns[0, turn] == turns[0, turn - players]
    first, end = (1, number - 1) if number > 2 else (0, number)
    for turn in range(first, end):
        single += turns[1, turn] == 1
    if repeats * whole >= good * max(0, number - players):
        if single * whole >= good * (end - first):
            return STRICT, 1.0
        if (end - first - single) * whole >= good * (end - first):
            return LONG, _median(turns, first, end)
    return IRREGULAR, nan


@helper
def _median(turns, first, end):
    for turn in range(first + 1, end):
        while turn > first and turns[1, turn] < turns[1, turn - 1]:
            turns[1, turn], turns[1, turn - 1] = turns[1, turn - 1], turns[1, turn]
            turn -= 1
    return (turns[1, (first + end - 1) // 2] + turns[1, (first + end) // 2]) / 2
