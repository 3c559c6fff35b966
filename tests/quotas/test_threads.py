import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

from quotas.progress import silent
from quotas.threads import side_by_side
from simulation import Message

STEP = Message("Monday")


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr("quotas.threads.cores", lambda: 2)


def meet(folder, outcome, progress):
    """Waits for the other task, so that the helper must take one."""
    (folder / str(os.getpid())).touch()
    while len(list(folder.iterdir())) < 2 or outcome == "never":
        progress(0.5, STEP)
        time.sleep(0.01)
    if outcome == "dies" and (folder / str(os.getppid())).exists():
        os._exit(1)
    if outcome == "fails" and (folder / str(os.getppid())).exists():
        raise ValueError
    return os.getpid()


def test_one_task_runs_in_another_process(tmp_path):
    pids = side_by_side([partial(meet, tmp_path, "ends")] * 2, silent, helpers=True)
    assert os.getpid() in pids
    assert len(set(pids)) == 2


@pytest.mark.parametrize("outcome", ["dies", "fails"])
def test_what_a_helper_cannot_do_is_done_here(tmp_path, outcome):
    pids = side_by_side([partial(meet, tmp_path, outcome)] * 2, silent, helpers=True)
    assert pids == [os.getpid()] * 2


def test_without_a_python_to_start_threads_do_the_work(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    assert side_by_side([lambda _: 1, lambda _: 2], silent, helpers=True) == [1, 2]


@pytest.mark.skipif(sys.platform == "win32", reason="looks for a process with signal 0")
def test_cancelling_ends_the_helper(tmp_path):
    def cancel(fraction, step):
        if len(list(tmp_path.iterdir())) == 2:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        side_by_side([partial(meet, tmp_path, "never")] * 2, cancel, helpers=True)
    (helper,) = {int(path.name) for path in tmp_path.iterdir()} - {os.getpid()}
    with pytest.raises(ProcessLookupError):
        os.kill(helper, 0)


def test_a_script_without_a_main_guard_runs_once(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import functools, pathlib, sys\n"
        "import quotas.threads\n"
        "from tests.quotas.test_threads import meet\n"
        "quotas.threads.cores = lambda: 2\n"
        "task = functools.partial(meet, pathlib.Path(sys.argv[1]), 'ends')\n"
        "print(len(set(quotas.threads.side_by_side([task] * 2, lambda *_: 0, helpers=True))))\n"
    )
    (folder := tmp_path / "met").mkdir()
    root = {"PYTHONPATH": str(Path(__file__).parents[2])}
    command = [sys.executable, script, folder]
    assert subprocess.check_output(command, env=os.environ | root, text=True) == "2\n"
