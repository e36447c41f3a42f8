"""Round 3,000 beside round 10, in a new study and in one that holds a million decisions; and a restart."""

import asyncio
import json
import re
import time
from html import unescape
from statistics import mean, median

from websockets.legacy.client import connect

from benchmarks.lab.equipment import checked, lab_server, print_table
from tests.support.stored import store_session
from turnlab.rehearsal.rehearse import Rehearsal

WINDOWS = {"10 to 209": range(10, 210), "2,801 to 3,000": range(2801, 3001)}
REPEATS = 3


def costs(server):
    """One pair alone, so that a round's time is its own. Milliseconds and characters, by window."""
    rehearsal = Rehearsal(server.client, "route_choice_2", 2, {"rounds": 3001, "intro": False})
    rehearsal.play()
    checked(rehearsal)
    return [
        (
            median(
                1000 * (span.last_received - span.last_sent)
                for span in rehearsal.spans
                if span.round in rounds
            ),
            mean(person.script.turn(1, round).size for person in rehearsal.people for round in rounds),
        )
        for rounds in WINDOWS.values()
    ]


def restart(server, code):
    """Seconds from a kill until the server listens, and until a player of the session has their round."""
    link = f"/InitializeParticipant/{server.client.session(code)['participants'][0]['code']}"
    path = unescape(re.search('data-socket-url="(/live[^"]*)"', server.client.request("GET", link).text)[1])

    async def first_view():
        async with connect(f"ws{server.url.removeprefix('http')}{path}") as socket:
            await socket.send('{"type":"hello"}')
            assert json.loads(await socket.recv())["live_method_payload"]["round"] == 300
            return time.perf_counter()

    server.kill()
    began = time.perf_counter()
    server.start()
    return time.perf_counter() - began, asyncio.run(first_view()) - began


def main():
    with lab_server() as new, lab_server() as full:
        codes = [store_session(full, "route_choice_2", 400, 300, played=299) for _ in range(9)]
        studies = {"New": new, f"{9 * 400 * 299:,} decisions": full}
        runs = [[costs(server) for server in studies.values()] for _ in range(REPEATS)]
        restarts = [restart(full, codes[-1]) for _ in range(REPEATS)]

    rows, reference = [], median(run[0][0][0] for run in runs)
    for study, name in enumerate(studies):
        for window, rounds in enumerate(WINDOWS):
            ms, size = map(median, zip(*(run[study][window] for run in runs), strict=True))
            rows.append([name, rounds, f"{ms:.2f}", f"{ms / reference:.2f}", f"{size:.0f}"])
    print_table(["Study", "Rounds", "Median ms", "× first row", "Bytes a result"], rows)
    print_table(
        ["After kill -9", "Listening, s", "Playing, s"],
        [["400 people in round 300", *(f"{median(each):.1f}" for each in zip(*restarts, strict=True))]],
    )


if __name__ == "__main__":
    main()
