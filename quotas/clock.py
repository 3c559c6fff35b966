"""The clock of the time limit. It stands still while the machine works for others, so that a busy
machine finds the same plan as an idle one."""

import os
import threading
import time
from pathlib import Path

SEES_SOLVERS = Path("/proc/self/stat").exists()
"""Elsewhere than on Linux, a solver's time is that of the wall."""


class _Solvers(threading.local):
    seconds = 0.0


_solvers = _Solvers()


def now() -> float:
    """The seconds that this thread and its solvers have worked. No other thread can use them."""
    return time.thread_time() + _solvers.seconds


class SolverWatch:
    """Adds a solver's time to the clock of the thread that waits for it."""

    def __init__(self) -> None:
        self._wall, self._processor = time.monotonic(), 0.0

    def look(self, pid: int) -> None:
        """All time counts while it hangs, or where the system does not say what it is doing."""
        wall, self._wall = self._wall, time.monotonic()
        try:
            fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
            used = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
        except (OSError, IndexError):
            _solvers.seconds += self._wall - wall
            return
        asleep = fields[0] in "ST"
        _solvers.seconds += self._wall - wall if asleep else max(used - self._processor, 0)
        self._processor = used
