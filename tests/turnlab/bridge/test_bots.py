"""oTree's bots get through a study that a researcher has made their own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.server import environment
from tests.turnlab.bridge.project import copy_checkout
from tests.turnlab.bridge.test_pages import QUESTIONS

SETTINGS = """
SESSION_CONFIGS = [
    preset("route_choice_paper_4", rounds=2, hold_at_instructions=True, quiz_attempts=1),
    preset("route_choice_2", rounds=2, matches=3, rematching="stranger", num_demo_participants=4),
    preset("route_choice_online", rounds=2, completed_groups=1),
]
"""


@pytest.mark.slow
def test_bots_answer_own_questions_and_play_matches(tmp_path):
    copy_checkout(tmp_path)
    (tmp_path / "questions.toml").write_text(QUESTIONS)
    with (tmp_path / "settings.py").open("a") as settings:
        settings.write(SETTINGS)
    variables = environment(PATH=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    command = ["otree", "test", "--export", "played"]
    bots = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True, timeout=300)
    assert bots.returncode == 0, bots.stderr[-3000:]
    assert (bots.stdout + bots.stderr).count("Bots completed session") == 6
