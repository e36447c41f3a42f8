"""`turnlab forget` leaves no trace of one person, and all of their partner."""

import secrets

import pytest

from tests.support.server import turnlab
from tests.support.sockets import Tab, play
from tests.support.visiting import Browser, link_of
from tests.turnlab.bridge.project import with_own_app


def played(server, config="route_choice_2"):
    """A finished pair, and each one's secrets: their id, submission and answer."""
    session = server.create(config, intro=False, rounds=2)
    people = [[secrets.token_hex(12) for _ in range(3)] for _ in range(2)]
    seats = [Browser().join(link_of(session), PROLIFIC_PID=own[0], SESSION_ID=own[1]).seat for own in people]
    tabs = [Tab(server, seat).connect() for seat in seats]
    for tab in tabs:
        tab.wait_for(phase="choose")
    play(tabs, (1, 2), (2, 1))
    for tab, own in zip(tabs, people, strict=True):
        tab.finish(strategy=f"{own[2]} " * 50)
        tab.socket.close()
    return session, tabs, people


def run(server, *arguments, study=None):
    database = {name: value for name, value in server.variables.items() if name == "DATABASE_URL"}
    return turnlab(*arguments, "--dir", study or server.study, **({} if study else database))


def in_files(folder, texts):
    content = b"".join(path.read_bytes() for path in folder.glob("db.sqlite3*"))
    return [text.encode() in content for text in texts]


def test_a_person_is_erased_beside_a_running_server(lab):
    session, _, (ann, bob) = played(lab)
    decisions = session.rows()
    assert in_files(lab.study, ann) == [True] * 3

    done = run(lab, "forget", ann[0])

    assert done.returncode == 0 and f"{session.code}-p1, whose pay is" in done.stdout, done.stderr
    assert in_files(lab.study, ann + bob) == [False] * 3 + [True] * 3
    assert session.rows() == decisions
    answers = str(session.rows("custom_export_questionnaire"))
    assert bob[2] in answers and ann[2] not in answers
    assert session.control("payments").ok


@pytest.mark.slow
def test_own_apps_backups_and_a_stopped_server(tmp_path):
    with with_own_app(tmp_path) as server:
        run(server, "backup", "--out", tmp_path / "before")
        session, tabs, (ann, bob) = played(server, "ours_then_own")
        for tab, own in zip(tabs, (ann, bob), strict=True):
            own.append(secrets.token_hex(12))
            tab.submit().submit(name=own[3])
        run(server, "backup", "--out", after := tmp_path / "after")

    done = run(server, "forget", f"{session.code}-p1")

    assert in_files(server.study, ann + bob) == [False] * 4 + [True] * 4
    assert str(after) in done.stdout and "before" not in done.stdout
    again = run(server, "forget", ann[0])
    assert again.returncode == 2 and "nobody with the id" in again.stderr and str(after) in again.stderr
    assert run(server, "forget", ann[0], study=after).returncode == 0
    assert in_files(after, ann + bob) == [False] * 4 + [True] * 4
    assert "No backup" in run(server, "forget", f"{session.code}-p1").stdout


@pytest.mark.slow
def test_postgres_keeps_no_dead_row(postgres_lab):
    _, _, (ann, bob) = played(postgres_lab)

    def on_disk(texts):
        postgres_lab.sql("CHECKPOINT")
        files = postgres_lab.sql(
            "SELECT pg_read_binary_file(pg_relation_filepath(oid)) FROM pg_class "
            "WHERE relkind IN ('r', 'i', 't') AND relnamespace::regnamespace::text IN ('public', 'pg_toast')"
        )
        return [any(text.encode() in bytes(file) for (file,) in files) for text in texts]

    assert on_disk(ann) == [True] * 3
    done = run(postgres_lab, "forget", ann[0])
    assert done.returncode == 0, done.stderr
    assert on_disk(ann + bob) == [False] * 3 + [True] * 3
