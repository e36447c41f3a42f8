import os
import subprocess
import sys
from functools import partial

import pytest

from analysis.report.worker import Worker


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)


def shared(tmp_path, task):
    """The other process starts from the end, so it has taken `task` by the time that the flag is made."""
    flag = tmp_path / "flag"
    wait = (
        f"import os, time\nfor _ in range(12000):\n if os.path.exists({str(flag)!r}): break\n time.sleep(.01)"
    )
    return [partial(exec, wait, {}), partial(os.mkdir, flag), task]


def test_the_other_process_works_from_the_last_task(tmp_path):
    with Worker("json") as worker:
        *_, process = worker.run(shared(tmp_path, os.getpid))
    assert process != os.getpid()


def test_what_a_task_prints_does_not_garble_its_result(tmp_path):
    with Worker("json") as worker:
        *_, process = worker.run(
            shared(tmp_path, partial(eval, "print('x') or __import__('os').getpid()", {}))
        )
    assert process != os.getpid()


def test_a_task_is_repeated_here_if_the_other_process_dies_in_it(tmp_path):
    wait, _, _ = shared(tmp_path, None)
    die = f"os.mkdir({str(tmp_path / 'flag')!r}); os._exit(1)"
    fatal = f"import os\nif os.getpid() != {os.getpid()}: {die}\n1 / 0"
    with Worker("json") as worker, pytest.raises(ZeroDivisionError):
        worker.run([wait, partial(exec, fatal, {})])


@pytest.mark.parametrize("executable", [sys.executable, "/nowhere/python", "/bin/another-program", None])
def test_all_is_done_here_if_there_is_no_other_process(monkeypatch, executable):
    monkeypatch.setattr(sys, "executable", executable)
    with Worker("no_such_module") as worker:
        assert worker.run([os.getpid] * 3) == [os.getpid()] * 3


def test_tasks_that_cannot_be_sent_are_done_here():
    with Worker("json") as worker:
        assert worker.run([lambda: 1, lambda: 2]) == [1, 2]


def test_a_script_without_a_main_guard_runs_once_and_leaves_no_process(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import os, psutil\nfrom analysis.report.worker import Worker\nprint('started')\n"
        "with Worker('json') as worker:\n    worker.run([os.getpid] * 2)\nprint(psutil.Process().children())"
    )
    search = {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, env=os.environ | search)
    assert (done.stdout.split(), done.stderr) == (["started", "[]"], "")
