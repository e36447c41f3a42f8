"""Project folders for the server to run in."""

import shutil
from pathlib import Path

from tests.support.server import ROOT, LabServer

_CHECKOUT = ("analysis", "turnlab", "route_choice", "prisoners_dilemma", "_rooms", "_static")
_OWN_SETTINGS = """
SESSION_CONFIGS += [
    {"name": "own", "app_sequence": ["own_app"], "num_demo_participants": 2, "fault": "none"},
    preset("route_choice_2", name="ours_then_own", app_sequence=["route_choice", "own_app"], fault="none"),
    preset("route_choice_solo", name="wealth_first", app_sequence=["wealth_app", "route_choice"]),
    preset("route_choice_solo", name="wealth_last", app_sequence=["route_choice", "wealth_app"]),
]
# As careless as oTree's own template.
AUTH_LEVEL = None
SECRET_KEY = "known to all"
"""


def with_own_app(folder, **variables):
    """A server, not yet started, in a researcher's project that has another app beside ours."""
    for app in ("own_app", "wealth_app"):
        shutil.copytree(Path(__file__).with_name(app), folder / app)
    shutil.copytree(ROOT / "_rooms", folder / "_rooms")
    (folder / "settings.py").write_bytes((ROOT / "settings.py").read_bytes() + _OWN_SETTINGS.encode())
    return LabServer(folder / "study", cwd=folder, PYTHONPATH=str(ROOT), **variables)


def copy_checkout(folder):
    for name in _CHECKOUT:
        shutil.copytree(ROOT / name, folder / name)
    for name in ("settings.py", "Procfile", "requirements.txt", ".python-version"):
        shutil.copy(ROOT / name, folder)
    return folder
