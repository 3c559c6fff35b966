"""The patients of many independent chains of days, drawn before any plan meets them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from simulation.daily.in_bed import InBed, StayStates
from simulation.daily.standby import Chances, days_fixed
from simulation.demand import Demand, Stream, generator, possible_counts
from simulation.hospital import Hospital, Table, Unplanned
from simulation.theatre import take_places

WARM_UP_WEEKS, WEEKS_PER_CHAIN = 52, 100
MANY_WEEKS, LONG_WARM_UP_WEEKS, WEEKS_PER_LONG_CHAIN = 25_000, 104, 150
"""A list with few places to spare is still some per cent short in its second year. Fewer weeks
are too rough to show that."""
FEWEST_CHAINS = 20
STRATA = 4096
BOOKED_AHEAD_DAYS = 21
"""Beyond the longest notice."""


@dataclass(frozen=True)
class Span:
    """How many chains run, and for how many cycles."""

    chains: int
    warm_up: int
    counted: int

    @classmethod
    def of(
        cls,
        hospital: Hospital,
        weeks: int,
        *,
        per_chain: int | None = None,
        warm_up: int | None = None,
    ) -> "Span":
        """At least so many weeks."""
        cycle, many = hospital.schedule.weeks, weeks >= MANY_WEEKS
        per_chain = per_chain or (WEEKS_PER_LONG_CHAIN if many else WEEKS_PER_CHAIN)
        warm_up = warm_up or (LONG_WARM_UP_WEEKS if many else WARM_UP_WEEKS)
        chains = max(math.ceil(weeks / per_chain), FEWEST_CHAINS)
        return cls(chains, math.ceil(warm_up / cycle), math.ceil(weeks / chains / cycle))


def evenly(rng: np.random.Generator, count: int) -> NDArray[np.float64]:
    """Uniform numbers, of which each `STRATA` in a row cover 0 to 1 evenly.

    A sample with a few long stays too many would cancel noticeably more. Within one chain, the
    numbers are as good as independent.
    """
    strata = rng.permuted(np.tile(np.arange(STRATA, dtype=float), (-(-count // STRATA), 1)), axis=1)
    strata += rng.random((len(strata), 1), dtype=np.float32)
    return np.asarray(strata.ravel()[:count] / STRATA)


class Patients:
    """All plans with the same blocks meet the same wishes. All plans meet the same unplanned
    patients, and a specialty's n-th operation has the same stay under each."""

    def __init__(
        self, hospital: Hospital, total: Table, demand: Demand, span: Span, seed: int
    ) -> None:
        self.hospital, self.total, self.span, self.seed = hospital, total, span, seed
        self.first_day = span.warm_up * hospital.cycle_days
        self.days = self.first_day + span.counted * hospital.cycle_days
        self.wishes = self._wishes(demand)
        """Axes: (day, specialty, chain)."""
        wished = self.wishes.sum(axis=0, dtype=np.int64)
        self.first_case = (wished.cumsum() - wished.ravel()).reshape(wished.shape)
        """Where in `cases` each (specialty, chain) starts."""
        self.cases = np.concatenate([self._cases(row, each) for row, each in enumerate(wished)])
        """Rows of all specialties' `icu_stays`, one specialty after the other."""
        self.icus = [IcuPatients(self, index, icu.name) for index, icu in enumerate(hospital.icus)]

    def _wishes(self, demand: Demand) -> NDArray[np.int16]:
        hospital, chains = self.hospital, self.span.chains
        days = hospital.cycle_days
        cycles = math.ceil((self.days + BOOKED_AHEAD_DAYS) / days)
        repeated = evenly(generator(self.seed, Stream.CYCLES), cycles * chains)
        wishes = np.zeros((cycles, days, len(hospital.specialties), chains), dtype=np.int16)
        for row, specialty in enumerate(hospital.specialties):
            if not specialty.icu_patients_per_cycle:
                continue
            counts = possible_counts(specialty, demand)[:, 0]
            cycle = (repeated * len(counts)).astype(np.intp)
            if demand == Demand.OBSERVED and specialty.keeps_habits(self.total[row]):
                by_day = specialty.icu_days.T.take(cycle, axis=1)
            else:
                rounding = generator(self.seed, Stream.ROUNDING, row).random(len(cycle))
                by_day = self._in_random_places(row, (counts[cycle] + rounding).astype(np.int64))
            wishes[:, :, row] = by_day.reshape(days, cycles, chains).swapaxes(0, 1)
        return wishes.reshape(cycles * days, -1, chains)

    def _in_random_places(self, row: int, patients: NDArray[np.int64]) -> NDArray[np.int64]:
        """Axes: (day, cycle). Two wish for the same place only once all are wished for."""
        places = self.total[row, :, None]
        if not places.any():
            places = np.arange(len(places))[:, None] == 0
        rounds, rest = np.divmod(patients, places.sum())
        rng = generator(self.seed, Stream.ICU_DAYS, row)
        return np.asarray(rounds * places + take_places(rng, rest, places.astype(np.int64)))

    def _cases(self, row: int, wished: NDArray[np.int64]) -> NDArray[np.int32]:
        stays = [len(specialty.icu_stays) for specialty in self.hospital.specialties]
        # Drawn turn by turn, so that a chain's stays do not depend on how many the others need.
        turns = (int(wished.max()), len(wished))
        rng = generator(self.seed, Stream.ICU_STAYS, row)
        cases = (evenly(rng, math.prod(turns)) * stays[row]).astype(np.int32).reshape(turns)
        return np.asarray(cases.T[np.arange(turns[0]) < wished[:, None]] + sum(stays[:row]))

    @cached_property
    def states(self) -> StayStates:
        """Of the planned patients."""
        chances = {
            icu.name: own.chances for icu, own in zip(self.hospital.icus, self.icus, strict=True)
        }
        specialties = self.hospital.specialties
        return StayStates([(chances[s.icu], s.name, s.icu_stays[:, 0]) for s in specialties])

    @cached_property
    def first_states(self) -> NDArray[np.int32]:
        """For each of `cases`."""
        return self.states.first.astype(np.int32).take(self.cases)


class IcuPatients:
    """One ICU's unplanned patients. All are admitted, so no plan changes anything about them."""

    def __init__(self, patients: Patients, index: int, name: str) -> None:
        self.chances = Chances.of(patients.hospital, name)
        self._days, self._chains = patients.days, patients.span.chains
        rng = generator(patients.seed, Stream.EMERGENCIES, index)
        self._draw(patients.hospital.unplanned_in(name), rng)
        self._expected: dict[int, dict[tuple[int, int], NDArray[np.float64]]] = {}

    def _draw(self, unplanned: Unplanned, rng: np.random.Generator) -> None:
        days, chains = self._days, self._chains
        counts = rng.poisson(np.resize(unplanned.rate, days)[:, None], (days, chains)).ravel()
        self.per_day = counts.reshape(days, chains).astype(np.int16)
        self.arrivals = np.arange(days * chains, dtype=np.int32).repeat(counts)
        """Each patient's day × chains + chain, in order of arrival."""
        limits = unplanned.stays.cumsum()[:-1]
        self.nights = np.searchsorted(limits, evenly(rng, len(self.arrivals)), side="right")
        in_bed = self.nights > 0
        coming = np.bincount(self.arrivals[in_bed], minlength=days * chains)
        leaving = (self.arrivals + chains * self.nights)[in_bed]
        change = coming - np.bincount(leaving[leaving < days * chains], minlength=days * chains)
        self.at_midnight = change.reshape(days, chains).cumsum(axis=0, dtype=np.int32)
        self.in_the_morning = self.at_midnight - coming.reshape(days, chains).astype(np.int32)
        """Both have axes (day, chain)."""
        earlier_days = (coming.cumsum() - coming).take(self.arrivals)
        before = in_bed.cumsum() - in_bed - earlier_days
        self.find = (self.in_the_morning.take(self.arrivals) + before).astype(np.int32)
        """How many beds each patient finds taken by unplanned patients."""

    def expected(self, notice: int) -> dict[tuple[int, int], NDArray[np.float64]]:
        """Their part of the expected occupancy, by the day on which a list is fixed and the days
        ahead. Axes: (chain,)."""
        if notice not in self._expected:
            self._expected[notice] = self._look_ahead(days_fixed(notice))
        return self._expected[notice]

    def _look_ahead(self, fixed: list[list[int]]) -> dict[tuple[int, int], NDArray[np.float64]]:
        lengths = np.arange(self.nights.max(initial=0) + 1)
        seen = lengths * (np.bincount(self.nights, minlength=1) > 0)
        states = StayStates([(self.chances, None, seen)])
        present, expected = InBed(states, self._chains), {}
        first, chain = states.first.take(self.nights), self.arrivals % self._chains
        starts = np.searchsorted(self.arrivals, np.arange(self._days + 1) * self._chains).tolist()
        to_come = {
            (weekday, ahead): self.chances.unplanned_to_come(weekday, ahead)
            for weekday in range(7)
            for ahead in fixed[weekday]
        }
        for day in range(self._days):
            present.next_morning()
            for ahead in fixed[day % 7]:
                expected[day, ahead] = present.staying(ahead) + to_come[day % 7, ahead]
            today = slice(starts[day], starts[day + 1])
            present.admit(chain[today], first[today])
        return expected
