"""The hospital as plain data: all that the optimiser and the simulator need to know."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

import numpy as np
from numpy.typing import NDArray

from simulation.messages import Message
from simulation.schedule import Schedule
from simulation.settings import Unit, Weights

Stays = NDArray[np.int64]
"""Axes: (case, [ICU nights, ward nights])."""
Table = NDArray[np.int64]
"""Axes: (specialty, day of the cycle), specialties in the hospital's order."""


@dataclass(frozen=True, eq=False)
class Unplanned:
    """ICU patients whom no plan moves. By default there are none."""

    rate: NDArray[np.float64] = field(default_factory=lambda: np.zeros(7))
    """Admissions per day. Axes: (weekday,)."""
    stays: NDArray[np.float64] = field(default_factory=lambda: np.ones(1))
    """The chance of a stay of 0, 1, 2, … nights."""


@dataclass(frozen=True)
class Occupancy:
    """An ICU's patients at midnight, over so many days."""

    mean: float
    spread: float
    by_weekday: list[float]
    days: int


@dataclass(frozen=True, eq=False)
class OnRecord:
    """What really happened, to set the simulation beside."""

    has_log: bool = False
    requests_known: bool = False
    occupancy: Mapping[str, Occupancy] = field(default_factory=dict)
    """By ICU."""
    cancelled: float | None = None
    cancelled_per_year: float | None = None
    """Of the planned ICU patients. `None` if the history has no such cancellation."""
    other_cancellations: int = 0
    """Of elective cases that are not known to have needed an ICU bed."""


@dataclass(frozen=True, eq=False)
class Specialty:
    """Its ICU patients are the planned ones: where requests are known, those with a request."""

    name: str
    icu: str
    ward: str
    """The names of its two units."""
    max_per_block: int
    icu_patients_per_cycle: float
    ward_patients_per_cycle: float
    cycle_counts: NDArray[np.float64]
    """Axes: (cycle of the history, [ICU patients, ward patients]). Whole, unless overridden."""
    icu_stays: Stays
    ward_stays: Stays
    emergency_icu_stays: Stays
    emergency_icu_rate: NDArray[np.float64]
    """Emergency ICU admissions per day. Axes: (weekday,)."""
    icu_days: NDArray[np.int64] = field(default_factory=lambda: np.zeros((0, 7), dtype=np.int64))
    """The ICU patients as they really came. Axes: (cycle of the history, day)."""
    habit_places: NDArray[np.int64] | None = None
    """The places by day under which `icu_days` can stand for its patients' wishes, if any."""
    unrequested: Unplanned = field(default_factory=Unplanned)
    """Its elective patients who came to the ICU without a request."""

    def keeps_habits(self, places: NDArray[np.int64]) -> bool:
        return self.habit_places is not None and np.array_equal(self.habit_places, places)

    @property
    def patients_per_cycle(self) -> float:
        return self.icu_patients_per_cycle + self.ward_patients_per_cycle


@dataclass(frozen=True, eq=False)
class Places:
    """What every plan comes down to: each day's places, and those open to ICU patients."""

    total: Table
    icu: Table


@dataclass(frozen=True, eq=False)
class Hospital:
    schedule: Schedule
    specialties: tuple[Specialty, ...]
    """In alphabetical order."""
    units: tuple[Unit, ...]
    weights: Weights
    week_one: date
    """The Monday of a week 1 of the cycle."""
    warnings: tuple[Message, ...] = ()
    unscheduled: tuple[Specialty, ...] = ()
    """In the history, but without a block. No plan moves their patients."""
    unplanned: Mapping[str, Unplanned] = field(default_factory=dict)
    """By ICU."""
    on_record: OnRecord = field(default_factory=OnRecord)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(specialty.name for specialty in self.specialties)

    @property
    def cycle_days(self) -> int:
        return self.schedule.days

    @property
    def icus(self) -> tuple[Unit, ...]:
        return tuple(unit for unit in self.units if unit.is_icu)

    @property
    def has_beds(self) -> bool:
        """Whether any ICU has a limit on beds, so that operations can be cancelled."""
        return any(icu.beds is not None for icu in self.icus)

    def unplanned_in(self, icu: str) -> Unplanned:
        return self.unplanned.get(icu) or Unplanned()

    def places(self, schedule: Schedule | None = None) -> Places:
        """The places of a schedule (by default the present one), ICU places by block type."""
        rows = {name: row for row, name in enumerate(self.names)}
        total = np.zeros((len(rows), self.cycle_days), dtype=np.int64)
        icu = np.zeros_like(total)
        for block in (schedule or self.schedule).blocks:
            if (row := rows.get(block.specialty)) is not None:
                places = block.places(self.specialties[row].max_per_block)
                total[row, block.day] += places
                icu[row, block.day] += places * block.icu
        return Places(total, icu)
