import subprocess
import sys

import pytest

from analysis import InputError
from analysis.output.files import as_text, csv_target, writing_csv


@pytest.mark.parametrize("text", ["=1+1", " @x", "-1+1", "+A1", "+4917", "\tx", "\r", "-"])
def test_a_formula_becomes_text(text):
    assert as_text(text) == f"'{text}"


@pytest.mark.parametrize("value", ["-1.5", "-1e-3", "a=b", "", -2, None])
def test_numbers_and_plain_text_stay_as_they_are(value):
    assert as_text(value) == value


@pytest.mark.parametrize("name", ["a.csv", "a.TXT", "a", "a.dat", "new/run.2"])
def test_any_name_will_do_for_a_csv_file(tmp_path, name):
    assert csv_target(tmp_path / name).parent.is_dir()


@pytest.mark.parametrize("name", ["", "db.sqlite3-wal", "settings.py", "a.XLSX"])
def test_folders_workbooks_and_a_studys_files_are_refused(tmp_path, name):
    with pytest.raises(InputError, match="cannot take it"):
        csv_target(tmp_path / name)


def test_an_older_file_outlasts_a_failed_writing(tmp_path):
    path = tmp_path / "a.csv"
    with writing_csv(path) as file:
        file.write("old\r\n")
    with pytest.raises(KeyboardInterrupt), writing_csv(path) as file:
        file.write("half")
        raise KeyboardInterrupt
    assert [(p, p.read_bytes()) for p in tmp_path.iterdir()] == [(path, b"old\r\n")]


def test_the_lab_server_pays_for_no_pandas():
    code = "import sys, analysis.output.files; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
