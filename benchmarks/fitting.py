"""How long `turnlab fit` takes, as a whole command and by its parts.

python benchmarks/fitting.py
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import analysis
from analysis.output.saving import write_csv


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def pairs(groups: int, nu0: float = 0.03, q: float = 0.7) -> analysis.Play:
    return analysis.simulate("route_choice_2", groups=groups, rounds=300, seed=1, nu0=nu0, q=q)


def command(play: analysis.Play) -> float:
    with tempfile.TemporaryDirectory() as folder:
        write_csv(play.decisions, path := Path(folder) / "play.csv")
        line = [sys.executable, "-m", "turnlab", "fit", str(path), "--json"]
        return seconds(lambda: subprocess.run(line, check=True, capture_output=True))


def main() -> None:
    play, larger = pairs(24), pairs(240)
    q_learning = analysis.Model.named("q_learning")
    misfit = q_learning.simulate(
        "route_choice_2", groups=24, rounds=300, seed=1, learning_rate=0.3, discount=0.8, precision=8
    )
    convention = analysis.Model.named("convention")
    turn_takers = convention.simulate("route_choice_2", groups=24, rounds=300, seed=1)
    fitted = analysis.fit(play, resamples=0)  # also, so that imports and compiling are not timed below
    fitted.bands()
    replay = min(seconds(lambda: analysis.replay(play)) for _ in range(5))
    rows = {
        "one replay": replay,
        "the paper's model, no intervals": seconds(lambda: analysis.fit(play, rivals=[], resamples=0)),
        "the paper's model, 1,000 resamples": seconds(lambda: analysis.fit(play, rivals=[])),
        "all six models, 1,000 resamples": seconds(lambda: analysis.fit(play)),
        "the same for 240 pairs": seconds(lambda: analysis.fit(larger)),
        "bands of three models, 200 studies": seconds(fitted.bands),
        "10,000 pairs of the convention model": seconds(
            lambda: convention.simulate("route_choice_2", groups=10_000, rounds=300, seed=1)
        ),
        "turnlab fit, from start to exit": command(play),
        "the same on the paper's parameters": command(pairs(24, nu0=0, q=1)),
        "the same on Q-learners": command(misfit),
        "the same on the convention model": command(turn_takers),
    }
    print(f"{'24 simulated pairs x 300 rounds':38}{'seconds':>9}{'replays':>9}")
    for name, taken in rows.items():
        print(f"{name:38}{taken:9.2f}{taken / replay:9.0f}")


if __name__ == "__main__":
    main()
