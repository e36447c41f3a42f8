import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from analysis.report.worker import Worker


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)


def run(module, *tasks):
    with Worker(module) as worker:
        for task in tasks:
            worker.offer(task)
        results = worker.results()
    return [results[task] for task in tasks]


def until(flag):
    """A task that waits until the folder `flag` has been made."""
    code = f"import os, time\nfor _ in range(12000):\n os.path.exists({str(flag)!r}) or time.sleep(.01)"
    return partial(exec, code, {})


def test_the_other_process_works_from_the_first_task_whatever_that_prints(tmp_path):
    noisy = partial(eval, "print('x') or __import__('os').getpid()", {})
    process, *_ = run("json", noisy, partial(os.mkdir, tmp_path / "flag"), until(tmp_path / "flag"))
    assert process != os.getpid()


def test_this_process_helps_only_when_many_tasks_are_left(tmp_path):
    assert os.getpid() not in run("json", partial(os.getpid), partial(os.getpid))
    many = [partial(os.getpid) for _ in range(5)]
    assert os.getpid() in run("json", until(tmp_path / "flag"), partial(os.mkdir, tmp_path / "flag"), *many)


def test_a_task_is_repeated_here_if_the_other_process_dies_in_it(tmp_path):
    die = f"os.mkdir({str(tmp_path / 'flag')!r}); os._exit(1)"
    fatal = f"import os\nif os.getpid() != {os.getpid()}: {die}\n1 / 0"
    with pytest.raises(ZeroDivisionError):
        run("json", partial(exec, fatal, {}), until(tmp_path / "flag"))


@pytest.mark.parametrize("executable", [sys.executable, "/nowhere/python", "/bin/another-program", None])
def test_all_is_done_here_if_there_is_no_other_process(monkeypatch, executable):
    monkeypatch.setattr(sys, "executable", executable)
    assert run("no_such_module", os.getpid, os.getcwd) == [os.getpid(), str(Path.cwd())]


def test_tasks_that_cannot_be_sent_are_done_here():
    assert run("json", lambda: 1, lambda: 2) == [1, 2]


def test_a_script_without_a_main_guard_runs_once_and_leaves_no_process(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import os, psutil\nfrom analysis.report.worker import Worker\nprint('started')\n"
        "with Worker('json') as worker:\n    worker.offer(os.getpid)\nprint(psutil.Process().children())"
    )
    search = {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, env=os.environ | search)
    assert (done.stdout.split(), done.stderr) == (["started", "[]"], "")
