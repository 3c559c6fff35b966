"""How full an ICU gets once the emergencies are added to the elective patients."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from simulation.census import Census
from simulation.demand import Stream, generator
from simulation.hospital import Hospital
from simulation.settings import Unit
from simulation.theatre import StayDraws
from simulation.unplanned import together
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
    by_week: list["BedRisk"] = field(default_factory=list)
    """The same for each week of the cycle. Their patients a year add up to the whole's."""


class Emergencies:
    """The emergency patients of one ICU, and the elective ones who come without a request: a
    Poisson number each day, at the weekday's rate."""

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
        everyone = hospital.specialties + hospital.unscheduled
        self._unrequested = together(s.unrequested for s in everyone if s.icu == icu.name)
        self._rng = generator(seed, Stream.UNREQUESTED, hospital.icus.index(icu))
        self._census = Census()

    def occupancy(self, weeks: int) -> NDArray[np.float32]:
        """On each day of the next weeks."""
        for rates, rng, stays in self._sources:
            days = _arrivals(rates, weeks, rng)
            self._census.admit(days, stays.nights(len(days))[0])
        days, chances = _arrivals(self._unrequested.rate, weeks, self._rng), self._unrequested.stays
        self._census.admit(days, self._rng.choice(len(chances), len(days), p=chances))
        occupancy: NDArray[np.float32] = self._census.close(7 * weeks)[OCCUPANCY]
        return occupancy


def _arrivals(
    rates: NDArray[np.float64], weeks: int, rng: np.random.Generator
) -> NDArray[np.int64]:
    """Emergencies are few, so it is quicker to scatter their total than to draw each day."""
    weekdays = np.repeat(np.arange(7), rng.poisson(rates * weeks))
    return 7 * rng.integers(weeks, size=len(weekdays)) + weekdays


class BedTally:
    """Counts the days at each occupancy, so that memory does not grow with the weeks."""

    def __init__(self, beds: int | None, cycle_weeks: int = 1) -> None:
        self._beds = beds
        self._days = np.zeros((0, cycle_weeks, 7), dtype=np.int64)
        """Axes: (occupancy, week of the cycle, weekday)."""
        self._found_full = np.zeros(cycle_weeks)

    def add(self, electives: NDArray[np.float32], emergencies: NDArray[np.float32]) -> None:
        """Whole weeks from a cycle's start: elective flows by (flow, day), and the emergencies'
        occupancy."""
        occupancy = (electives[OCCUPANCY] + emergencies).astype(np.int64)
        levels, length = max(len(self._days), occupancy.max() + 1), 7 * len(self._found_full)
        day = np.arange(len(occupancy)) % length
        days = np.bincount(length * occupancy + day, minlength=length * levels)
        days = days.reshape(levels, -1, 7)
        days[: len(self._days)] += self._days
        self._days = days
        if self._beds is not None:
            # The day's electives come last: after its discharges, and after its emergencies.
            full = np.clip(occupancy - self._beds, 0, electives[ADMISSIONS])
            self._found_full += np.bincount(day // 7, full, len(self._found_full))

    def risk(self) -> BedRisk:
        weeks = zip(self._days.swapaxes(0, 1), self._found_full, strict=True)
        by_week = [self._risk(days, full) for days, full in weeks if days.any()]
        return replace(self._risk(self._days.sum(axis=1), self._found_full.sum()), by_week=by_week)

    def _risk(self, days: NDArray[np.int64], found_full: float) -> BedRisk:
        weeks = int(days[:, 0].sum())
        at_most = days.cumsum(axis=0)
        above = full = None
        if self._beds is not None:
            above = int(days[self._beds + 1 :].sum()) / (7 * weeks)
            full = float(found_full) * DAYS_PER_YEAR / int(self._days.sum())
        return BedRisk(
            beds=self._beds,
            mean=(np.arange(len(days)) @ days / weeks).tolist(),
            quantiles={
                str(p): (100 * at_most < p * weeks).sum(axis=0).astype(float).tolist()
                for p in PERCENTILES
            },
            share_of_days_above_beds=above,
            electives_finding_it_full_per_year=full,
        )
