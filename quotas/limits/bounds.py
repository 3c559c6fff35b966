"""A hospital's limits as tables, with the defaults filled in."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from quotas.limits import Limits
from simulation.hospital import Hospital, Table
from simulation.schedule import Schedule

UNLIMITED = 10**6


@dataclass(frozen=True, eq=False)
class PlaceBounds:
    """On ICU places."""

    lower: Table
    upper: Table
    daily: NDArray[np.int64]
    """On all specialties together. Axes: (day,)."""

    @classmethod
    def of(cls, hospital: Hospital, limits: Limits) -> "PlaceBounds":
        lower = np.zeros((len(hospital.specialties), hospital.cycle_days), dtype=np.int64)
        upper = np.full_like(lower, UNLIMITED)
        for limit in limits.places:
            cells = hospital.names.index(limit.specialty), list(limit.days)
            lower[cells] = np.maximum(lower[cells], limit.minimum)
            if limit.maximum is not None:
                upper[cells] = np.minimum(upper[cells], limit.maximum)
        daily = [limits.daily_icu_total.get(day, UNLIMITED) for day in range(hospital.cycle_days)]
        return cls(lower, upper, np.array(daily, dtype=np.int64))

    def hold(self, icu_places: NDArray[np.number]) -> bool:
        within = (self.lower <= icu_places) & (icu_places <= self.upper)
        return bool(within.all() and (icu_places.sum(axis=0) <= self.daily).all())


@dataclass(frozen=True, eq=False)
class BlockBounds:
    """On a new schedule."""

    blocks_per_day: NDArray[np.float64]
    """Axes: (specialty,)."""
    rooms_per_day: NDArray[np.int64]
    """Axes: (day,)."""
    may_use: NDArray[np.bool_]
    """Axes: (specialty, room), rooms in the schedule's order."""

    @classmethod
    def of(cls, hospital: Hospital, limits: Limits) -> "BlockBounds":
        schedule, rooms = hospital.schedule, hospital.schedule.rooms
        busiest = zip(hospital.names, schedule.counts(hospital.names).max(axis=1), strict=True)
        in_use = enumerate(rooms_in_use(schedule))
        return cls(
            np.array([limits.max_blocks_per_day.get(name, most) for name, most in busiest], float),
            np.array([limits.rooms_per_day.get(day, count) for day, count in in_use], np.int64),
            np.array([np.isin(rooms, limits.rooms.get(name, rooms)) for name in hospital.names]),
        )


def rooms_in_use(schedule: Schedule) -> NDArray[np.int64]:
    """Axes: (day,)."""
    days = [day for _, day in {(block.room, block.day) for block in schedule.blocks}]
    return np.bincount(days, minlength=schedule.days)
