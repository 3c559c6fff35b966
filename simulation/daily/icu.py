"""One ICU's beds, in all chains at once."""

import numpy as np
from numpy.typing import NDArray

from simulation.daily.in_bed import InBed
from simulation.daily.patients import Patients
from simulation.daily.turns import Counts, Ints, numbered, served
from simulation.demand import Stream, generator


class Icu:
    """Several plans run side by side, each on its own copy of the patients' chains."""

    def __init__(self, patients: Patients, index: int, plans: int) -> None:
        hospital = patients.hospital
        self.unit, self.unplanned = hospital.icus[index], patients.icus[index]
        self._names = [s.name for s in hospital.specialties if s.icu == self.unit.name]
        rows = np.flatnonzero([s.icu == self.unit.name for s in hospital.specialties])
        self.rows = slice(None) if len(rows) == len(hospital.specialties) else rows
        self._plans, self._chains = plans, plans * patients.span.chains
        self._first_states = patients.first_states
        self._next_case = np.tile(patients.first_case[self.rows], plans)
        self._in_bed = InBed(patients.states, self._chains)
        self._lots = generator(patients.seed, Stream.CANCELLATIONS, index)
        self._coming: dict[int, NDArray[np.float64]] = {}
        self.planned = np.zeros((patients.days, self._chains), dtype=np.int16)
        """The planned patients at each midnight. Axes: (day, chain)."""

    def next_morning(self) -> None:
        self._in_bed.next_morning()

    def admit(self, day: int, booked: Counts) -> Counts:
        """Who of today's booked patients get a bed, in random order."""
        operated = booked
        if (beds := self.unit.planned_beds) is not None:
            taken = self._in_bed.count().reshape(self._plans, -1)
            free = beds - self.unplanned.in_the_morning[day] - taken
            operated = served(booked, free.ravel(), self._by_lot)
        cell, turn = numbered(operated.ravel())
        states = self._first_states.take(self._next_case.take(cell) + turn)
        self._in_bed.admit(cell - cell // self._chains * self._chains, states)
        self._next_case += operated
        return operated

    def count(self, day: int) -> None:
        self.planned[day] = self._in_bed.count()

    def expected(
        self, today: int, ahead: int, notice: int, booked: dict[int, Counts]
    ) -> NDArray[np.float64]:
        """The expected occupancy so many days ahead, from all specialties' bookings by day.

        This is `standby.expected_occupancy` for all chains. Axes: (plan, chain).
        """
        expected = self._in_bed.staying(ahead)
        for day, patients in booked.items():
            # Not `@`, which would wake BLAS's threads for next to nothing.
            chances = self._chances_of_coming(today + ahead - day)
            expected += np.einsum("s,sc->c", chances, patients[self.rows])
        return expected.reshape(self._plans, -1) + self.unplanned.expected(notice)[today, ahead]

    def _chances_of_coming(self, before: int) -> NDArray[np.float64]:
        if before not in self._coming:
            chance = self.unplanned.chances.of_coming
            self._coming[before] = np.array(
                [chance(n, before) if before else 1.0 for n in self._names]
            )
        return self._coming[before]

    def _by_lot(self, row: Ints, chain: Ints, turn: Ints) -> Ints:
        return (self._lots.bit_generator.random_raw(len(row)) >> 32).astype(np.int64)
