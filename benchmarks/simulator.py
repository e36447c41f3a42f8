"""The simulator's speed beside plain NumPy, the cost of its random numbers, and Axelrod where installed.

Every row is the best of several runs in this process, so compare the ratios, not the rates of two machines.
"""

import argparse
import runpy
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from time import perf_counter

import numpy as np

import analysis
from analysis.simulation.resources import cores

ROUNDS, PASSES = 300, 5
BATCH_SIZES = (1000, 2000, 5000, 10_000, 20_000, 50_000)

Job = tuple[Callable[[], object], int]  # the work, and the decisions it makes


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


def turnlab(game: str, groups: int, **options: object) -> Job:
    decisions = groups * ROUNDS * analysis.Game.parse(game).players
    return partial(analysis.simulate, game, groups=groups, rounds=ROUNDS, seed=1, **options), decisions


def random_floor() -> Job:
    random, room = np.random.default_rng(1), np.empty(20_000)
    return lambda: [random.random(out=room) for _ in range(1000)], 1000 * room.size


def axelrod_matches(matches: int = 50) -> Job:
    import axelrod

    def play() -> None:
        for seed in range(matches):
            players = axelrod.WinStayLoseShift(), axelrod.WinStayLoseShift()
            axelrod.Match(players, turns=ROUNDS, noise=0.05, seed=seed).play()

    return play, 2 * matches * ROUNDS


def best_rates(jobs: dict[str, Job]) -> dict[str, float]:
    """Decisions a second. The jobs take turns, so that a slow spell of the machine hits them all alike."""
    rates = dict.fromkeys(jobs, 0.0)
    for _ in range(PASSES):
        for name, (work, decisions) in jobs.items():
            for _ in range(2):  # the first run may wait for a virtual machine to get its memory back
                began = perf_counter()
                work()
                rates[name] = max(rates[name], decisions / (perf_counter() - began))
    return rates


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", metavar="PATH", help="a file with simulate(groups, rounds, seed)")
    baselines = {"Plain NumPy": plain_numpy}
    if path := parser.parse_args().baseline:
        baselines["Given baseline"] = runpy.run_path(path)["simulate"]

    batches = {
        f"{name}, best batch: {pairs:,} pairs": (partial(simulate, pairs, ROUNDS, 1), 2 * pairs * ROUNDS)
        for name, simulate in baselines.items()
        for pairs in BATCH_SIZES
    }
    threads = f"{cores()} threads"
    jobs = {
        f"200,000 pairs, {threads}": turnlab("route_choice_2", 200_000),
        "200,000 pairs, 1 thread": turnlab("route_choice_2", 200_000, threads=1),
        f"100,000 fours, {threads}": turnlab("route_choice_4", 100_000),
        f"100,000 pairs, 12-digit payoffs, {threads}": turnlab("0,3.14159265359/-1,-2", 100_000),
        "5,000 pairs, NumPy engine, 1 thread": turnlab("route_choice_2", 5000, engine="numpy", threads=1),
        "Floor: a NumPy random number each, 1 thread": random_floor(),
    }
    if find_spec("axelrod"):
        jobs["Axelrod, noisy win-stay lose-shift"] = axelrod_matches()
    else:
        print("Axelrod is not installed, so its row is left out.")

    rates = best_rates(batches | jobs)
    best = [max((row for row in batches if row.startswith(name)), key=rates.get) for name in baselines]
    ratios = "".join(f"{'× ' + name:>18}" for name in baselines)
    print(f"{f'{ROUNDS} rounds, every decision kept':<46}{'million/s':>10}{'ns each':>10}{ratios}")
    for row in *best, *jobs:
        ratios = "".join(f"{rates[row] / rates[baseline]:>18.3g}" for baseline in best)
        print(f"{row:<46}{rates[row] / 1e6:>10,.2f}{1e9 / rates[row]:>10,.2f}{ratios}")


if __name__ == "__main__":
    main()
