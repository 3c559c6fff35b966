"""The policies, and the plan that each of them gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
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
    STANDBY = "standby"

    @property
    def moves_blocks(self) -> bool:
        return self in (Policy.NEW_SCHEDULE, Policy.NEW_SCHEDULE_BLOCK_TYPES)

    @property
    def has_block_types(self) -> bool:
        return self in (Policy.BLOCK_TYPES, Policy.NEW_SCHEDULE_BLOCK_TYPES)

    @property
    def has_quotas(self) -> bool:
        """Whether its ICU places are a table of patients, rather than whole blocks."""
        return self in (Policy.QUOTAS, Policy.STANDBY)

    @property
    def limits_icu_places(self) -> bool:
        return self.has_quotas or self.has_block_types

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
    Policy.STANDBY: (Message("ICU quotas with standby places"), ""),
}
USUAL_POLICIES = tuple(policy for policy in Policy if policy != Policy.STANDBY)
"""Those that need neither beds nor an ICU log."""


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
    levels: Mapping[str, float] = field(default_factory=dict)
    """By ICU, the expected occupancy up to which standby places open. Empty without any."""
    timed_out: bool = False
    """Whether the time limit cut the work short, so that another run may find another plan."""


def judged(objective: float, bound: float) -> tuple[float, Literal["optimal", "feasible"], float]:
    """A plan's objective, status and gap, given that no plan is below `bound`."""
    gap = max(0.0, round(1 - bound / objective, 7)) if objective > 0 else 0.0
    return objective, "optimal" if gap <= OPTIMAL_GAP else "feasible", gap
