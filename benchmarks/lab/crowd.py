"""500 people come to an online session within a minute, and many of them do not behave.

It is `turnlab rehearse --crowd`, whose audit works out every outcome, link and bonus again.
The session asks for 150 completed pairs, and its lobby's limit is 17 s.
Give another number of people as the argument.
"""

import sys
import time

import psutil

from benchmarks.lab.equipment import checked, lab_server, print_table
from tests.support.server import LabSession
from turnlab.rehearsal.crowd import Crowd

P99_LIMIT_MS = 100


def main(people=500):
    settings = {"completed_groups": max(1, people * 3 // 10), "rounds": 30, "seed": 1}
    with lab_server() as server:
        crowd, began = (
            Crowd(server.client, "route_choice_online", people, settings, think=1),
            time.monotonic(),
        )
        crowd.play()
        seconds, process = time.monotonic() - began, psutil.Process(server.process.pid)
        load = sum(process.cpu_times()[:2]) / seconds, process.memory_info().rss / 1e6
        verdict, listed = checked(crowd), crowd.listed()
        came = [each["at"] for each in LabSession(server, crowd.code).stored("Admitted")][
            : len(listed) - crowd.replacements
        ]
    stayed = [person for person in crowd.panelists if person.role in ("stays", "comes_twice")]
    assert all(person.link for person in stayed), "somebody who stayed has no link"
    assert all(person.outcome != "timed_out" for person in stayed), "somebody who stayed was timed out"
    print_table(["Outcome", "People"], verdict.outcomes.items())
    print_table(["The crowd", "People"], verdict.crowd.items())
    figures = {
        "Arrived within, s": f"{max(came) - min(came):.0f}",
        "Completed pairs": settings["completed_groups"],
        "Longest wait, s": max(float(row["waited_seconds"]) for row in listed),
        "Pair rounds": verdict.group_rounds,
        "p50 ms": verdict.p50_ms,
        "p99 ms": verdict.p99_ms,
        "Mismatches": verdict.mismatches,
        "Server's share of a core": f"{load[0]:.2f}",
        "Server's MB": f"{load[1]:.0f}",
    }
    print_table(list(figures), [figures.values()])
    if verdict.p99_ms >= P99_LIMIT_MS:
        sys.exit(f"The 99th percentile is not under {P99_LIMIT_MS} ms.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
