"""The queue of patients who find no place in their cycle."""

import math

import numpy as np
from numpy.typing import NDArray

from simulation.demand import Demand, possible_counts
from simulation.hospital import Hospital, Places, Specialty


class Queue:
    """Patients who wait for a place, from one run of cycles to the next."""

    def __init__(self) -> None:
        self.waiting = 0

    def serve(
        self, arrivals: NDArray[np.int64], places: NDArray[np.int64] | int
    ) -> NDArray[np.int64]:
        """How many patients get a place in each cycle."""
        # Lindley's recursion, q = max(0, q + arrivals - places), in closed form.
        surplus = self.waiting + np.cumsum(arrivals - places)
        carried = surplus - np.minimum(np.minimum.accumulate(surplus), 0)
        served: NDArray[np.int64] = arrivals - np.diff(carried, prepend=self.waiting)
        self.waiting = int(carried[-1])
        return served


def mean_wait_days(specialty: Specialty, icu_places: int, cycle_days: int, demand: Demand) -> float:
    """The wait of ICU patients with so many places per cycle; infinite with too few.

    This is the value that the simulated queue settles at, free of sampling noise.
    """
    counts = possible_counts(specialty, demand)[:, :1]
    if _overflows(counts, icu_places):
        return math.inf
    if counts.max() <= icu_places:
        return 0.0
    return cycle_days * _mean_queue(counts[:, 0], icu_places) / specialty.icu_patients_per_cycle


def waits(hospital: Hospital, places: Places, demand: Demand) -> NDArray[np.float64]:
    """The wait of each specialty's ICU patients, in days."""
    return np.array(
        [
            mean_wait_days(specialty, int(row.sum()), hospital.cycle_days, demand)
            for specialty, row in zip(hospital.specialties, places.icu, strict=True)
        ]
    )


def too_few_places(hospital: Hospital, places: Places, demand: Demand) -> tuple[str, ...]:
    """The specialties whose ICU patients, or whose patients as a whole, queue without end."""
    short = []
    for specialty, icu, total in zip(hospital.specialties, places.icu, places.total, strict=True):
        counts = possible_counts(specialty, demand)
        if _overflows(counts[:, :1], icu.sum()) or _overflows(counts, total.sum()):
            short.append(specialty.name)
    return tuple(short)


def _overflows(counts: NDArray[np.float64], places: int) -> bool:
    """Places that only equal the mean are too few as well, unless demand never varies."""
    most = np.ceil(counts).sum(axis=1).max()
    return bool(most > places and counts.sum(axis=1).mean() > places - 1e-8)


def _mean_queue(counts: NDArray[np.float64], places: int) -> float:
    """The stationary mean of q = max(0, q + arrivals - places).

    With A(z) the generating function of the arrivals, it is the sum of 1 / (z - 1) over the
    roots of A(z) = z ** places outside the unit circle. There is one such root for each patient
    by which the fullest cycle exceeds the places.
    """
    below, up = np.divmod(counts, 1)
    values = np.concatenate([below, below + 1]).astype(np.int64)
    chances = np.bincount(values, np.concatenate([1 - up, up])) / len(counts)
    chances = np.trim_zeros(chances, "b")
    excess = len(chances) - 1 - places
    chances[places] -= 1
    # The running sum divides by (z - 1): that root lies too near the one that matters most.
    roots = np.roots(np.cumsum(np.trim_zeros(chances, "f")[::-1])[:-1])
    outside = roots[np.argsort(-np.abs(roots))[:excess]]
    return max(float((1 / (outside - 1)).sum().real), 0.0)
