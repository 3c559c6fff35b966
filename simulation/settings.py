"""What a hospital states about itself, beside its schedule and its history."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

Shifts = tuple[float, float, float]
"""Early, late, night."""
Week = tuple[Shifts, ...]
"""One `Shifts` for each weekday, Monday first."""

DEFAULT_ICU = "ICU"


@dataclass(frozen=True)
class Staffing:
    """Turns a unit's patients into nurses and physicians."""

    patients_per_nurse: Shifts
    admission_hours: float
    routine_hours: Week
    discharge_hours: float
    shift_hours: Week = ((8.0, 8.0, 8.0),) * 7


# The ratios are the German minimum of 2019. The physician hours are our assumptions.
ICU_STAFFING = Staffing((2.5, 2.5, 3.5), 1.5, ((1.0, 0.5, 0.25),) * 7, 1.0)
WARD_STAFFING = Staffing((10.0, 10.0, 20.0), 0.5, ((0.4, 0.2, 0.1),) * 7, 0.5)


@dataclass(frozen=True)
class Unit:
    """An ICU or a ward."""

    name: str
    is_icu: bool
    staffing: Staffing
    beds: int | None = None
    reserve: int = 1
    """The beds of an ICU that planned patients may not take."""

    @property
    def planned_beds(self) -> int | None:
        """A planned patient gets a bed while fewer than these are taken."""
        return None if self.beds is None else max(self.beds - self.reserve, 1)


@dataclass(frozen=True)
class Weights:
    """The paper's α, β and γ."""

    nurses: float = 2.0
    physicians: float = 3.0
    icu_block: float = 0.18

    @property
    def leave_no_workload(self) -> bool:
        return not self.nurses and not self.physicians


@dataclass(frozen=True)
class SpecialtySettings:
    """Overrides for one specialty. `None` keeps the default, or the history's figure."""

    icu: str | None = None
    ward: str | None = None
    patients_per_cycle: float | None = None
    icu_patients_per_cycle: float | None = None
    max_per_block: int | None = None
    stays_like: str | None = None
    """The specialty whose stays a new one borrows."""


@dataclass(frozen=True)
class HospitalSettings:
    """By default all specialties share the first ICU, and each has a ward of its own."""

    weights: Weights = Weights()
    icu_staffing: Staffing = ICU_STAFFING
    ward_staffing: Staffing = WARD_STAFFING
    """These two apply to the units that `units` does not list."""
    units: tuple[Unit, ...] = ()
    specialties: Mapping[str, SpecialtySettings] = field(default_factory=dict)
    week_one: date | None = None
    """The Monday of any week 1. By default, the alignment that fits the history best."""
