"""Play while the experimenter watches, exports, asks for the report or runs another session."""

import argparse
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

from benchmarks.lab import chores
from benchmarks.lab.equipment import checked, lab_server, print_table
from tests.support.server import until
from tests.support.stored import store_session
from turnlab.rehearsal import timing
from turnlab.rehearsal.rehearse import Rehearsal

EXPORTED_APP, EXPORTED_ROWS = "prisoners_dilemma", 400 * 300
SPELL_SECONDS = 4


def disturb(server, rehearsal, helper, reported):
    """The times between which each chore ran."""
    url, export = server.url, (EXPORTED_APP, EXPORTED_ROWS)
    cookie = "; ".join(f"{name}={value}" for name, value in server.admin().cookies.items())
    spells = [
        ("Nothing else", time.sleep, SPELL_SECONDS),
        ("Control room open", chores.watch, url, rehearsal.code, SPELL_SECONDS),
    ]
    windows = {}
    for name, *chore in [
        *spells * 2,
        ("Export of 120,000 rows by REST", chores.export_by_rest, url, *export),
        ("The same from the Data page", chores.export_from_data_page, url, *export, cookie),
        ("Report on 12 pairs × 300 rounds", chores.report, url, reported),
        ("Another session, consent to pay", chores.another_session, url),
    ]:
        began = time.perf_counter()
        helper.submit(*chore).result()
        windows.setdefault(name, []).append((began, time.perf_counter()))
    return windows


def measure(participants, think):
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn) as helper, ThreadPoolExecutor(1) as hall, lab_server() as server:
        store_session(server, "pd_alternating", 400, 300)
        reported = store_session(server, "route_choice_2", 24, 300)
        helper.submit(chores.watch, server.url, reported, 1).result()  # so that its imports are done
        settings = {"rounds": 100_000, "intro": False}
        rehearsal = Rehearsal(server.client, "route_choice_2", participants, settings, think)
        playing = hall.submit(rehearsal.play)
        until(lambda: all(len(person.script.turns) > 2 for person in rehearsal.people), seconds=120)
        windows = disturb(server, rehearsal, helper, reported)
        for group in range(participants // 2):
            action = {"action": "end", "group": group}
            server.client.api("POST", f"/turnlab/control/{rehearsal.code}/action", json=action)
        playing.result()
        checked(rehearsal)

    rows = []
    for name, times in windows.items():
        spans = [span for span in rehearsal.spans if any(a <= span.last_sent < b for a, b in times)]
        seconds, speed = sum(b - a for a, b in times), timing.speed(spans)
        longest = max(span.last_received - span.last_sent for span in spans) * 1000
        figures = (len(spans) / seconds, speed.p50_ms, speed.p99_ms, longest)
        rows.append([name, f"{seconds:.1f}", *(f"{figure:,.0f}" for figure in figures)])
    title = f"{participants // 2} pairs, thinking {think} s"
    print_table([title, "Seconds", "Pair rounds/s", "p50 ms", "p99 ms", "Longest ms"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=200)
    parser.add_argument("--think", type=float, default=1.0)
    options = parser.parse_args()
    measure(2 * options.pairs, options.think)
