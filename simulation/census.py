"""Counts who comes, stays and leaves in one unit, day by day."""

import numpy as np
from numpy.typing import NDArray

from simulation.workload import ADMISSIONS, DISCHARGES, OCCUPANCY

Counts = NDArray[np.int64]


def each_patients_day(per_day: Counts) -> Counts:
    """[2, 0, 1] patients per day are patients on days [0, 0, 2]."""
    return np.repeat(np.arange(len(per_day)), per_day)


class Census:
    """Days count from the first one not yet closed. Stays run on past the days that are closed."""

    def __init__(self) -> None:
        self._admissions = np.zeros(0, dtype=np.int64)
        self._discharges = np.zeros(0, dtype=np.int64)
        self._present = 0

    def admit(self, days: Counts, nights: Counts) -> None:
        """Patients on the given days. A stay of no night causes no work."""
        stay = nights > 0
        days, nights = days[stay], nights[stay]
        self._add(np.bincount(days), np.bincount(days + nights))

    def admit_in_order(self, per_day: Counts, nights: Counts) -> None:
        """Like `admit`, but quicker: so many patients on each day, with their nights in order."""
        days = each_patients_day(per_day)
        if not nights.all():
            day_cases = np.bincount(days[np.flatnonzero(nights == 0)])
            self._add(-day_cases, -day_cases)
        days += nights
        self._add(per_day, np.bincount(days))

    def close(self, days: int) -> NDArray[np.float32]:
        """The flows of the next days, which must have all their patients. Axes: (flow, day)."""
        self._add(*np.zeros((2, days), dtype=np.int64))
        admissions, self._admissions = np.split(self._admissions, [days])
        discharges, self._discharges = np.split(self._discharges, [days])
        change = admissions - discharges
        change[0] += self._present
        flows = np.empty((3, days), dtype=np.float32)
        flows[ADMISSIONS], flows[DISCHARGES] = admissions, discharges
        flows[OCCUPANCY] = np.cumsum(change)
        self._present = int(flows[OCCUPANCY, -1])
        return flows

    def _add(self, admissions: Counts, discharges: Counts) -> None:
        self._admissions = _padded_sum(self._admissions, admissions)
        self._discharges = _padded_sum(self._discharges, discharges)


def by_weekday(flows: NDArray[np.float32]) -> NDArray[np.float32]:
    """From axes (flow, day), starting on a Monday, to (flow, weekday, week)."""
    return np.ascontiguousarray(flows.reshape(3, -1, 7).swapaxes(1, 2))


def _padded_sum(total: Counts, more: Counts) -> Counts:
    if len(more) > len(total):
        total, more = more.copy(), total
    total[: len(more)] += more
    return total
