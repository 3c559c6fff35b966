"""The worker as a process of its own."""

import logging
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from threading import Event, Thread
from typing import NoReturn, Self

from django.conf import settings

from mss_app.jobs.worker import Worker

logger = logging.getLogger(__name__)

GRACE_SECONDS = 5
LONGEST_PAUSE_SECONDS = 30


def stop_like_ctrl_c() -> None:
    """Make every request to stop a `KeyboardInterrupt`."""
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)


def run_worker(*, jobs: bool, periodic: bool, follow_parent: bool) -> NoReturn:
    celery = jobs and bool(settings.REDIS_URL)
    if celery:
        from mss_app.jobs.celery_worker import app, this_worker
    worker = this_worker() if celery else Worker()
    stop_like_ctrl_c()
    if follow_parent:
        _end_with_parent(worker)
    with suppress(KeyboardInterrupt):
        if periodic:
            worker.start_periodic()
        if celery:
            app.worker_main(["--quiet", "worker", "--without-gossip", "--without-mingle"])
            _leave(worker)
        if jobs:
            worker.start_upkeep()
            worker.start_lanes()
        while True:
            time.sleep(1)
    _leave(worker)


def _leave(worker: Worker) -> NoReturn:
    """Jobs are handed back, not waited for. Their solvers end when this process does."""
    try:
        worker.stop()
    finally:
        os._exit(0)


def _end_with_parent(worker: Worker) -> None:
    """The parent holds our standard input open, so its end is ours, however it comes."""
    lifeline = os.dup(0)
    # On Windows, a read that waits on standard input itself would block the loading of libraries.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def watch() -> None:
        os.read(lifeline, 1)
        _leave(worker)

    Thread(target=watch, daemon=True).start()


class SupervisedWorker:
    """Keeps a worker process alive for as long as the `with` block lasts."""

    def __enter__(self) -> Self:
        self._ended = Event()
        self._thread = Thread(target=self._supervise, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._ended.set()
        self._thread.join()

    def _supervise(self) -> None:
        pause = 0.5
        while not self._ended.is_set():
            started = time.monotonic()
            status = self._run_once()
            if not self._ended.is_set():
                logger.warning("The worker ended with status %d, and is started again.", status)
                lasted = time.monotonic() - started > LONGEST_PAUSE_SECONDS
                pause = 1 if lasted else min(2 * pause, LONGEST_PAUSE_SECONDS)
                self._ended.wait(pause)

    def _run_once(self) -> int:
        # The worker must run this very code, whatever lies in the current folder.
        paths = filter(None, [os.environ.get("PYTHONPATH"), str(settings.PACKAGE.parent)])
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "mss_app", "worker", "--follow-parent"],
            stdin=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
            # Ctrl-C reaches the parent alone, which then stops the worker in good order.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        while process.poll() is None and not self._ended.wait(0.2):
            pass
        try:
            process.communicate(timeout=GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()
        return process.wait()
