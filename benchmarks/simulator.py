"""The simulator's speed beside plain NumPy, the cost of its random numbers, and Axelrod where installed.

Every row is the best of several runs in this process, so compare the ratios, not the rates of two machines.
"""

import argparse
import runpy
from collections.abc import Callable
from importlib.util import find_spec
from time import perf_counter

import numpy as np

import analysis
from analysis.simulation.resources import cores

ROUNDS = 300
BATCH_SIZES = (1000, 2000, 5000, 10_000, 20_000, 50_000)


def plain_numpy(groups: int, rounds: int, seed: int) -> np.ndarray:
    """The baseline: only pairs, route choice and the paper's parameters, vectorised over the agents."""
    random = np.random.default_rng(seed)
    pays = np.array([0.0, 300.0, -100.0, -200.0])  # by twice the own choice plus the other's, from 0
    seats = np.arange(2 * groups).reshape(2, groups) * len(pays)
    responses = np.zeros(seats.size * len(pays), np.bool_)
    met_in, earned_then = np.zeros((2, responses.size))
    earned, last = np.zeros((2, 2, groups))
    choices = np.zeros((rounds + 1, 2, groups), np.bool_)
    for now in range(1, rounds + 1):
        own = choices[now - 1]
        situation = 2 * own + own[::-1]
        cells, paid = seats + situation, pays.take(situation)
        earned += paid
        aspiration = (paid + last) / min(now, 2)
        then = met_in.take(cells)
        falls_short = (earned - earned_then.take(cells) < aspiration * (now - then)) & (then > 0)
        explores = random.random(own.shape) * 1200 < 100 - aspiration
        responses[cells] = choices[now] = responses.take(cells) ^ falls_short ^ explores
        met_in[cells], earned_then[cells], last = now, earned, paid
    return choices[:rounds]


def rate(work: Callable[[], object], decisions: int, repeats: int) -> float:
    seconds = []
    for _ in range(repeats):
        began = perf_counter()
        work()
        seconds.append(perf_counter() - began)
    return decisions / min(seconds)


def at_best_size(name: str, simulate: Callable[[int, int, int], object]) -> tuple[str, float]:
    rates = {n: rate(lambda n=n: simulate(n, ROUNDS, 1), 2 * n * ROUNDS, 3) for n in BATCH_SIZES}
    best = max(rates, key=rates.__getitem__)
    return f"{name}, at its best batch of {best:,} pairs", rates[best]


def turnlab(game: str, groups: int, **options: object) -> float:
    analysis.simulate(game, groups=1, rounds=ROUNDS, seed=1, **options)  # compile, or load from the cache
    decisions = groups * ROUNDS * analysis.Game.parse(game).players
    return rate(
        lambda: analysis.simulate(game, groups=groups, rounds=ROUNDS, seed=1, **options), decisions, 7
    )


def random_floor() -> float:
    random, room = np.random.default_rng(1), np.empty(20_000)
    return rate(lambda: [random.random(out=room) for _ in range(1000)], 1000 * room.size, 5)


def axelrod_matches(matches: int = 100) -> float:
    import axelrod

    def play() -> None:
        for seed in range(matches):
            players = axelrod.WinStayLoseShift(), axelrod.WinStayLoseShift()
            axelrod.Match(players, turns=ROUNDS, noise=0.05, seed=seed).play()

    return rate(play, 2 * matches * ROUNDS, 3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--baseline", metavar="PATH", help="a Python file with simulate(groups, rounds, seed)"
    )
    other = parser.parse_args().baseline

    rows = [at_best_size("Plain NumPy", plain_numpy)]
    if other:
        rows.append(at_best_size("The given baseline", runpy.run_path(other)["simulate"]))
    baseline = rows[-1][1]
    rows += [
        (f"200,000 pairs, {cores()} threads", turnlab("route_choice_2", 200_000)),
        ("200,000 pairs, 1 thread", turnlab("route_choice_2", 200_000, threads=1)),
        (f"100,000 fours, {cores()} threads", turnlab("route_choice_4", 100_000)),
        (
            f"100,000 pairs with 12-digit payoffs, {cores()} threads",
            turnlab("0,3.14159265359/-1,-2", 100_000),
        ),
        ("5,000 pairs, engine='numpy', 1 thread", turnlab("route_choice_2", 5000, engine="numpy", threads=1)),
        ("Floor: one NumPy random number a decision, 1 thread", random_floor()),
    ]
    if find_spec("axelrod"):
        rows.append(("Axelrod, noisy win-stay lose-shift match", axelrod_matches()))

    print(f"{f'{ROUNDS} rounds, every decision kept':<60}{'million/s':>11}{'ns each':>10}{'× baseline':>12}")
    for name, speed in rows:
        print(f"{name:<60}{speed / 1e6:>11,.2f}{1e9 / speed:>10,.2f}{speed / baseline:>12.3g}")
    if not find_spec("axelrod"):
        print("Axelrod is not installed, so its row is left out.")


if __name__ == "__main__":
    main()
