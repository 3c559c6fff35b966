"""Runs tasks on all cores."""

import os
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from typing import Generic, TypeVar

from quotas.helper import Helper, HelperFailed
from quotas.progress import Progress
from simulation.messages import Message

REPORT_SECONDS = 0.2
MOST_HELPERS = 3
"""Each needs about 150 MB."""

T = TypeVar("T")


def side_by_side(
    tasks: Sequence[Callable[[Progress], T]], progress: Progress, *, helpers: bool = False
) -> list[T]:
    """The tasks' results, in order. If one fails, or `progress` raises, all stop.

    `progress` is called from this thread only, so it may use a database connection. Threads gain
    little where a task makes many small calls into NumPy. With `helpers`, all but one of them
    pass their tasks on to other processes, which takes about a second to begin.
    """
    work = _Work(tasks)
    threads = max(min(cores(), len(tasks)), 1)
    started: list[Helper] = []
    with ThreadPoolExecutor(threads) as pool:
        try:
            with suppress(OSError):
                while helpers and len(started) < min(threads - 1, MOST_HELPERS):
                    started.append(Helper())
            here = [None] * (1 if started else threads)
            waiting = {pool.submit(work.take_tasks, helper) for helper in [*here, *started]}
            while len(work.results) < len(tasks):
                done, waiting = wait(waiting, REPORT_SECONDS, FIRST_COMPLETED)
                for future in done:
                    future.result()
                work.report_to(progress)
            return [work.results[index] for index in range(len(tasks))]
        finally:
            work.stop.set()
            for helper in started:
                helper.stop()
            pool.shutdown(cancel_futures=True)
            for helper in started:
                helper.close()


class _Work(Generic[T]):
    def __init__(self, tasks: Sequence[Callable[[Progress], T]]) -> None:
        self.results: dict[int, T] = {}
        self.stop = threading.Event()
        self._count, self._open = len(tasks), deque(enumerate(tasks))
        self._reports: dict[int, tuple[float, Message]] = {}

    def take_tasks(self, helper: Helper | None) -> None:
        """Until none are left. What the helper cannot do is done here."""
        if helper:
            with suppress(HelperFailed):
                helper.wait_until_ready()
        while not self.stop.is_set():
            try:
                index, task = self._open.popleft()
            except IndexError:
                return
            report = partial(self._report, index)
            if helper:
                with suppress(HelperFailed):
                    self.results[index] = helper.run(task, report)
            if index not in self.results and not self.stop.is_set():
                self.results[index] = task(report)

    def _report(self, index: int, fraction: float, step: Message) -> None:
        if self.stop.is_set():
            raise CancelledError
        self._reports[index] = fraction, step

    def report_to(self, progress: Progress) -> None:
        done = set(self.results.copy())
        if busy := [r for index, r in sorted(self._reports.copy().items()) if index not in done]:
            progress((len(done) + sum(part for part, _ in busy)) / self._count, busy[0][1])


def cores() -> int:
    """Those that this process may use, which in a container can be fewer than the machine's."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
