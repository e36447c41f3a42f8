"""Studies stored by other versions of turnlab."""

import shutil
import sqlite3
from contextlib import closing

import pytest

import turnlab as api
from analysis.support.errors import InputError
from tests.support.server import ROOT, LabServer, LabSession, turnlab
from tests.support.sockets import Tab, play
from tests.turnlab.bridge.faults import table
from turnlab.exports import by_name, spreadsheet
from turnlab.records import KINDS
from turnlab.storage import versions
from turnlab.storage.database import Database
from turnlab.storage.study import Study

FIXTURES = ROOT / "tests" / "fixtures"
ALL_VERSIONS = range(1, versions.FORMAT_VERSION + 1)


def unpack(folder, version=versions.FORMAT_VERSION, change=""):
    folder.mkdir()
    with closing(sqlite3.connect(folder / "db.sqlite3")) as database:
        database.executescript((FIXTURES / f"format-{version}" / "study.sql").read_text("utf-8") + change)
    return folder


def stored(folder, sql):
    with closing(sqlite3.connect(folder / "db.sqlite3")) as database:
        return database.execute(sql).fetchall()


def assert_holds(text, version, name="export.csv"):
    """Later versions may add columns."""
    expected = table((FIXTURES / f"format-{version}" / name).read_text("utf-8"))
    assert len(expected) > 10
    assert [{column: row[column] for column in expected[0]} for row in table(text)] == expected


def test_todays_stored_study_has_every_kind_of_record(tmp_path):
    assert {kind for (kind,) in stored(unpack(tmp_path / "study"), "SELECT kind FROM turnlab_log")} == set(
        KINDS
    )


@pytest.mark.parametrize("version", ALL_VERSIONS)
def test_a_stored_study_exports_as_it_did(tmp_path, version):
    study = unpack(tmp_path / "study", version)
    for name in ("export.csv", "events.csv"):
        api.export(tmp_path / name, study=study, events=name == "events.csv")
        assert_holds((tmp_path / name).read_text("utf-8"), version, name)


@pytest.mark.parametrize("name", ["people", "questionnaire"])
def test_the_tables_that_came_with_format_2_are_exported_as_they_were(tmp_path, name):
    with Study(unpack(tmp_path / "study", 2)).reading() as database:
        assert_holds(spreadsheet.as_csv(by_name.rows(database, name)), 2, f"{name}.csv")


@pytest.mark.parametrize("version", ALL_VERSIONS)
def test_a_stored_study_is_served_whole_and_gains_new_model_fields(tmp_path, version):
    dropped = "".join(
        f"ALTER TABLE route_choice_player DROP {field};" for field in ("quiz_attempts", "gender")
    )
    study = unpack(tmp_path / "study", version, dropped)

    with LabServer(study) as lab:
        http, sessions = (
            lab.admin(),
            [LabSession(lab, each["code"]) for each in lab.request("GET", "/api/sessions").json()],
        )
        parts = [
            lab.request("GET", f"/api/export_app_custom?app={app}").text
            for app in ("route_choice", "prisoners_dilemma")
        ]
        assert_holds(parts[0] + parts[1].partition("\n")[2], version)
        assert len(table(lab.request("GET", "/api/export_wide").text)) == sum(
            len(each.codes) for each in sessions
        )
        for session in sessions:
            for page in ("SessionPayments/{}", "session_data/{}", "turnlab/control/{}/status"):
                assert http.get(f"{lab.url}/{page.format(session.code)}").ok
        assert {row["quiz_attempts"] for row in sessions[0].rows("custom_export_questionnaire")} == {"0"}

        assert Tab(lab, sessions[0].codes[0]).attribute("data-pay") == sessions[0].rows()[0]["pay"]
        waiting, undecided = (Tab(lab, code).connect() for code in sessions[0].codes[6:])
        play([undecided], (2,), first=3)
        assert waiting.wait_for(round=4)["last"]["payoff"] == 300

    backup = max((study / "backups").iterdir())
    assert "gender" not in str(stored(backup, "PRAGMA table_info(route_choice_player)"))


def test_a_new_model_field_is_added_on_postgresql(postgres_lab):
    session = postgres_lab.create()
    postgres_lab.kill()
    postgres_lab.sql("ALTER TABLE route_choice_player DROP quiz_passed, DROP strategy")

    postgres_lab.start()

    assert "The old study is kept in" in postgres_lab.output
    assert Tab(postgres_lab, session.codes[0]).submit(consent="True").page == "Instructions"
    assert [row["quiz_passed"] for row in session.rows("custom_export_questionnaire")] == ["0", "0"]


def test_a_newer_format_is_refused_and_untouched_but_can_be_backed_up(tmp_path):
    study = unpack(
        tmp_path / "study", change="UPDATE turnlab_study SET value = 99 WHERE name = 'format_version'"
    )
    before = (study / "db.sqlite3").read_bytes()

    refusal = turnlab("serve", "--dir", study, "--port", 0)
    with pytest.raises(InputError, match=r"format version 99.*install a newer turnlab") as error:
        api.export(tmp_path / "out.csv", study=study)

    assert (refusal.returncode, refusal.stderr) == (2, f"Error: {error.value}\n")
    assert (study / "db.sqlite3").read_bytes() == before
    assert stored(api.backup(study=study), "SELECT value FROM turnlab_study") == [("99",)]


@pytest.fixture(params=["sqlite", "postgres"])
def older(request, tmp_path, monkeypatch):
    """A study from an invented format before today's, in which the log called a choice `Picked`."""
    change = f"""UPDATE turnlab_study SET value = '{versions.FORMAT_VERSION - 1}';
        UPDATE turnlab_log SET kind = 'Picked' WHERE kind = 'Chose';"""
    folder = unpack(tmp_path / "study", change=change)
    if request.param == "postgres":
        monkeypatch.setenv("DATABASE_URL", url := request.getfixturevalue("postgres").new_database())
        with closing(Database(url)) as database:
            with database.transaction():
                database.execute("CREATE TABLE otree_session (id INTEGER, code VARCHAR(16) UNIQUE)")
            versions.create_tables(database)
            with database.transaction():
                database.execute("DELETE FROM turnlab_study")
                for name, columns in (
                    ("otree_session", "id, code"),
                    ("turnlab_study", "*"),
                    ("turnlab_log", "*"),
                ):
                    for row in stored(folder, f"SELECT {columns} FROM {name}"):
                        database.execute(f"INSERT INTO {name} VALUES ({','.join('?' * len(row))})", row)
        shutil.rmtree(folder)
    return Study(folder)


def rename(database):
    versions._add_missing_tables(database)
    database.execute("ALTER TABLE turnlab_study ADD COLUMN note TEXT")
    database.execute("UPDATE turnlab_log SET kind = 'Chose' WHERE kind = 'Picked'")


def state(study):
    with closing(study.database) as database, database.transaction():
        picked = database.execute("SELECT 1 FROM turnlab_log WHERE kind = 'Picked'")
        return versions.is_outdated(database), bool(picked), "note" in database.columns("turnlab_study")


def test_an_older_format_is_backed_up_and_migrated_by_serve_but_not_by_export(older, tmp_path, monkeypatch):
    monkeypatch.setitem(versions.MIGRATIONS, versions.FORMAT_VERSION - 1, rename)

    api.export(tmp_path / "out.csv", study=older.folder)
    assert_holds((tmp_path / "out.csv").read_text("utf-8"), versions.FORMAT_VERSION)
    assert state(older) == (True, True, False)

    for _ in range(2):
        with older.served():
            assert state(older) == (False, False, True)
    (backup,) = (older.folder / "backups").iterdir()
    assert stored(backup, "SELECT 1 FROM turnlab_log WHERE kind = 'Picked'")


def test_a_migration_that_fails_changes_nothing(older, monkeypatch):
    def fail(database):
        rename(database)
        database.execute("SELECT * FROM nowhere")

    monkeypatch.setitem(versions.MIGRATIONS, versions.FORMAT_VERSION - 1, fail)

    with pytest.raises(InputError, match="Nothing was changed"), older.served():
        pass

    assert state(older) == (True, True, False)
