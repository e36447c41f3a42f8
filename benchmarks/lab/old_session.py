"""How long other play waits while a session of 400 people × 300 rounds is opened, by each way to it."""

import time
from concurrent.futures import ThreadPoolExecutor

from benchmarks.lab.equipment import lab_server, print_table
from tests.support.server import KEY
from tests.support.sockets import play, seated
from tests.support.stored import store_session

WAYS = {
    "Nothing is opened": "/api/otree_version",
    "Control room": "/turnlab/control/{code}/status",
    "Payment list": "/turnlab/control/{code}/payments",
    "Session's archive": "/turnlab/control/{code}/archive",
    "A participant's link": "/InitializeParticipant/{participant}",
    "oTree's Payments tab": "/SessionPayments/{code}",
    "oTree's Data tab": "/SessionData/{code} /session_data/{code}",
    "REST": "/api/sessions/{code}",
}


def measure(server, tabs, admin, paths):
    code = store_session(server, "route_choice_2", 400, 300)
    participant = server.sql("SELECT code FROM otree_participant WHERE _session_code = ?", code)[0][0]
    urls = [server.url + each for each in paths.format(code=code, participant=participant).split()]
    waits, began = [], time.perf_counter()
    with ThreadPoolExecutor(1) as host:
        opening = host.submit(lambda: [admin.get(url).raise_for_status() for url in urls])
        while not opening.done() or len(waits) < 20:
            asked = time.perf_counter()
            play(tabs, (1, 2), first=tabs[0].view["round"])
            waits.append(time.perf_counter() - asked)
            time.sleep(0.01)
    opening.result()
    return f"{time.perf_counter() - began:.1f}", f"{max(waits) * 1000:.0f}"


def main():
    with lab_server() as server:
        tabs, admin = seated(server.create(intro=False, rounds=100_000)), server.admin()
        admin.headers["otree-rest-key"] = KEY
        rows = [[name, *measure(server, tabs, admin, paths)] for name, paths in WAYS.items()]
    print_table(["Way", "Seconds to open", "Longest round of another pair, ms"], rows)


if __name__ == "__main__":
    main()
