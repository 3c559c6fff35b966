"""The five policies, and the plan that each of them gives."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from simulation.hospital import Places
from simulation.messages import Message
from simulation.schedule import Schedule

OPTIMAL_GAP = 1e-4
"""A plan counts as optimal when it is proven to be this close to the optimum."""


class Policy(StrEnum):
    CURRENT = "current"
    NEW_SCHEDULE = "new-schedule"
    BLOCK_TYPES = "block-types"
    NEW_SCHEDULE_BLOCK_TYPES = "new-schedule-block-types"
    QUOTAS = "quotas"

    @property
    def moves_blocks(self) -> bool:
        return self in (Policy.NEW_SCHEDULE, Policy.NEW_SCHEDULE_BLOCK_TYPES)

    @property
    def has_block_types(self) -> bool:
        return self in (Policy.BLOCK_TYPES, Policy.NEW_SCHEDULE_BLOCK_TYPES)

    @property
    def label(self) -> Message:
        """The policy in a clinician's words."""
        return _NAMES[self][0]

    @property
    def paper_name(self) -> str:
        return _NAMES[self][1]


_NAMES = {
    Policy.CURRENT: (Message("Current schedule"), "CMSS"),
    Policy.NEW_SCHEDULE: (Message("New schedule"), "NMSS"),
    Policy.BLOCK_TYPES: (Message("Current schedule with ICU blocks"), "CMSSB"),
    Policy.NEW_SCHEDULE_BLOCK_TYPES: (Message("New schedule with ICU blocks"), "NMSSB"),
    Policy.QUOTAS: (Message("Current schedule with ICU quotas"), ""),
}


@dataclass(frozen=True, eq=False)
class Plan:
    policy: Policy
    schedule: Schedule
    places: Places
    objective: float
    status: Literal["optimal", "feasible"]
    gap: float | None
    """How far the objective may be above the optimum, as a share; `None` when unknown."""
    solve_seconds: float = 0.0
    warnings: tuple[Message, ...] = ()


def judged(objective: float, bound: float) -> tuple[float, Literal["optimal", "feasible"], float]:
    """A plan's objective, status and gap, given that no plan is below `bound`."""
    gap = max(0.0, round(1 - bound / objective, 7)) if objective > 0 else 0.0
    return objective, "optimal" if gap <= OPTIMAL_GAP else "feasible", gap
