"""Deadlines, while the database or the server stands still."""

import sqlite3
import time
from contextlib import closing, contextmanager

import psutil
import pytest

from tests.support.server import turnlab, until
from tests.support.sockets import Tab, play, seated
from tests.turnlab.bridge.faults import refusing


@contextmanager
def frozen(*processes):
    for process in processes:
        process.suspend()
    try:
        yield
    finally:
        for process in processes:
            process.resume()


def made(session):
    return [(each["round"], each["choice"], each["by"]) for each in session.stored()]


def test_a_choice_that_was_refused_counts_later_although_its_page_is_gone(any_lab):
    session = any_lab.create(intro=False, round_seconds=60)
    ann, bob = seated(session)
    with refusing(any_lab, "turnlab_log", "INSERT"):
        ann.choose(2, 1)
        assert ann.hear() == {"retry": True}
        ann.socket.close()

    until(lambda: made(session) == [(1, 2, "person")])
    assert bob.ask()["round"] == 1


def test_a_choice_counts_although_its_socket_closed_while_the_server_was_frozen(lab):
    session = lab.create(intro=False)
    ann, _ = seated(session)
    with frozen(psutil.Process(lab.process.pid)):
        ann.choose(2, 1)
        ann.socket.close()

    until(lambda: made(session) == [(1, 2, "person")])


@pytest.mark.slow
@pytest.mark.parametrize("stalled", ["server", "sqlite", "postgres"])
def test_a_long_stall_costs_no_choice_and_leaves_the_time_that_was_left(stalled, request):
    lab = request.getfixturevalue("postgres_lab" if stalled == "postgres" else "lab")
    session = lab.create(intro=False, round_seconds=15, participants=4)
    ann, bob, *idle = seated(session)
    play([ann, bob], (1, 1))
    time.sleep(4)
    left = idle[0].ask()["ms_left"]
    logged = len(lab.output)

    with closing(sqlite3.connect(lab.study / "db.sqlite3")) as viewer:
        if stalled == "sqlite":
            viewer.execute("BEGIN IMMEDIATE")
        processes = {
            "server": lambda: [psutil.Process(lab.process.pid)],
            "sqlite": list,
            "postgres": lambda: request.getfixturevalue("postgres").processes(),
        }[stalled]()
        with frozen(*processes):
            ann.choose(2, 2)
            time.sleep(6)
            bob.choose(2, 2)
            if stalled != "server":  # the admin is answered, if only with a refusal
                admin = lab.admin()
                for path in ("/sessions", f"/turnlab/control/{session.code}/status", "/api/otree_version"):
                    assert admin.get(lab.url + path, timeout=8).status_code in (200, 403, 503)
            time.sleep(14)

    until(lambda: len(session.stored()) == 4)
    after = Tab(lab, idle[0].code).connect().view["ms_left"]
    assert made(session)[2:] == [(2, 2, "person")] * 2
    assert left - 5000 < after < left + 1500
    until(lambda: (1, "timeout") in [(round, by) for round, _, by in made(session)], seconds=30)
    assert "Traceback" not in lab.output[logged:]


@pytest.mark.slow
def test_a_long_statement_is_not_taken_for_an_outage(postgres_lab):
    lab = postgres_lab
    session = lab.create(intro=False)
    ann, _ = seated(session)
    work = (
        "DECLARE t timestamptz := clock_timestamp(); BEGIN WHILE clock_timestamp() < t + '3s' LOOP END LOOP"
    )
    lab.sql(f"CREATE FUNCTION toil() RETURNS trigger AS $${work}; RETURN NEW; END$$ LANGUAGE plpgsql")
    lab.sql("CREATE TRIGGER toil BEFORE INSERT ON turnlab_log FOR EACH ROW EXECUTE FUNCTION toil()")
    try:
        ann.choose(1, 1)
        assert ann.hear().get("phase") == "wait"
    finally:
        lab.sql("DROP FUNCTION toil CASCADE")


@pytest.mark.slow
def test_an_idle_server_keeps_its_database_through_a_restart_of_postgresql(postgres_lab, postgres, tmp_path):
    lab = postgres_lab
    tabs = seated(lab.create(intro=False))
    postgres.stop()
    postgres.start()

    second = turnlab("serve", "--dir", tmp_path, "--port", 0, DATABASE_URL=lab.variables["DATABASE_URL"])

    assert second.returncode == 2 and "Another turnlab server" in second.stderr
    play(tabs, (1, 2))


@pytest.mark.slow
def test_seats_are_freed_with_nobody_watching_also_after_a_restart(lab):
    sessions = [lab.create(intro_seconds=seconds, grouping="arrival") for seconds in (1, 6)]
    for session in sessions:
        assert Tab(lab, session.codes[0]).submit(consent="True").page == "Instructions"

    until(lambda: sessions[0].stored("Left"))
    lab.kill()
    assert not sessions[1].stored("Left")
    lab.start()

    assert until(lambda: sessions[1].stored("Left"))[0]["cause"] == "timed_out"
