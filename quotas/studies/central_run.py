"""Simulates the ICUs under a central planner, on the patients that `simulate` draws."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from quotas.search.whole_terms import WholeTerms
from quotas.studies.central_planner import CentralPlanner
from quotas.studies.outlook import Ints
from simulation.census import Census, by_weekday, each_patients_day
from simulation.demand import Arrivals, Demand, Stream, generator
from simulation.hospital import Hospital
from simulation.settings import Unit
from simulation.simulator import warm_up_cycles
from simulation.theatre import StayDraws
from simulation.workload import PeakRule


def planned_peaks(
    hospital: Hospital, weeks: int, seed: int, progress: Callable[[float], None]
) -> NDArray[np.float64]:
    """Each week's ICU peak, after the warm-up. The present places must be enough."""
    warm_up = warm_up_cycles(hospital)
    cycles = warm_up + math.ceil(weeks / hospital.schedule.weeks)
    arrivals = Arrivals(hospital, Demand.STEADY, seed).draw(cycles)[:, 0]
    busy = {specialty.icu for specialty in hospital.specialties if specialty.icu_patients_per_cycle}
    icus = [_PlannedIcu(hospital, icu, seed) for icu in hospital.icus if icu.name in busy]
    peaks = []
    for cycle, counts in enumerate(arrivals.T):
        peaks.append(np.sum([icu.next_cycle(counts) for icu in icus], axis=0))
        progress((cycle + 1) / cycles)
    return np.concatenate(peaks[warm_up:])[:weeks]


class _PlannedIcu:
    """ICUs share neither patients nor places, so each is planned on its own."""

    def __init__(self, hospital: Hospital, icu: Unit, seed: int) -> None:
        own = {
            row: specialty
            for row, specialty in enumerate(hospital.specialties)
            if specialty.icu == icu.name and specialty.icu_patients_per_cycle
        }
        self._rows, self._days = list(own), hospital.cycle_days
        self._stays = [
            StayDraws(specialty.icu_stays, generator(seed, Stream.ICU_STAYS, row))
            for row, specialty in own.items()
        ]
        self._planner = CentralPlanner(
            list(own.values()),
            hospital.places().total[self._rows],
            WholeTerms.of(hospital, icu),
            generator(seed, Stream.PLANNER, self._rows[0]),
        )
        self._rule, self._census = PeakRule(icu.staffing, hospital.weights), Census()
        self._present = np.zeros((3, 0), dtype=np.int64)
        """Axes: ([specialty, day of surgery, nights], patient). Day 0 starts the next cycle."""

    def next_cycle(self, counts: Ints) -> NDArray[np.float64]:
        """The peaks of its weeks. The stays are drawn only once the days are fixed."""
        counts = counts[self._rows]
        table = self._planner.plan(counts, self._present[0], -self._present[1])
        days = each_patients_day(table.ravel()) % self._days
        nights = np.concatenate(
            [stays.nights(count)[0] for stays, count in zip(self._stays, counts, strict=True)]
        )
        self._census.admit(days, nights)
        patients = np.c_[self._present, [np.repeat(np.arange(len(counts)), counts), days, nights]]
        patients[1] -= self._days
        self._present = patients[:, patients[1] + patients[2] >= 0]
        peaks: NDArray[np.float64] = self._rule(by_weekday(self._census.close(self._days)))
        return np.asarray(peaks.sum(axis=0))
