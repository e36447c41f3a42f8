"""kill -9, dropped connections and second tabs."""

import time
from concurrent.futures import ThreadPoolExecutor

from tests.support.server import until
from tests.support.sockets import Tab, play, seated
from tests.turnlab.bridge.faults import row_counts, table


def test_after_a_kill_everything_carries_on_and_nothing_is_lost_or_doubled(any_lab):
    lab = any_lab
    pair = lab.create(intro=False, rounds=4, real_world_currency_per_point=0.01)
    alone, twin = (lab.create("route_choice_solo", 1, intro=False, rounds=12, seed=5) for _ in range(2))
    timed = lab.create(intro=False, rounds=3, round_seconds=3, max_misses=1, on_dropout="always_2")
    script = [(choice,) for choice in (1, 2, 2, 1, 1, 1, 2, 1, 1, 2, 2, 1)]
    play(seated(twin), *script)
    play(solo := seated(alone), *script[:6])
    ann, bob = seated(pair)
    play([ann, bob], (1, 2), (2, 1))
    stayer, _ = seated(timed)
    play([stayer, _], (1, 1))
    ann.choose(1, 3)
    ann.wait_for(phase="wait")
    ann.choose(2, 3)  # under way as the server dies
    killed_at = time.time()

    lab.kill()
    lab.start()

    assert ann.connect().view.items() >= {"round": 3, "phase": "wait", "choice": 1, "total": 200}.items()
    assert stayer.connect().view["ms_left"] > 2000, "the outage ran against the deadline"
    stayer.choose(1, 2)
    bob.connect()
    for _ in range(3):  # a click made during the outage is sent until it is confirmed
        bob.choose(2, 3)
    play([ann, bob], (1, 1), first=4)
    assert pair.choices() == [(1, 2), (2, 1), (1, 2), (1, 1)]
    assert len(pair.stored()) == 8
    assert (ann.finish(), bob.finish()) == ("10.00", "6.00")

    play([solo[0].connect()], *script[6:], first=7)
    assert alone.choices() == twin.choices(), "the agent forgot what it had learnt"

    stayer.wait_for(round=3)
    play([stayer], (1,), first=3)
    absent = [chose for chose in timed.stored() if chose["seat"] == 1]
    assert [chose["by"] for chose in absent] == ["person", "timeout", "agent"]
    assert absent[1]["at"] > killed_at + 3


def test_a_kill_while_creating_a_session_leaves_none_and_spares_abandoned_pay(any_lab):
    lab = any_lab
    abandoned = lab.create(intro=False, real_world_currency_per_point=0.01)
    play(seated(abandoned), (1, 2))
    before = row_counts(lab)
    with ThreadPoolExecutor() as pool:
        creating = pool.submit(lab.create, "ours_then_own", fault="stall")
        until((lab.cwd / "stalled").exists)
        lab.kill()
        assert creating.exception()

    lab.start()

    assert row_counts(lab) == before
    wide = table(lab.request("GET", "/api/export_wide").text)
    paid = [row["participant.payoff"] for row in wide if row["session.code"] == abandoned.code]
    assert paid == ["3.0", "0.0"]


def test_a_dropped_connection_resumes_where_it_was(lab):
    session = lab.create(intro=False)
    ann, bob = seated(session)
    ann.choose(1, 1)
    ann.wait_for(phase="wait")
    ann.socket.drop()
    until(lambda: not session.control("status").json()["people"][0]["connected"])
    play([bob], (2,))

    view = ann.connect().view

    assert (view["round"], view["last"]["payoff"], view["total"]) == (2, 300, 300)
    play([ann, bob], (2, 1), first=2)
    assert session.choices() == [(1, 2), (2, 1)]


def test_two_tabs_are_one_seat(lab):
    session = lab.create(intro=False)
    ann, bob = seated(session)
    other = Tab(lab, ann.code).connect()
    ann.choose(1, 1)
    assert other.wait_for(phase="wait")["choice"] == 1
    other.choose(2, 1)
    assert other.hear()["choice"] == 1
    ann.socket.close()

    play([bob], (2,))
    play([other, bob], (2, 2), first=2)

    assert session.choices() == [(1, 2), (2, 2)]
    assert session.control("status").json()["people"][0]["connected"]
