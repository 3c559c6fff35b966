"""Keeps the search from relieving the ICU at the wards' expense."""

import numpy as np
from numpy.typing import NDArray

from simulation.census import by_weekday
from simulation.demand import Demand
from simulation.expected import expected_patients, flows_per_patient
from simulation.hospital import Hospital, Places, Table
from simulation.simulator import daily_flows, simulate
from simulation.statistics import batch_means, margin
from simulation.workload import PeakRule

ALLOWED_RISE = 0.01
CHECKED_WEEKS = 6000
ESTIMATED_WEEKS = 256


class WardGuard:
    """The wards' summed peak may end 1% above the present one, or at the start's if that is more.

    Simulating the wards for every move would be too slow. An estimate steers the search: the
    table's expected load, plus the ups and downs of some weeks simulated under the start. A real
    simulation has the last word, and corrects the estimate.
    """

    def __init__(self, hospital: Hospital, start: Table, demand: Demand, seed: int) -> None:
        self._hospital, self._demand, self._seed = hospital, demand, seed
        self._total = hospital.places().total
        self._flows = flows_per_patient(hospital)
        self._wards = {
            index: [row for row, s in enumerate(hospital.specialties) if s.ward == unit.name]
            for index, unit in enumerate(hospital.units)
            if not unit.is_icu
        }
        self._rules = [PeakRule(unit.staffing, hospital.weights) for unit in hospital.units]
        self._estimates: dict[tuple[int, bytes], float] = {}
        self._totals: dict[bytes, float] = {}
        self._confirmed = {start.tobytes()}

        places = Places(self._total, start)
        *_, stretch = daily_flows(hospital, places, demand, ESTIMATED_WEEKS, seed, wards=True)
        self._noise = {}
        for index in self._wards:
            flows = stretch.flows[hospital.units[index].name].reshape(3, -1, hospital.cycle_days)
            self._noise[index] = flows - flows.mean(axis=1, keepdims=True)

        at_start, present = self._simulated(start), self._simulated(self._total)
        ceiling = max((1 + ALLOWED_RISE) * present.mean(), at_start.mean())
        # The weeks that are reported are other weeks than these, so leave room for chance.
        chance = margin(batch_means(at_start - present, hospital.schedule.weeks))
        self._aim, self._ceiling = float(ceiling - 2 * chance), float(ceiling - 1.5 * chance)
        self._correction = float(at_start.mean()) - self._estimate(start)

    def excess(self, table: Table) -> float:
        """An estimate of how far the wards would be above what is allowed."""
        if table.tobytes() in self._confirmed:
            return 0.0
        return max(self._estimate(table) + self._correction - self._aim, 0.0)

    def confirms(self, table: Table) -> bool:
        """Whether the simulation finds the table allowed. Later estimates learn from it."""
        if table.tobytes() not in self._confirmed:
            simulated = float(self._simulated(table).mean())
            self._correction = simulated - self._estimate(table)
            if simulated <= self._ceiling:
                self._confirmed.add(table.tobytes())
        return table.tobytes() in self._confirmed

    def _simulated(self, table: Table) -> NDArray[np.float64]:
        places = Places(self._total, table)
        peaks = simulate(
            self._hospital, places, demand=self._demand, weeks=CHECKED_WEEKS, seed=self._seed
        ).peaks
        return peaks["ward_nurses"] + peaks["ward_physicians"]

    def _estimate(self, table: Table) -> float:
        if (known := self._totals.get(table.tobytes())) is not None:
            return known
        total = 0.0
        for ward, rows in self._wards.items():
            key = (ward, table[rows].tobytes())
            if key not in self._estimates:
                patients = expected_patients(self._hospital, Places(self._total, table))[:, rows]
                mean = np.tensordot(patients, self._flows[..., ward, :, :][:, rows], axes=3)
                flows = self._noise[ward] + mean[:, None].astype(np.float32)
                peaks = self._rules[ward](by_weekday(flows.reshape(3, -1)))
                self._estimates[key] = float(peaks.sum(axis=0).mean())
            total += self._estimates[key]
        self._totals[table.tobytes()] = total
        return total
