"""The five policies, and the plan that each of them gives."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from simulation.hospital import Places
from simulation.schedule import Schedule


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
