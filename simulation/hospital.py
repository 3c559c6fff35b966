"""The hospital as plain data: all that the optimiser and the simulator need to know."""

from dataclasses import dataclass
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
class Specialty:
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
    """In the history, but without a block. Only bed risk and replay look at them."""

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(specialty.name for specialty in self.specialties)

    @property
    def cycle_days(self) -> int:
        return self.schedule.days

    @property
    def icus(self) -> tuple[Unit, ...]:
        return tuple(unit for unit in self.units if unit.is_icu)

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
