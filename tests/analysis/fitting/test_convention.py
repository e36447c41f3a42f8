"""The convention model, against a slow statement of it that shares none of its code."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations, product
from math import exp, log, prod

import numpy as np
import pytest
from scipy import stats

import analysis
from analysis import Game, InputError, Model, Play, Schedule
from analysis.data.play import CHOSEN_BY
from analysis.fitting.convention_likelihood import ConventionLikelihood
from analysis.fitting.likelihood import Problems
from analysis.fitting.prediction import for_all, predict
from analysis.fitting.q_learning_likelihood import QLearningLikelihood
from analysis.fitting.record import Record
from analysis.fitting.samples import POOLED, Samples
from analysis.fitting.stepwise_likelihood import StepwiseLikelihood
from analysis.models.convention_rule import TYPICAL

Convention = Model.named("convention")
# Far from people's values, so that every state is visited in a few rounds.
VALUES = {
    "lean": 0.7,
    "good": 0.9,
    "bad": 0.4,
    "shared": 0.3,
    "ready": 0.6,
    "offer": 0.35,
    "enter_rota": 0.45,
    "enter_hold": 0.3,
    "enter_long": 0.5,
    "slip": 0.08,
}
# Each game with the choice that tempts in it.
GAMES = {
    "route_choice_2": 1,
    "route_choice_4": 1,
    "30,30,30/80,80,0": 2,
    "pd_simultaneous": 2,
    "1,0/0,1": None,  # two optima, and choices that differ in name alone
    "2,0,0/0,1,2": 2,  # two optima
    "1: 0,0,9/1,1,1; 3: 0,9,9/1,1,1; 5: 9,0,0/1,1,1": 1,  # the optimum moves from 1 to 2 to 3
}


def assignments(claims, places):
    """Every set of players in which nobody's claim is below that of someone left out."""
    everyone = range(len(claims))
    return [
        chosen
        for chosen in combinations(everyone, places)
        if all(claims[a] >= claims[b] for a in chosen for b in everyone if b not in chosen)
    ]


def options(schedule, past):
    """For each convention, the sets of players whom it may put on choice 1 after these rounds."""
    optimal = [row for t, row in enumerate(past, 1) if row.count(1) in schedule.game_at(t).optima]
    last, optima = (optimal or past)[-1].count(1), schedule.game_at(len(past) + 1).optima
    nearest = [n1 for n1 in optima if abs(n1 - last) == min(abs(other - last) for other in optima)]
    places = nearest[0] if len(nearest) == 1 else last
    runs = ["".join(str(row[p]) for row in past) for p in range(schedule.players)]
    rota = assignments([len(run.rstrip("1")) - len(run.rstrip("2")) for run in runs], places)
    hold = assignments([-choice for choice in optimal[-1]] if optimal else [0] * len(runs), places)
    turns = [0, 0]
    for before, row in zip([None, *optimal], optimal, strict=False):
        turns = [*turns[:-1], turns[-1] + 1] if row == before else [*turns, 1]
    return {"rota": rota, "hold": hold, "long": rota if turns[-1] >= max(turns[-2], 2) else hold}


def habits(schedule, tempting, past, v):
    def contexts(rounds):
        row, rota = past[rounds - 1], options(schedule, past[:rounds])["rota"]
        optimal = row.count(1) in schedule.game_at(rounds).optima
        due = [all((p in chosen) == (own == 2) for chosen in rota) for p, own in enumerate(row)]
        return [(own, row.count(1), optimal and due[p]) for p, own in enumerate(row)]

    prior, chances = {1: v["lean"], 2: 1 - v["lean"], None: 0.5}[tempting], []
    for p in range(schedule.players):
        counts = defaultdict(lambda: {1: 0, 2: 0})
        for t in range(1, len(past)):
            met, optimal = contexts(t), past[t].count(1) in schedule.game_at(t + 1).optima
            counts[met[p]] = {choice: 0.95 * count for choice, count in counts[met[p]].items()}
            counts[met[p]][past[t][p]] += v["good" if optimal else "bad"]
            for theirs, choice in zip(met, past[t], strict=True):
                counts[theirs][choice] += v["shared"] * (optimal and theirs != met[p])
        own = counts[contexts(len(past))[p]]
        chances.append((prior + own[1]) / (1 + own[1] + own[2]))
    return chances


def moves(state, optimal, v):
    if not optimal:
        return {{"rota": "ready", "ready": "ready"}.get(state, "search"): 1}
    if state not in ("search", "ready"):
        return {state: 1}
    rota, hold, long = v["enter_rota"] * (state == "ready"), v["enter_hold"], v["enter_long"]
    rest = (1 - rota) * (1 - hold)
    return {"rota": rota, "hold": (1 - rota) * hold, "long": rest * long, state: rest * (1 - long)}


def enumerated(game, rows, v, scored=None):
    """The chance of the scored choices after round 1, summed over every path of states and every lot."""
    schedule, rows = Schedule.parse(game), [tuple(row) for row in rows]
    paths = [("search", 1 - v["ready"]), ("ready", v["ready"])]
    for t in range(1, len(rows)):
        sets, habit = options(schedule, rows[:t]), habits(schedule, GAMES[game], rows[:t], v)
        players = range(len(habit))
        due = [np.mean([p in chosen for chosen in sets["rota"]]) for p in players]
        lots = {
            "search": [habit],
            "ready": [[(1 - v["offer"]) * habit[p] + v["offer"] * due[p] for p in players]],
            **{s: [[abs((p in lot) - v["slip"]) for p in players] for lot in sets[s]] for s in sets},
        }
        counted = [p for p in players if scored is None or scored[t][p]]
        chance = {
            state: np.mean([prod(abs(rows[t][p] - 1 - lot[p]) for p in counted) for lot in own])
            for state, own in lots.items()
        }
        optimal = rows[t - 1].count(1) in schedule.game_at(t).optima
        paths = [(b, so_far * p * chance[b]) for a, so_far in paths for b, p in moves(a, optimal, v).items()]
    return sum(chance for _, chance in paths)


def played(game, rows, **fields):
    return Play(schedule=Schedule.parse(game), choices=np.array([rows], np.int8), **fields)


@pytest.mark.parametrize("game", GAMES)
def test_the_likelihood_is_the_sum_over_all_paths_of_states(game):
    random = np.random.default_rng(1)
    for k, rows in enumerate(Convention.simulate(game, groups=8, rounds=8, seed=1, **VALUES).choices):
        flags = (random.random(rows.shape) < 0.3 * (k % 2)).astype(np.int8)
        found = Convention.log_likelihood(played(game, rows, chosen_by=flags[None]), **VALUES)
        assert found == pytest.approx(log(enumerated(game, rows.tolist(), VALUES, flags == 0)), abs=1e-9)


def test_a_players_chance_is_that_of_all_rounds_in_which_they_choose_1():
    game, rows = "route_choice_4", [[1, 2, 2, 1], [1, 2, 1, 2], [1, 1, 1, 2], [1, 2, 1, 2]]
    record = Record([played(game, [*rows, [1] * 4])])
    (found,) = predict(Convention, record, for_all(record, VALUES))
    futures = list(product((1, 2), repeat=4))
    chances = np.array([enumerated(game, [*rows, last], VALUES) for last in futures])
    assert chances.sum() == pytest.approx(enumerated(game, rows, VALUES))
    assert found[-1, 0] == pytest.approx(chances @ (np.array(futures) == 1) / chances.sum())


@pytest.mark.parametrize(("game", "rounds"), [("route_choice_2", 4), ("route_choice_4", 3), ("1,0/0,1", 4)])
def test_simulated_histories_are_as_common_as_the_likelihood_says(game, rounds):
    choices = Convention.simulate(game, groups=150_000, rounds=rounds, seed=1, **VALUES).choices
    players = choices.shape[2]
    first = ([1, 1] if game == "1,0/0,1" else [1, 2]) * (players // 2)
    later = (choices[(choices[:, 0] == first).all(axis=1), 1:] - 1).reshape(-1, (rounds - 1) * players)
    seen = np.bincount(later @ 2 ** np.arange(later.shape[1])[::-1], minlength=2 ** later.shape[1])
    futures = np.reshape(list(product((1, 2), repeat=later.shape[1])), (len(seen), -1, players))
    chances = [exp(Convention.log_likelihood(played(game, [first, *rest]), **VALUES)) for rest in futures]
    assert stats.chisquare(seen, np.multiply(chances, seen.sum())).pvalue > 1e-4


@pytest.mark.parametrize("game", GAMES)
@pytest.mark.parametrize(
    ("exact", "name", "values"),
    [
        (ConventionLikelihood, "convention", VALUES),
        (QLearningLikelihood, "q_learning", {"learning_rate": 0.4, "discount": 0.6, "precision": 5}),
    ],
)
def test_exact_slopes_are_those_of_the_likelihood(game, exact, name, values):
    play = Convention.simulate(game, groups=5, rounds=40, seed=2, **VALUES)
    flags = (np.random.default_rng(0).random(play.choices.shape) < 0.2).astype(np.int8)
    record, point = Record([replace(play, chosen_by=flags)]), np.array([list(values.values())])
    problem = Problems(Samples.of(record, POOLED).weights * 2, point * 0, point * 0 + 1)
    kinds = exact, StepwiseLikelihood
    quick, nudged = (kind(Model.named(name), record)._terms(problem, point) for kind in kinds)
    for found, expected in zip(quick, nudged, strict=True):
        assert found == pytest.approx(expected, rel=1e-3, abs=1e-2)


@pytest.mark.parametrize("players", [2, 4, 7, 50])
def test_a_rota_without_slips_stays_optimal_and_shares_fairly(players):
    game = Game.route_choice(players, 300 * players, 300, 100 * players - 200, 100)
    certain = {"ready": 1, "enter_rota": 1, "offer": 0, "slip": 0, "good": 0, "bad": 0, "shared": 0}
    play = Convention.simulate(game, groups=3, rounds=400, seed=1, lean=game.optima[0] / players, **certain)
    assert (analysis.measure(play).groups["cooperation"] == "alternating").all()
    assert np.isin(play.n1()[:, 150:], game.optima).all()
    assert np.isfinite(Convention.log_likelihood(play, **TYPICAL))


def test_long_turns_last_as_long_as_the_one_before():
    play = Convention.simulate(
        "route_choice_2", groups=20, rounds=40, seed=1, ready=0, enter_hold=0, enter_long=1, slip=0
    )
    late = play.choices[:, 20:]
    assert (late[:, 2:] != late[:, :-2]).all()
    assert (late[:, :, 0] != late[:, :, 1]).all()


def test_typical_agents_take_turns_and_their_fit_says_so():
    play = Convention.simulate("route_choice_2", groups=150, rounds=50, seed=1)
    result = analysis.fit(play, rivals=["convention"], max_memory=2, resamples=200)
    rows = result.estimates.query("model == 'convention'").set_index("parameter")
    truth = rows.index.map(TYPICAL)
    assert result.best == "convention"
    assert ((rows["low"] <= truth) & (truth <= rows["high"])).sum() >= 8
    assert rows.loc["ready", "high"] - rows.loc["ready", "low"] < 0.35
    shares = result.bands(studies=40).query("measure == 'cooperation'").set_index("model")
    assert shares.loc["helbing", "high"] < 0.3 < shares.loc["convention", "observed"]
    assert shares.loc["convention", "mean"] == pytest.approx(shares.loc["convention", "observed"], abs=0.08)


def test_the_seed_alone_decides_and_more_groups_leave_the_first_alone(monkeypatch):
    many = Convention.simulate("route_choice_2", groups=900, rounds=200, seed=3).choices
    monkeypatch.setattr("analysis.simulation.resources.cores", lambda: 1)
    assert (Convention.simulate("route_choice_2", groups=600, rounds=200, seed=3).choices == many[:600]).all()
    assert (Convention.simulate("route_choice_2", groups=9, rounds=200, seed=4).choices != many[:9]).any()


def test_a_seat_known_only_by_its_choices_is_never_scored():
    play = Convention.simulate("pd_simultaneous", groups=6, rounds=12, seed=1)
    flags = np.zeros_like(play.choices)
    flags[:, :, 0] = CHOSEN_BY.index("other")
    result = analysis.fit(replace(play, chosen_by=flags), include_automatic=True, max_memory=1, resamples=0)
    assert set(result.comparison["choices"]) == {6 * 11}
    assert result.comparison.set_index("model").loc["convention", "log_likelihood"] == pytest.approx(
        Convention.log_likelihood(replace(play, chosen_by=flags), **result.values("convention"))
    )


def test_an_unscored_seat_plays_with_its_own_treatments_values_in_the_bands():
    flags = np.tile(np.array([0, CHOSEN_BY.index("other")], np.int8), (30, 20, 1))
    plays = [
        replace(
            Convention.simulate("pd_simultaneous", groups=30, rounds=20, seed=1, lean=lean, ready=0),
            chosen_by=flags,
            treatment=str(lean),
        )
        for lean in (0.1, 0.9)
    ]
    result = analysis.fit(plays, by="treatment", rivals=["convention"], max_memory=1, resamples=0)
    rows = result.bands(studies=40).query("model == 'convention' and measure == 'efficiency'")
    assert rows["mean"].tolist() == pytest.approx(rows["observed"].tolist(), abs=0.1)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"slip": [0.1, 0.2]}, "belong to the group"),
        ({"nu0": 0.1}, "has no 'nu0'"),
        ({"slip": 0.9}, "0 to 0.5"),
    ],
)
def test_wrong_values_are_refused(values, message):
    with pytest.raises(InputError, match=message):
        Convention.simulate("route_choice_2", groups=3, rounds=5, seed=0, **values)
