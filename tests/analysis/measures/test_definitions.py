"""The array code against a slow, literal reading of the definitions, in exact arithmetic."""

from dataclasses import replace
from fractions import Fraction
from math import factorial, nan, prod

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import Criterion, Game, Play, Schedule, measure
from analysis.measures import choice_arrays
from analysis.measures.cooperation import KINDS, persistent_cooperation
from analysis.measures.summary import summarise

GAMES = [
    "route_choice_2",
    "route_choice_4",
    "pd_simultaneous",
    "pd_alternating",
    "-1,1/0,0",
    "3,0/4,1",
    "0.1,0.7/-0.1,-0.3",
    "-1,-1,1/0,0,0",
    "-1,1,1,1/0,0,0,0",
    "2,0/0,2",
    "1: route_choice_2; 12: -1,1/0,0; 30: pd_alternating",
    "1: route_choice_4; 15: -1,-1,-1,1/0,0,0,0",
]


@st.composite
def plays(draw):
    """Noise, then a rotation through the optimum with some period, lapses and favouritism."""
    schedule = Schedule.parse(draw(st.sampled_from(GAMES)))
    rounds, size = draw(st.integers(1, 70)), schedule.players
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    choices = rng.integers(1, 3, (4, rounds, size), dtype=np.int8)
    for group in choices:
        shift, turn, lapse = 0, rng.choice([0, 0.15, 0.5, 1, 1]), rng.choice([0, 0.1, 0.25])
        for t in range(rng.integers(max(1, rounds - 12)), rounds):
            shift += rng.random() < turn
            if rng.random() >= lapse:
                group[t] = np.roll(1 + (np.arange(size) >= schedule.game_at(t + 1).optima[0]), shift)
    flagged = (rng.random(choices.shape) < 0.2).astype(np.int8) if draw(st.booleans()) else None
    return Play(schedule=schedule, choices=choices, chosen_by=flagged)


def rate(events):
    return Fraction(sum(events), len(events)) if events else nan


class Literal:
    """One group, with rounds counted from 1."""

    def __init__(self, play, group, rule):
        self.rounds, self.seats, self.size = range(1, play.rounds + 1), range(play.players), play.players
        self.choice = dict(zip(self.rounds, play.choices[group].tolist(), strict=True))
        self.game = {t: play.schedule.game_at(t) for t in self.rounds}
        self.n1 = {t: self.choice[t].count(1) for t in self.rounds}
        self.optimal = {t: self.n1[t] in self.game[t].optima for t in self.rounds}
        self.payoff = {t: [self.game[t].payoff(c, self.n1[t]) for c in self.choice[t]] for t in self.rounds}
        self.own = lambda t, i: play.chosen_by is None or play.chosen_by[group, t - 1, i] == 0
        self.kind, self.onset = self.cooperation(rule)
        self.steps = range(1, (self.onset or play.rounds - 1) + 1)

    def changes(self, t, i):
        return self.choice[t][i] != self.choice[t + 1][i]

    def cooperation(self, rule):
        end, share = len(self.rounds), Fraction(str(rule.share))
        last = end - rule.end_game
        if end < rule.min_rounds:
            return "none", 0
        scores = [1 - share if self.optimal[t] else -share for t in range(1, last + 1)]
        onset = max(range(1, last + 1), key=lambda t: (sum(scores[t - 1 :]), t))
        splits = 0 < self.game[1].optima[0] < self.size
        while splits and onset < end:
            if (
                self.optimal[onset]
                and self.optimal[onset + 1]
                and self.choice[onset] != self.choice[onset + 1]
            ):
                break
            onset += 1
        closing = [self.optimal[t] for t in range(end - rule.min_rounds + 1, last + 1)]
        if end - onset + 1 < rule.min_rounds or rate(closing) < share:
            return "none", 0
        if not splits:
            return "simultaneous", onset
        rounds = [t for t in range(onset, end + 1) if self.optimal[t]]
        for side in 1, 2:
            equal = sum(Fraction(self.choice[t].count(side), self.size) for t in rounds)
            if any(sum(self.choice[t][i] == side for t in rounds) < equal / 2 for i in self.seats):
                return "none", 0
        return "alternating", onset

    def episodes(self):
        half = Fraction(self.size, 2)
        if any(half not in game.optima for game in self.game.values()):
            return nan, nan
        found = sum(
            self.n1[t] == self.n1[t + 1] == half and all(self.changes(t, i) for i in self.seats)
            for t in self.steps
        )
        rates = prod(rate([self.changes(t, i) for t in self.steps]) for i in self.seats)
        if rates == 0:
            return found, 0
        interval = Fraction(2**self.size * factorial(self.size // 2) ** 2, factorial(self.size)) / rates
        return found, len(self.steps) / interval

    def turns(self, rounds):
        return [
            sum(self.optimal[t] and self.payoff[t][i] > min(self.payoff[t]) for t in rounds)
            for i in self.seats
        ]

    def mean_payoff(self, rounds, i):
        return rate([self.payoff[t][i] for t in rounds if self.own(t, i)])

    def player(self, i):
        steps = [t for t in self.steps if self.own(t, i) and self.own(t + 1, i)]
        loss, zero, gain = (
            [self.changes(t, i) for t in steps if np.sign(self.payoff[t][i] - self.game[t].zero) == sign]
            for sign in (-1, 0, 1)
        )
        direct, contrarian = loss.count(True) * gain.count(False), gain.count(True) * loss.count(False)
        span = min(50, len(self.rounds) // 2)
        return {
            "change_rate": rate([self.changes(t, i) for t in steps]),
            "S": rate(loss) - rate(gain),
            "Q": (direct - contrarian) / (direct + contrarian) if direct + contrarian else nan,
            "Z": rate(zero),
            "mean_payoff": self.mean_payoff(self.rounds, i),
            "early_payoff": self.mean_payoff(self.rounds[:span], i),
            "late_payoff": self.mean_payoff(self.rounds[len(self.rounds) - span :], i),
            "share_one": rate([self.choice[t][i] == 1 for t in self.rounds if self.own(t, i)]),
        }


def close(expected):
    return pytest.approx([float(value) for value in expected], nan_ok=True, abs=1e-9)


RULES = [Criterion(), Criterion(), Criterion(min_rounds=8, share=0.7, end_game=2), Criterion(end_game=0)]


@given(plays(), st.sampled_from(RULES))
@settings(max_examples=100, derandomize=True, deadline=None)
def test_summary_agrees_with_the_definitions(play, rule):
    summary = summarise(play, rule)
    for group in range(play.groups):
        literal = Literal(play, group, rule)
        assert (KINDS[summary.kind[group]], summary.onset[group]) == (literal.kind, literal.onset)
        assert [summary.episodes[group], summary.expected_episodes[group]] == close(literal.episodes())
        turns = literal.turns(literal.rounds)
        assert [summary.efficiency[group], summary.fairness[group]] == close(
            [rate(list(literal.optimal.values())), min(turns) / max(turns) if any(turns) else 1]
        )
        for seat in literal.seats:
            expected = literal.player(seat)
            assert [getattr(summary, name)[group, seat] for name in expected] == close(expected.values())


@given(plays(), st.integers(1, 30))
@settings(max_examples=25, derandomize=True, deadline=None)
def test_windows_agree_with_the_definitions(play, width):
    literals = [Literal(play, group, Criterion()) for group in range(play.groups)]
    windows = measure(play, window=width).windows
    assert len(windows) == play.groups * play.players * -(-play.rounds // width)
    for row in windows.itertuples():
        group, i, rounds = (
            literals[int(row.group) - 1],
            int(row.player) - 1,
            range(row.first_round, row.last_round + 1),
        )
        steps = [t for t in rounds if t < play.rounds and group.own(t, i) and group.own(t + 1, i)]
        assert [row.changing_probability, row.share_one, row.mean_payoff, row.efficiency] == close(
            [
                rate([group.changes(t, i) for t in steps if group.optimal[t] and group.choice[t][i] == 1]),
                rate([group.choice[t][i] == 1 for t in rounds if group.own(t, i)]),
                group.mean_payoff(rounds, i),
                rate([group.optimal[t] for t in rounds]),
            ]
        )
        if play.players == 2 and any(group.turns(group.rounds)):
            assert [row.turn_taking] == close([2 * min(group.turns(rounds)) / len(rounds)])


@given(plays())
@settings(max_examples=30, derandomize=True, deadline=None)
def test_renaming_the_choices_and_reseating_the_players_changes_no_outcome(play):
    phases = tuple((t, Game(game.rows[1][::-1], game.rows[0][::-1])) for t, game in play.schedule.phases)
    mirrored = replace(play, schedule=Schedule(phases), choices=3 - play.choices[:, :, ::-1], chosen_by=None)
    before, after = summarise(play, include_automatic=True), summarise(mirrored)
    for name in "kind", "onset", "episodes", "efficiency", "fairness", "turn_taking":
        np.testing.assert_array_equal(getattr(before, name), getattr(after, name))
    np.testing.assert_array_equal(before.S, after.S[:, ::-1])


def test_blocks_do_not_show_in_the_results(monkeypatch):
    choices = np.random.default_rng(1).integers(1, 3, (23, 40, 2), dtype=np.int8)
    choices[::3, 10:] = np.tile([[1, 2], [2, 1]], (15, 1))
    play = Play(schedule=Schedule.parse("route_choice_2"), choices=choices)
    whole = measure(play)
    tables = whole.players, whole.groups, whole.windows
    monkeypatch.setattr(choice_arrays, "_BLOCK_DECISIONS", 400)
    parts = measure(play)
    assert all(a.equals(b) for a, b in zip(tables, (parts.players, parts.groups, parts.windows), strict=True))
    assert persistent_cooperation(play).onset.tolist() == whole.groups["onset"].fillna(0).tolist()
