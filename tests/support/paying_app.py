"""A researcher's project with an app of their own, which pays 4.00."""

from tests.support.server import ROOT, LabServer

PAYING_APP = """
from otree.api import *
class C(BaseConstants):
    NAME_IN_URL, PLAYERS_PER_GROUP, NUM_ROUNDS = "task", None, 1
class Subsession(BaseSubsession): pass
class Group(BaseGroup): pass
class Player(BasePlayer): pass
class Task(Page):
    @staticmethod
    def before_next_page(player, timeout_happened):
        player.payoff = 4
page_sequence = [Task]
"""
CONFIGS = """
SESSION_CONFIGS += [
    preset("route_choice_2", name="before", app_sequence=["task", "route_choice"]),
    preset("route_choice_2", name="after", app_sequence=["route_choice", "task"]),
]
REAL_WORLD_CURRENCY_CODE = environ.get("CURRENCY", "EUR")
"""


def with_paying_app(folder, **variables):
    """A server that is not yet started."""
    (folder / "task").mkdir()
    (folder / "task" / "__init__.py").write_text(PAYING_APP)
    (folder / "task" / "Task.html").write_text("{{ block content }}{{ next_button }}{{ endblock }}")
    (folder / "_rooms").mkdir()
    (folder / "_rooms" / "lab.txt").write_text("seat01\n")
    (folder / "settings.py").write_text((ROOT / "settings.py").read_text("utf-8") + CONFIGS, "utf-8")
    return LabServer(folder / "study", cwd=folder, PYTHONPATH=str(ROOT), **variables)
