"""Runs tasks on all cores. Threads do: solvers are processes, and NumPy releases the lock."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from typing import TypeVar

from quotas.progress import Progress
from simulation.messages import Message

REPORT_SECONDS = 0.2

T = TypeVar("T")


def side_by_side(tasks: Sequence[Callable[[Progress], T]], progress: Progress) -> list[T]:
    """The tasks' results, in order. If one fails, or `progress` raises, all stop.

    `progress` is called from this thread only, so it may use a database connection.
    """
    stop = threading.Event()
    reports: dict[int, tuple[float, Message]] = {}

    def run(index: int) -> T:
        def report(fraction: float, step: Message) -> None:
            if stop.is_set():
                raise CancelledError
            reports[index] = fraction, step

        return tasks[index](report)

    with ThreadPoolExecutor(max(min(cores(), len(tasks)), 1)) as pool:
        try:
            futures = [pool.submit(run, index) for index in range(len(tasks))]
            while True:
                done, waiting = wait(futures, REPORT_SECONDS, FIRST_EXCEPTION)
                results = [future.result() for future in futures if future in done]
                if not waiting:
                    return results
                if busy := [r for i, r in sorted(reports.copy().items()) if futures[i] in waiting]:
                    progress((len(done) + sum(part for part, _ in busy)) / len(tasks), busy[0][1])
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)


def cores() -> int:
    """Those that this process may use, which in a container can be fewer than the machine's."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
