"""Solve a PuLP problem by a deadline, in a way that can be cancelled."""

import logging
import tempfile
from pathlib import Path

import pulp

from quotas.solver import cbc, highs
from quotas.solver.answer import Answer
from quotas.solver.process import Deadline, SolverFailed

__all__ = ["Answer", "Deadline", "solve"]

logger = logging.getLogger(__name__)


def solve(
    problem: pulp.LpProblem, solver: str, deadline: Deadline, *, warm: bool = False
) -> Answer:
    """Minimise. With `warm`, start from the variables' values. HiGHS steps in if CBC fails."""
    if not deadline.seconds_left:
        return Answer()
    with tempfile.TemporaryDirectory(prefix="icu-quotas-", ignore_cleanup_errors=True) as folder:
        if solver == "cbc":
            try:
                return cbc.solve(problem, Path(folder), deadline, warm=warm)
            except SolverFailed as failure:
                logger.info("CBC failed, so HiGHS takes over: %s", failure)
        return highs.solve(problem, Path(folder), deadline, warm=warm)
