"""A planner who chooses the day of every ICU patient, knowing who is in the ICU already.

It lowers the cycle's expected peak by moving and swapping patients. It also counts what their
stays will cost in later cycles, or it would pile the long stays up on Fridays.
"""

import math
from collections.abc import Sequence

import numpy as np

from quotas.search.whole_terms import Load, WholeTerms
from quotas.studies.outlook import SCENARIOS, Floats, Ints, Outlook
from simulation.hospital import Specialty, Table

STEPS_TRIED = 64
"""Of moves, and again of swaps: those that look best at the days' prices."""


class CentralPlanner:
    """For the specialties of one ICU, under steady demand that fits into their `places`."""

    def __init__(
        self,
        specialties: Sequence[Specialty],
        places: Table,
        terms: WholeTerms,
        rng: np.random.Generator,
    ) -> None:
        most = [math.ceil(specialty.icu_patients_per_cycle) for specialty in specialties]
        self._rows = np.repeat(np.arange(len(most)), most)
        self._ranks = np.concatenate([np.arange(count) for count in most])
        self._places, self._factors = places, terms.factors
        self._outlook = Outlook(specialties, self._rows, terms, places.shape[1], rng)
        self._days = np.full(len(self._rows), -1)
        """Of each patient who may come; -1 if not in this cycle. One plan starts the next."""
        self._usual_prices = np.zeros((places.shape[1], len(terms.factors)))
        self._later_costs = np.zeros(places.shape)
        self._cycles = 0

    def plan(self, counts: Ints, resident_rows: Ints, nights_so_far: Ints) -> Table:
        """ICU patients by specialty and day, from each specialty's count and Sunday's census."""
        self._seat(counts)
        patients = np.flatnonzero(self._days >= 0)
        load = self._outlook.residents(resident_rows, nights_so_far)
        load += self._outlook.new_patients(patients, self._days[patients]).sum(0, load.dtype)
        while self._improve(load, prices := self._prices(load)):
            pass
        self._cycles += 1
        self._usual_prices += (prices - self._usual_prices) / self._cycles
        self._later_costs = np.tensordot(self._outlook.later, self._usual_prices, axes=2)
        return self._table()

    def _table(self) -> Table:
        table, seated = np.zeros_like(self._places), self._days >= 0
        np.add.at(table, (self._rows[seated], self._days[seated]), 1)
        return table

    def _seat(self, counts: Ints) -> None:
        """Patients whom the last cycle did not have start on the emptiest day with a place."""
        coming = self._ranks < counts[self._rows]
        self._days[~coming] = -1
        for patient in np.flatnonzero(coming & (self._days < 0)):
            table, row = self._table(), self._rows[patient]
            free = np.flatnonzero(table[row] < self._places[row])
            self._days[patient] = free[table.sum(axis=0)[free].argmin()]

    def _prices(self, load: Load) -> Floats:
        """What a little more load costs: the chance that the day is its week's peak, weighted.

        Axes: (day, term).
        """
        weeks = load.reshape(-1, 7, *load.shape[1:]) if load.size else load[None]
        highest = weeks == weeks.max(axis=1, keepdims=True)
        shares = highest / highest.sum(axis=1, keepdims=True, dtype=np.float32)
        prices: Floats = shares.mean(axis=3).reshape(load.shape[:2]) * self._factors
        return prices

    def _peaks(self, loads: Load) -> Floats:
        """The expected sum of the cycle's weekly peaks, for each of some loads."""
        count, days, terms, _ = loads.shape
        highest = loads.reshape(count, days // 7, 7, terms, SCENARIOS).max(axis=2)
        peaks: Floats = highest.sum(axis=(1, 3), dtype=np.int64) @ self._factors / SCENARIOS
        return peaks

    def _improve(self, load: Load, prices: Floats) -> bool:
        """Make the best move if it helps, or else the best swap. `load` follows."""
        table = self._table()
        seated = np.flatnonzero(self._days >= 0)
        # Patients of one specialty on one day are alike, so one stands for them all.
        cells = self._rows[seated] * table.shape[1] + self._days[seated]
        patients = seated[np.unique(cells, return_index=True)[1]]
        rows, days = self._rows[patients], self._days[patients]
        costs = (np.tensordot(self._outlook.now, prices, axes=2) + self._later_costs)[rows]
        own = np.arange(len(patients)), days
        moves = np.where((table < self._places)[rows], costs - costs[own][:, None], np.inf)
        moves[own] = np.inf
        swaps = moves[:, days] + moves[:, days].T
        swaps[rows[:, None] >= rows] = np.inf
        mover, target = _lowest(moves)
        pairs = _lowest(swaps)
        return self._take(load, patients[mover][None], target[None]) or self._take(
            load, patients[pairs], days[pairs[::-1]]
        )

    def _take(self, load: Load, patients: Ints, targets: Ints) -> bool:
        """Take the best of some steps, if it helps. Axes: (patient of the step, step)."""
        if not patients.size:
            return False
        rows, sources = self._rows[patients], self._days[patients]
        loads = self._outlook.new_patients(patients[0], targets[0])
        loads += load
        for who, days in zip(patients[1:], targets[1:], strict=True):
            loads += self._outlook.new_patients(who, days)
        for who, days in zip(patients, sources, strict=True):
            loads -= self._outlook.new_patients(who, days)
        later = (self._later_costs[rows, targets] - self._later_costs[rows, sources]).sum(axis=0)
        changes = self._peaks(loads) - self._peaks(load[None]) + later
        best = changes.argmin()
        if changes[best] > -1e-9:
            return False
        load[:], self._days[patients[:, best]] = loads[best], targets[:, best]
        return True


def _lowest(changes: Floats) -> Ints:
    """Where the lowest finite entries are. Axes: ([row, column], entry)."""
    order = np.argsort(changes, axis=None, kind="stable")[:STEPS_TRIED]
    return np.array(np.unravel_index(order[np.isfinite(changes.flat[order])], changes.shape))
