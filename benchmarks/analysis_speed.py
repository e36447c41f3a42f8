"""Time and peak memory of reading and measuring, and of the whole report, on simulated pairs.

Run with `measure` or `report` for one half. Each figure is a new process, so imports are included.
"""

import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

import psutil

import analysis
from analysis.saving import write_csv

ROUNDS = 300
# The child times its own work too, since imports would hide how the work grows.
MEASURE = """
import sys, time, pandas, analysis
load, measure = analysis.load, analysis.measure
began = time.perf_counter()
measures = measure(load(sys.argv[1]))
measures.groups, measures.players, measures.treatments, measures.comparisons
measures.predictors, measures.survival, measures.windows
measured = time.perf_counter()
pandas.read_csv(sys.argv[1])
print(measured - began, time.perf_counter() - measured)
"""


def run(*arguments: object) -> tuple[float, float, str]:
    """Seconds, peak megabytes and output of Python with these arguments."""
    began, peak = perf_counter(), 0
    process = psutil.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.PIPE, text=True)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, process.memory_info().rss)
        sleep(0.005)
    if process.returncode:
        sys.exit(f"A run failed with status {process.returncode}.")
    return perf_counter() - began, peak / 1e6, process.stdout.read()


def simulated_file(folder: Path, pairs: int) -> Path:
    play = analysis.simulate("route_choice_2", groups=pairs, rounds=ROUNDS, seed=1, engine="numpy")
    write_csv(play.decisions, folder / "pairs.csv")
    return folder / "pairs.csv"


def measure(folder: Path) -> None:
    print(f"{'Rows':>10}{'process s':>11}{'work s':>8}{'× previous':>12}{'× read_csv':>12}{'peak MB':>9}")
    previous = float("nan")
    for pairs in 167, 1667:
        seconds, peak, output = run("-c", MEASURE, simulated_file(folder, pairs))
        work, parsing = map(float, output.split())
        times = f"{seconds - parsing:>11.1f}{work:>8.2f}{work / previous:>12.1f}{work / parsing:>12.1f}"
        print(f"{2 * pairs * ROUNDS:>10,}{times}{peak:>9.0f}".replace("nan", "  -"))
        previous = work


def report(folder: Path) -> None:
    print(f"{'Pairs':>10}{'report s':>11}{'× first':>9}{'peak MB':>9}{'page MB':>9}")
    first = 0.0
    for pairs in 24, 240, 1000:
        seconds, peak, _ = run(
            "-m", "turnlab", "analyze", simulated_file(folder, pairs), "--out", folder / "out"
        )
        first, size = first or seconds, (folder / "out" / "report.html").stat().st_size / 1e6
        print(f"{pairs:>10,}{seconds:>11.1f}{seconds / first:>9.1f}{peak:>9.0f}{size:>9.1f}")


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        for half in measure, report:
            if sys.argv[1:] in ([], [half.__name__]):
                half(Path(name))
