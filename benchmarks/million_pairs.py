"""Time and peak memory of `turnlab simulate` as it simulates and summarises more and more pairs."""

import subprocess
import sys
from contextlib import suppress
from time import perf_counter, sleep

import psutil


def run(groups: int) -> tuple[float, int]:
    command = [sys.executable, "-m", "turnlab", "simulate", "route_choice_2", f"--groups={groups}"]
    began, peak = perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):  # it may end between the two calls
            peak = max(peak, process.memory_info().rss)
        sleep(0.005)
    if process.returncode:
        sys.exit("turnlab simulate failed.")
    return perf_counter() - began, peak


def main() -> None:
    run(1)  # compile
    print(f"{'Pairs, 300 rounds':>18}{'seconds':>10}{'peak MB':>10}")
    for groups in 1, 100_000, 1_000_000:
        seconds, peak = run(groups)
        print(f"{groups:>18,}{seconds:>10.1f}{peak / 1e6:>10,.0f}")


if __name__ == "__main__":
    main()
