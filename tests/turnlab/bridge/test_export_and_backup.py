"""`turnlab export` and `turnlab backup`, beside a running server and without one."""

import stat
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import turnlab as api
from analysis.support.errors import InputError
from tests.support.server import ROOT, LabServer, turnlab
from tests.support.sockets import Tab, play, seated
from tests.turnlab.bridge.faults import delete, from_data_page, table
from turnlab.storage.project import own_files
from turnlab.storage.study import Study


@pytest.fixture
def same_database(any_lab, monkeypatch):
    monkeypatch.setenv("DATABASE_URL", any_lab.variables.get("DATABASE_URL", ""))


@pytest.mark.usefixtures("same_database")
@pytest.mark.slow
def test_the_data_page_and_the_command_export_the_same(any_lab, tmp_path):
    lab = any_lab
    play(seated(lab.create(intro=False, language="de", payoffs="-1.5,3/0,-2")), (1, 2), (2, 2))

    done = turnlab("export", "--dir", lab.study, "--out", tmp_path / "out.csv", **lab.variables)
    api.export(tmp_path / "events.csv", study=lab.study, events=True)

    exported = (tmp_path / "out.csv").read_bytes().decode()
    assert done.stdout.startswith(f"Wrote {len(table(exported)):,} rows") and len(table(exported)) >= 4
    request = {"app_name": "route_choice", "is_custom": True}
    assert from_data_page(lab, **request) == exported
    events = from_data_page(lab, **request, function_name="custom_export_events", for_excel=True)
    assert events == "\ufeff" + (tmp_path / "events.csv").read_bytes().decode()


@pytest.mark.usefixtures("same_database")
def test_export_and_backup_work_during_play_and_after_a_crash(any_lab, tmp_path, monkeypatch):
    lab, done = any_lab, threading.Event()
    session = lab.create(intro=False, rounds=100_000)
    play(tabs := seated(session), (1, 2))

    def keep_playing():
        while not done.wait(0.005):
            play(tabs, (1, 2), first=tabs[0].view["round"])

    def rows(study):
        return api.export(tmp_path / "out.csv", study=study, sessions=[session.code])

    with ThreadPoolExecutor() as pool:
        playing = pool.submit(keep_playing)
        try:
            before, during = rows(lab.study), api.backup(study=lab.study)
        finally:
            done.set()
        playing.result()
    played = 2 * (tabs[0].view["round"] - 1)
    lab.kill()

    assert rows(lab.study) == played
    assert turnlab("backup", "--dir", lab.study, "--out", tmp_path / "after", **lab.variables).returncode == 0
    monkeypatch.delenv("DATABASE_URL")
    assert 2 <= before <= rows(during) <= rows(tmp_path / "after") == played
    assert (during / "secrets.json").read_text() == (lab.study / "secrets.json").read_text()
    assert (during / ".gitignore").read_text() == "*\n"
    assert not (during / "db.sqlite3").stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO)


@pytest.mark.slow
def test_a_backup_of_postgresql_is_a_study_in_which_play_goes_on(postgres_lab, tmp_path):
    session = postgres_lab.create(intro=False, rounds=2)
    play(seated(session), (1, 2))
    postgres_lab.sql("INSERT INTO turnlab_personal VALUES (?, 1, 'id', 'panel_id', 'süß')", session.code)
    postgres_lab.sql("INSERT INTO turnlab_designs VALUES ('kept', '{}')")
    # Neither command runs in the project, whose settings name an app of the researcher's.
    copied = turnlab(
        "backup", "--dir", postgres_lab.study, "--out", "copy", cwd=tmp_path, **postgres_lab.variables
    )
    assert copied.returncode == 0, copied.stderr
    assert tmp_path / "copy" in Study(postgres_lab.study).backups()

    with LabServer(tmp_path / "copy", cwd=tmp_path) as copy:
        session.server = copy
        assert Tab(copy, copy.create("own").codes[0]).page == "Name"
        assert ("süß",) in copy.sql("SELECT value FROM turnlab_personal WHERE session = ?", session.code)
        assert copy.sql("SELECT config FROM turnlab_designs WHERE name = 'kept'") == [("{}",)]
        tabs = [Tab(copy, code).connect() for code in session.codes]
        play(tabs, (1, 2), first=2)
        assert [tab.finish(age=30) for tab in tabs] == ["5.06", "5.00"]
        assert session.code in copy.request("GET", "/api/export_wide").text
        delete(copy.create())
        delete(session)
        assert session.stored() == [], "deleting a session must delete its data"


def test_a_study_on_postgresql_is_not_mistaken_for_an_empty_one(
    postgres_lab, postgres, tmp_path, monkeypatch
):
    with pytest.raises(InputError, match="set DATABASE_URL"):
        api.export(tmp_path / "out.csv", study=postgres_lab.study)
    monkeypatch.setenv("DATABASE_URL", postgres.new_database())
    with pytest.raises(InputError, match="holds no study"):
        api.backup(study=postgres_lab.study)


def test_neither_command_invents_a_study_or_overwrites_one(lab, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="no study"):
        api.export(tmp_path / "out.csv", study=tmp_path / "mistyped")
    with pytest.raises(InputError, match="no study"):
        api.backup(study=tmp_path)
    with pytest.raises(InputError, match="overwrites nothing"):
        api.backup(tmp_path, study=lab.study)
    with pytest.raises(InputError, match="inside what a backup copies"):
        api.backup(lab.study / "wording" / "copy", study=lab.study)
    for name in ("db.sqlite3", "db.sqlite3-wal"):
        with pytest.raises(InputError, match="CSV"):
            api.export(lab.study / name, study=lab.study)
    assert "is a file" in turnlab("serve", "--dir", tmp_path / "notes.txt").stderr
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


def test_a_backup_holds_what_the_project_uses_and_no_more(tmp_path):
    wanted = {
        "settings.py": 'import helpers\nROOMS = [{"participant_label_file": "seats/a.txt"}]',
        "helpers.py": "",
        "survey/__init__.py": "open('./stimuli.csv'); print('pilot/', 'db.sqlite3', 'env')",
        "stimuli.csv": "",
        "seats/a.txt": "",
        "_static/logo.png": "",
        "study/wording/route_choice.fr.toml": "",
        "study/mine.toml": "",
    }
    others = [
        "export.csv",
        "pilot/secrets.json",
        "db.sqlite3",
        "env/pyvenv.cfg",
        ".env",
        "study/secrets.json",
    ]
    for name, text in (wanted | dict.fromkeys(others, "")).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)

    found = own_files(tmp_path / "study", tmp_path)

    assert set(found) == {name.removeprefix("study/").split("/")[0] for name in wanted}
    assert set(own_files(ROOT)) >= {"settings.py", "_rooms"}
    assert not set(own_files(ROOT)) & {"turnlab", "route_choice", "docs", "tests", "pyproject.toml"}
