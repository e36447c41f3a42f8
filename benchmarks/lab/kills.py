"""The fault run: kill -9 at random moments of rehearsed sessions, restart, and audit every session.

The scripts carry on as browsers do. They notice a confirmed choice that is asked for again, a result that
changes, and any difference between what they did and saw and the export, oTree's payments and the pay page.
"""

import argparse
import json
import random
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from itertools import cycle

from benchmarks.lab.equipment import lab_server, print_table
from tests.support.postgres import Postgres
from tests.support.server import until
from turnlab.rehearsal.rehearse import Rehearsal

# Without thinking, a kill mostly falls between a choice and its result. With it, clicks fall in the outage.
SESSIONS = [
    ("route_choice_2", 12, {"rounds": 400}, 0),
    ("route_choice_transfer", 8, {"rounds": 40, "practice_rounds": 3}, 0.02),
    ("route_choice_guidance", 8, {"rounds": 400, "grouping": "arrival"}, 0),
    ("route_choice_4", 6, {"rounds": 100, "agents": "learner", "continue_chance": 0.9}, 0.02),
    ("pd_alternating", 8, {"rounds": 400, "starting_points": 1000}, 0),
]
LONGEST_LIFE_SECONDS = 0.8
EARLY_SHARE = 0.2  # of the kills, whose time runs from the restart and so may fall in the recovery


def still_playing_after_a_while(rehearsal, playing, chance):
    """Most waits begin once the session moves again, or on a busy machine it would never get anywhere."""

    def steps():
        return sum(person.pages_seen + len(person.script.turns) for person in rehearsal.people)

    if chance.random() > EARLY_SHARE:
        before = steps()
        until(lambda: steps() > before or playing.done(), seconds=60)
    return not wait([playing], chance.uniform(0, LONGEST_LIFE_SECONDS)).done


def choice_under_way(rehearsal):
    latest = (list(person.script.turns.values())[-2:] for person in rehearsal.people)
    return any(turn.sent and not (turn.accepted or turn.result) for turns in latest for turn in turns)


def audit(server, rehearsal):
    """The log is read too, where a doubled choice would be even if the export hid it."""
    export = server.client.export(rehearsal.code)
    verdict = rehearsal.check(export)
    logged = server.sql("SELECT data FROM turnlab_log WHERE session = ? AND kind = 'Chose'", rehearsal.code)
    keys = {(each["group"], each["seat"], each["round"]) for each in (json.loads(data) for (data,) in logged)}
    for example in verdict.examples:
        print(example)
    return {
        "Sessions": 1,
        "People paid": verdict.participants,
        "Choices": len(logged),
        "Stopped early": sum(verdict.stopped_early.values()),
        "Doubled": len(logged) - len(keys),
        "Mismatches": verdict.mismatches + abs(len(keys) - (export.count(b"\n") - 1)),
    }


def run(server, kills, chance):
    counts = Counter({"Kills": 0, "With a choice under way": 0})
    with ThreadPoolExecutor(1) as hall:
        for session in cycle(chance.sample(SESSIONS, len(SESSIONS))):
            server.client.patience = 600  # one person can be unlucky through many restarts
            rehearsal = Rehearsal(server.client, *session)
            playing = hall.submit(rehearsal.play)
            while counts["Kills"] < kills and still_playing_after_a_while(rehearsal, playing, chance):
                counts.update({"Kills": 1, "With a choice under way": choice_under_way(rehearsal)})
                server.kill()
                assert "Traceback" not in server.output, server.output
                server.start()
            playing.result()
            counts.update(audit(server, rehearsal))
            if counts["Kills"] == kills:
                break
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--postgres", action="store_true", help="start a PostgreSQL server and use that")
    options, began = parser.parse_args(), time.monotonic()
    with ExitStack() as stack:
        database = (
            {"DATABASE_URL": stack.enter_context(Postgres()).new_database()} if options.postgres else {}
        )
        counts = run(stack.enter_context(lab_server(**database)), options.kills, random.Random())
    name = "PostgreSQL" if options.postgres else "SQLite"
    figures = (f"{count:,}" for count in counts.values())
    print_table(["Database", *counts, "Seconds"], [[name, *figures, f"{time.monotonic() - began:.0f}"]])
    sys.exit(bool(counts["Mismatches"] or counts["Doubled"] or counts["Stopped early"]))


if __name__ == "__main__":
    main()
