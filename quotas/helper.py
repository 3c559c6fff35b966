"""A second Python, which works on tasks without sharing this one's lock.

It is a plain subprocess. A process pool cannot start inside a Celery worker, and would run a
caller's script again unless that has a main guard.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar, cast

from quotas.progress import Progress

READY, PROGRESS, DONE, FAILED = range(4)

T = TypeVar("T")


class HelperFailed(Exception):
    """The task has no result. Running it in this process gives one, or the true error."""


class Helper:
    """It ends with `close`, or when this process dies in any way."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            # Ctrl-C must reach the caller alone.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def wait_until_ready(self) -> None:
        self._receive()

    def run(self, task: Callable[[Progress], T], progress: Progress) -> T:
        try:
            _send(cast(IO[bytes], self._process.stdin), pickle.dumps(task))
        except (OSError, pickle.PicklingError, AttributeError, TypeError) as error:
            raise HelperFailed from error
        while (answer := self._receive())[0] == PROGRESS:
            progress(*answer[1])
        if answer[0] == FAILED:
            raise HelperFailed
        return cast(T, answer[1])

    def stop(self) -> None:
        """From any thread. One that waits for an answer gets `HelperFailed`."""
        self._process.kill()

    def close(self) -> None:
        self.stop()
        with suppress(OSError):
            self._process.communicate()

    def _receive(self) -> tuple[int, Any]:
        try:
            return cast(tuple[int, Any], pickle.load(cast(IO[bytes], self._process.stdout)))
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            raise HelperFailed from error


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def serve() -> None:
    """The helper's side."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                tasks.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    _send(answers, (READY, None))
    while True:
        try:
            task = pickle.loads(tasks.get())
            _send(answers, (DONE, task(lambda *report: _send(answers, (PROGRESS, report)))))
        except Exception:
            _send(answers, (FAILED, None))
