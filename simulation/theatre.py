"""Gives each specialty's patients their places and their stays."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simulation.demand import Stream, generator
from simulation.hospital import Places, Specialty, Stays
from simulation.waiting import Queue

Counts = NDArray[np.int64]


def take_places(rng: np.random.Generator, patients: Counts, free: Counts) -> Counts:
    """Each cycle's patients take free places uniformly at random, without replacement.

    `free` and the result have axes (day, cycle); `free` may have one column for all cycles.
    Going through the places in order, each is taken with the chance patients left ÷ places left.
    That is exact, and works on all cycles at once.
    """
    taken = np.zeros((len(free), len(patients)), dtype=np.int64)
    if not patients.any():
        return taken
    left = patients.astype(np.float32)
    places_left = free.sum(axis=0).astype(np.float32)
    *days, last_day = np.flatnonzero(free.any(axis=1))
    for day in days:
        today = free[day].astype(np.float32)
        ranks = np.arange(today.max(), dtype=np.float32)[:, None]
        draws = rng.random((len(ranks), len(left)), dtype=np.float32)
        draws *= places_left - ranks
        sure = int(today.min())
        np.copyto(draws[sure:], np.inf, where=ranks[sure:] >= today)
        before = left.copy()
        for draw in draws:
            left -= draw < left
        taken[day] = before - left
        places_left -= today
    taken[last_day] = left
    return taken


class StayDraws:
    """The stays of one patient after another."""

    def __init__(self, stays: Stays, rng: np.random.Generator) -> None:
        self._icu_nights, self._ward_nights = np.ascontiguousarray(stays.T)
        self._rng = rng

    def nights(self, patients: int) -> tuple[Counts, Counts]:
        """Nights in the ICU and on the ward, each pair from one case."""
        cases = self._cases(patients)
        return self._icu_nights.take(cases), self._ward_nights.take(cases)

    def ward_nights(self, patients: int) -> Counts:
        nights: Counts = self._ward_nights.take(self._cases(patients))
        return nights

    def _cases(self, patients: int) -> Counts:
        return self._rng.integers(len(self._icu_nights), size=patients)


class Theatre:
    """One specialty's places, with the patients who wait for them."""

    def __init__(self, specialty: Specialty, places: Places, row: int, seed: int) -> None:
        self.specialty = specialty
        self.icu_queue, self.ward_queue = Queue(), Queue()
        self._icu_stays = StayDraws(specialty.icu_stays, generator(seed, Stream.ICU_STAYS, row))
        self.ward_stays = StayDraws(specialty.ward_stays, generator(seed, Stream.WARD_STAYS, row))
        self._icu_places, self._all_places = places.icu[row, :, None], places.total[row, :, None]
        self._icu_days = generator(seed, Stream.ICU_DAYS, row)
        self._ward_days = generator(seed, Stream.WARD_DAYS, row)

    def place_icu_patients(self, arrivals: Counts) -> Counts:
        """From new patients by cycle to operations by (day, cycle)."""
        served = self.icu_queue.serve(arrivals, int(self._icu_places.sum()))
        return take_places(self._icu_days, served, self._icu_places)

    def icu_nights(self, patients: int) -> tuple[Counts, Counts]:
        """The nights in the ICU and on the ward of the ICU patients who were placed last."""
        return self._icu_stays.nights(patients)

    def place_ward_patients(self, arrivals: Counts, icu_operations: Counts) -> Counts:
        """The same for ward patients, in the places that the ICU patients left."""
        free = self._all_places - icu_operations
        served = self.ward_queue.serve(arrivals, free.sum(axis=0))
        return take_places(self._ward_days, served, free)


@dataclass(frozen=True, eq=False)
class Operations:
    """One specialty's ICU patients, as the day-by-day simulation operated on them."""

    per_day: NDArray[np.int16]
    """Axes: (day, cycle)."""
    stays: Stays
    """In order of operation."""


class RecordedTheatre(Theatre):
    """Repeats recorded ICU patients, for plans whose places open from day to day.

    The warm-up borrows the record's last cycles.
    """

    def __init__(
        self,
        specialty: Specialty,
        places: Places,
        row: int,
        seed: int,
        record: Operations,
        warm_up: int,
    ) -> None:
        super().__init__(specialty, places, row, seed)
        self._record, self._cycle = record, -warm_up
        self._patient = -int(self._cycles(warm_up).sum())

    def place_icu_patients(self, arrivals: Counts) -> Counts:
        operations = self._cycles(len(arrivals))
        self._cycle += len(arrivals)
        return operations

    def icu_nights(self, patients: int) -> tuple[Counts, Counts]:
        stays = self._record.stays.take(self._patient + np.arange(patients), axis=0, mode="wrap")
        self._patient += patients
        return stays[:, 0], stays[:, 1]

    def _cycles(self, count: int) -> Counts:
        cycles = self._cycle + np.arange(count)
        return self._record.per_day.take(cycles, axis=1, mode="wrap").astype(np.int64)
