"""How full an ICU gets once the emergencies are added to the elective patients."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simulation.census import Census
from simulation.demand import Stream, generator
from simulation.hospital import Hospital
from simulation.settings import Unit
from simulation.theatre import StayDraws
from simulation.workload import ADMISSIONS, OCCUPANCY

PERCENTILES = (5, 25, 50, 75, 90, 95, 99)
DAYS_PER_YEAR = 365.25


@dataclass(frozen=True)
class BedRisk:
    """One ICU's occupancy. Lists are by weekday, Monday first."""

    beds: int | None
    mean: list[float]
    quantiles: dict[str, list[float]]
    """By percentile: "5" to "99"."""
    share_of_days_above_beds: float | None
    electives_finding_it_full_per_year: float | None
    """Both are `None` unless the ICU's beds are entered."""


class Emergencies:
    """The emergency patients of one ICU: a Poisson number each day, at the weekday's rate."""

    def __init__(self, hospital: Hospital, icu: Unit, seed: int) -> None:
        self._sources = [
            (
                specialty.emergency_icu_rate,
                generator(seed, Stream.EMERGENCIES, row),
                StayDraws(
                    specialty.emergency_icu_stays, generator(seed, Stream.EMERGENCY_STAYS, row)
                ),
            )
            for row, specialty in enumerate(hospital.specialties + hospital.unscheduled)
            if specialty.icu == icu.name and specialty.emergency_icu_rate.any()
        ]
        self._census = Census()

    def occupancy(self, weeks: int) -> NDArray[np.float32]:
        """On each day of the next weeks."""
        for rates, rng, stays in self._sources:
            # Emergencies are few, so it is quicker to scatter their total than to draw each day.
            weekdays = np.repeat(np.arange(7), rng.poisson(rates * weeks))
            days = 7 * rng.integers(weeks, size=len(weekdays)) + weekdays
            self._census.admit(days, stays.nights(len(days))[0])
        occupancy: NDArray[np.float32] = self._census.close(7 * weeks)[OCCUPANCY]
        return occupancy


class BedTally:
    """Counts the days at each occupancy, so that memory does not grow with the weeks."""

    def __init__(self, beds: int | None) -> None:
        self._beds = beds
        self._days = np.zeros((0, 7), dtype=np.int64)
        """Axes: (occupancy, weekday)."""
        self._found_full = 0

    def add(self, electives: NDArray[np.float32], emergencies: NDArray[np.float32]) -> None:
        """Whole weeks of elective flows by (flow, day), and the emergencies' occupancy."""
        occupancy = (electives[OCCUPANCY] + emergencies).astype(np.int64)
        levels = max(len(self._days), occupancy.max() + 1)
        cells = 7 * occupancy.reshape(-1, 7) + np.arange(7)
        days = np.bincount(cells.ravel(), minlength=7 * levels).reshape(levels, 7)
        days[: len(self._days)] += self._days
        self._days = days
        if self._beds is not None:
            # The day's electives come last: after its discharges, and after its emergencies.
            self._found_full += int(np.clip(occupancy - self._beds, 0, electives[ADMISSIONS]).sum())

    def risk(self) -> BedRisk:
        weeks = int(self._days[:, 0].sum())
        at_most = self._days.cumsum(axis=0)
        above = full = None
        if self._beds is not None:
            above = int(self._days[self._beds + 1 :].sum()) / (7 * weeks)
            full = self._found_full * DAYS_PER_YEAR / (7 * weeks)
        return BedRisk(
            beds=self._beds,
            mean=(np.arange(len(self._days)) @ self._days / weeks).tolist(),
            quantiles={
                str(p): (100 * at_most < p * weeks).sum(axis=0).astype(float).tolist()
                for p in PERCENTILES
            },
            share_of_days_above_beds=above,
            electives_finding_it_full_per_year=full,
        )
