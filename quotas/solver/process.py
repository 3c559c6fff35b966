"""Solvers run as processes of their own, so that they can always be stopped."""

import math
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from threading import Event

from quotas import clock
from quotas.search.effort import Effort

GUARD = Path(__file__).with_name("guard.py")
TICK_SECONDS = 0.2


class SolverFailed(RuntimeError):
    """The solver could not start, or crashed."""


@dataclass(frozen=True)
class Deadline:
    """When an optimisation must end, and what to call meanwhile. `tick` may raise to cancel."""

    at: float
    """By `clock.now`."""
    tick: Callable[[], None] = lambda: None
    nodes: int | None = None
    """Ends a solver sooner, at a point that does not depend on the machine's speed."""
    struck: Event = field(default_factory=Event)
    """Set once the clock has cut any step short. All steps' deadlines share it."""

    @property
    def seconds_left(self) -> float:
        """Whoever is told that none are left gives up some work."""
        if (left := self.at - clock.now()) <= 0:
            self.struck.set()
        return max(left, 0.0)

    def effort(self, budget: float = math.inf) -> Effort:
        """For a search that ends by its work, with this deadline as the safety net."""
        return Effort(budget, self.at, lambda _: self.tick(), self.struck)

    def share(self, fraction: float) -> "Deadline":
        """The deadline of a step that may take this part of the time left."""
        return replace(self, at=clock.now() + fraction * self.seconds_left)

    def at_least(self, seconds: float) -> "Deadline":
        """The deadline of a step without which there is no answer at all."""
        return replace(self, at=max(self.at, clock.now() + seconds))


def run(command: list[str], folder: Path, deadline: Deadline) -> tuple[bool, str]:
    """Run a solver in a scratch folder. Returns whether it ended in time, and its output."""
    log = folder / "log.txt"
    with log.open("wb") as output:
        # Ctrl-C must reach us alone: CBC would take it as a time limit, and answer.
        guard = subprocess.Popen(
            [sys.executable, "-I", "-S", str(GUARD), *command],
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    watch, pid = clock.SolverWatch(), folder / "pid"
    with guard:  # Leaving closes the guard's input, and waits for it.
        while guard.poll() is None and deadline.seconds_left:
            deadline.tick()
            try:
                guard.wait(min(TICK_SECONDS, deadline.seconds_left))
            except subprocess.TimeoutExpired:
                # Until the solver has started, the time is the guard's.
                watch.look(int((pid.exists() and pid.read_text()) or guard.pid))
        status, text = guard.poll(), log.read_text(errors="replace")
    if status:
        raise SolverFailed(text[-500:])
    return status == 0, text
