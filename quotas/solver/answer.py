"""What a solver claims. Callers check it before they believe it."""

import math
from dataclasses import dataclass

from quotas.plan import OPTIMAL_GAP

SOLVER_GAP = 0.5 * OPTIMAL_GAP
"""Where solvers stop. The margin keeps their rounding from deciding a status."""


@dataclass(frozen=True)
class Answer:
    solved: bool = False
    """Whether the problem's variables now hold an integer solution."""
    infeasible: bool = False
    bound: float = -math.inf
    """No solution has a lower objective."""
