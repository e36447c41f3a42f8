"""Halls of participants who think for about a second, from consent to pay, by `turnlab rehearse` itself.

Pairs finish at different times, so the first reach the questionnaire and pay while the others still play.
"""

import argparse
import json
import subprocess
import time

import psutil

from benchmarks.lab.equipment import lab_server, print_table
from tests.support.server import KEY, TURNLAB, environment

ARGUMENTS = ["route_choice_2", "--rounds", "30", "--think", "1", "--json"]


def measure(seats):
    with lab_server() as server:
        process, memory, began = psutil.Process(server.process.pid), 0, time.perf_counter()
        command = [*TURNLAB, "rehearse", *ARGUMENTS, "--participants", str(seats), "--url", server.url]
        with subprocess.Popen(command, env=environment(OTREE_REST_KEY=KEY), stdout=subprocess.PIPE) as run:
            while run.poll() is None:
                memory = max(memory, process.memory_info().rss)
                time.sleep(0.1)
            verdict = json.load(run.stdout)
        seconds = time.perf_counter() - began
    figures = [verdict[name] for name in ("participants", "group_rounds", "p50_ms", "p99_ms", "mismatches")]
    return [*figures, f"{memory / 1e6:.0f}", f"{seconds:.0f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seats", type=int, nargs="+", default=[400, 1000, 2000])
    print_table(
        ["Participants", "Pair rounds", "p50 ms", "p99 ms", "Mismatches", "Server's peak MB", "Whole run, s"],
        [measure(seats) for seats in parser.parse_args().seats],
    )
