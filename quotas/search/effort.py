"""How much the search may do."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event

from quotas import clock

REPORT_SECONDS = 0.2
WORK_PER_CALL = 20_000
"""A call into NumPy costs about as much as this many array entries."""


class OutOfTime(Exception):
    pass


@dataclass
class Effort:
    """Work is counted in array entries, not timed, so that a seed gives the same table on every
    machine. The clock is only a safety net."""

    budget: float = math.inf
    deadline: float = math.inf
    progress: Callable[[float], None] | None = None
    struck: Event = field(default_factory=Event)
    """Set when the deadline ends the search."""
    _work: int = field(default=0, init=False)
    _next_report: float = field(default=-math.inf, init=False)

    @property
    def spent(self) -> float:
        """As a share of the budget."""
        return self._work / self.budget

    def spend(self, entries: int, calls: int) -> None:
        """Raises `OutOfTime` past the deadline."""
        self._work += entries + calls * WORK_PER_CALL
        now = clock.now()
        if now > self.deadline:
            self.struck.set()
            raise OutOfTime
        if self.progress and now > self._next_report:
            self._next_report = now + REPORT_SECONDS
            self.progress(min(self.spent, 1.0))
