import json
import os
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).parents[3]
NOTEBOOKS = [
    ROOT / "analysis" / "notebooks" / f"{name}.ipynb"
    for name in ("after_a_session", "fitting_and_comparing", "planning_a_study")
]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
@pytest.mark.slow
def test_a_notebook_runs_and_shows_tables_and_figures(path, tmp_path, monkeypatch):
    notebook = nbformat.read(path, as_version=4)
    assert "simulated" in notebook.cells[0].source
    assert not any(cell.get("outputs") for cell in notebook.cells)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert {"image/png", "text/html"} <= {kind for output in outputs for kind in output.get("data", ())}
    drawing = [cell for cell in notebook.cells if "subplots(" in cell.source or ".plot_" in cell.source]
    assert all("image/png" in cell.outputs[-1].data for cell in drawing)
    assert not [output["text"] for output in outputs if output.get("name") == "stderr"]


def test_analysis_alone_keeps_in_step_with_the_whole():
    whole, alone = (
        tomllib.loads((folder / "pyproject.toml").read_text(encoding="utf-8"))["project"]
        for folder in (ROOT, ROOT / "analysis")
    )
    assert set(alone["dependencies"]) <= set(whole["dependencies"])
    assert [alone[key] for key in ("version", "requires-python")] == [
        whole["version"],
        whole["requires-python"],
    ]


@pytest.mark.install
def test_analysis_installs_beside_jupyterlab_without_otree(tmp_path):
    venv.create(tmp_path / "env", with_pip=True)
    programs = tmp_path / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    path = f"{programs}{os.pathsep}{os.environ['PATH']}"
    environment = {
        name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "MPLBACKEND")
    }

    def python(*arguments, folder=tmp_path):
        line = [programs / "python", *arguments]
        done = subprocess.run(
            line, cwd=folder, env=environment | {"PATH": path}, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    before = {entry.name for entry in (ROOT / "analysis").iterdir()}
    python("-m", "pip", "install", "./analysis", "jupyterlab", folder=ROOT)
    assert {entry.name for entry in (ROOT / "analysis").iterdir()} - {"__pycache__"} <= before
    python("-m", "pip", "check")
    installed = {
        package["name"].lower() for package in json.loads(python("-m", "pip", "list", "--format=json"))
    }
    assert {"turnlab-analysis", "jupyterlab"} <= installed
    assert not {"otree", "turnlab"} & installed
    assert python("-m", "jupyterlab", "--version").strip()
    for notebook in NOTEBOOKS:
        python("-m", "jupyter", "nbconvert", "--execute", "--to=html", f"--output-dir={tmp_path}", notebook)
    python("-c", "import analysis; analysis.analyze(analysis.example(), 'report', draw_groups=1)")
    assert (tmp_path / "report" / "report.html").exists()
