"""Solve a PuLP problem by a deadline, in a way that can be cancelled."""

import logging
from pathlib import Path
from tempfile import TemporaryDirectory

import pulp

from quotas.solver import cbc, highs
from quotas.solver.answer import Answer
from quotas.solver.process import Deadline, SolverFailed

__all__ = ["Answer", "Deadline", "solve"]

SOLVERS = {"cbc": cbc.solve, "highs": highs.solve}

logger = logging.getLogger(__name__)


def solve(
    problem: pulp.LpProblem, solver: str, deadline: Deadline, *, warm: bool = False
) -> Answer:
    """Minimise. With `warm`, start from the variables' values.

    HiGHS steps in if CBC fails. If that fails too there is no answer, and callers keep their start.
    """
    for name in dict.fromkeys((solver, "highs")):
        if not deadline.seconds_left:
            break
        with TemporaryDirectory(prefix="icu-quotas-", ignore_cleanup_errors=True) as folder:
            try:
                return SOLVERS[name](problem, Path(folder), deadline, warm=warm)
            except SolverFailed as failure:
                level = logging.WARNING if name == "highs" else logging.INFO
                logger.log(level, "The solver %s failed: %s", name, failure)
    return Answer()
