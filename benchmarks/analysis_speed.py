"""Time and peak memory of reading and measuring, and of the whole report, on simulated pairs.

Run with `measure` or `report` for one half. `against COMMIT` compares the report on 24 pairs with that of an
earlier commit. Each figure is a new process, with its imports and the memory of any child.
"""

import io
import os
import subprocess
import sys
import tarfile
from contextlib import suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory, TemporaryFile
from time import perf_counter, sleep

import psutil

import analysis
from analysis.output.saving import write_csv
from turnlab.control.jobs import FRUGAL

ROUNDS, REPEATS = 300, 5
CHECKOUT = Path(__file__).parents[1]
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


def run(*arguments: object, code: Path = CHECKOUT, **variables: str) -> tuple[float, float, str]:
    """Seconds, peak megabytes and output of Python with these arguments, in the checkout `code`."""
    with TemporaryFile("w+", encoding="utf-8", errors="replace") as output:
        began, peak = perf_counter(), 0
        process = psutil.Popen(
            [sys.executable, *map(str, arguments)], stdout=output, cwd=code, env=os.environ | variables
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(
                    peak, sum(p.memory_info().rss for p in (process, *process.children(recursive=True)))
                )
            sleep(0.05)  # looking more often would take a share of the cores
        seconds = perf_counter() - began
        output.seek(0)
        printed = output.read()
    if process.returncode:
        sys.exit(f"A run failed with status {process.returncode}.")
    return seconds, peak / 1e6, printed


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
    """The command with all its files, and the page alone, as the control room makes it."""
    print(f"{'Pairs':>10}{'analyze s':>11}{'peak MB':>9}{'page alone s':>14}{'peak MB':>9}{'page MB':>9}")
    for pairs in 24, 240, 1000:
        file = simulated_file(folder, pairs)
        seconds, peak, _ = run("-m", "turnlab", "analyze", file, "--out", folder / "out")
        alone, least, page = run("-m", "turnlab.control.report_page", file, **FRUGAL)
        print(f"{pairs:>10,}{seconds:>11.1f}{peak:>9.0f}{alone:>14.1f}{least:>9.0f}{len(page) / 1e6:>9.1f}")


def against(folder: Path, commit: str) -> None:
    archive = subprocess.run(["git", "archive", commit], cwd=CHECKOUT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / "earlier", filter="data")
    file, codes = simulated_file(folder, 24), {commit: folder / "earlier", "now": CHECKOUT}
    # They take turns, so that a slow spell hits both. The first turn only fills Numba's cache.
    turns = [
        [
            run("-m", "turnlab", "analyze", file, "--out", folder / f"out-{k}", code=code)[:2]
            for k, code in enumerate(codes.values())
        ]
        for _ in range(1 + REPEATS)
    ][1:]
    print(f"24 pairs × {ROUNDS} rounds, the median of {REPEATS} runs")
    seconds = [median(turn[k][0] for turn in turns) for k in (0, 1)]
    for k, name in enumerate(codes):
        peak = max(turn[k][1] for turn in turns)
        print(f"{name:>10}{seconds[k]:>7.1f} s{seconds[0] / seconds[k]:>7.2f} × as fast{peak:>7.0f} MB")
    earlier, now = (
        {p.relative_to(out) for p in out.rglob("*")} for out in (folder / "out-0", folder / "out-1")
    )
    print(f"Files that are no longer written: {', '.join(map(str, sorted(earlier - now))) or 'none'}")


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        if sys.argv[1:2] == ["against"]:
            against(Path(name), sys.argv[2])
        for half in measure, report:
            if sys.argv[1:] in ([], [half.__name__]):
                half(Path(name))
