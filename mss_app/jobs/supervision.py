"""A parent that keeps a child process alive, and a child that ends with its parent."""

import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from threading import Event, Thread
from typing import Self

from django.conf import settings

logger = logging.getLogger(__name__)

GRACE_SECONDS = 5
LONGEST_PAUSE_SECONDS = 30


def stop_like_ctrl_c() -> None:
    """Make every request to stop a `KeyboardInterrupt`."""
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)


def end_with_parent(leave: Callable[[], object]) -> None:
    """The parent holds our standard input open, so its end is ours, however it comes.

    `leave` is called in a thread of its own, and must end the process.
    """
    lifeline = os.dup(0)
    # On Windows, a read that waits on standard input itself would block the loading of libraries.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def watch() -> None:
        os.read(lifeline, 1)
        leave()

    Thread(target=watch, daemon=True).start()


class Supervised:
    """Keeps one of our commands running for as long as the `with` block lasts.

    The command is given --follow-parent, on which it must call `end_with_parent`.
    """

    def __init__(self, name: str, *command: str) -> None:
        self._name, self._command = name, command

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
                logger.warning(
                    "The %s ended with status %d, and is started again.", self._name, status
                )
                lasted = time.monotonic() - started > LONGEST_PAUSE_SECONDS
                pause = 1 if lasted else min(2 * pause, LONGEST_PAUSE_SECONDS)
                self._ended.wait(pause)

    def _run_once(self) -> int:
        # The child must run this very code, whatever lies in the current folder.
        paths = filter(None, [os.environ.get("PYTHONPATH"), str(settings.PACKAGE.parent)])
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "mss_app", *self._command, "--follow-parent"],
            stdin=subprocess.PIPE,
            env=os.environ
            | {"PYTHONPATH": os.pathsep.join(paths), "TZ": settings.MACHINE_TIME_ZONE},
            # Ctrl-C reaches the parent alone, which then stops the child in good order.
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
