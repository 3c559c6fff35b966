"""The simulated ICU peak of a quota table, made cheap to work out again after a small change.

Patients take their specialty's places at random, so all its places are alike. Each place can
therefore keep its own simulated patients, cycle after cycle, and moving the place to another day
only shifts their load in time. Two tables then differ by nothing but the places that were moved.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from quotas.search.effort import Effort
from quotas.search.moves import Step
from quotas.search.whole_terms import Load, WholeTerms
from simulation.demand import Arrivals, Demand, Stream, generator
from simulation.hospital import Hospital, Table
from simulation.simulator import warm_up_cycles
from simulation.theatre import StayDraws, take_places
from simulation.waiting import Queue
from simulation.workload import ADMISSIONS, DISCHARGES, OCCUPANCY

CACHE_BYTES = 60 * 2**20


class Sample:
    """Simulated patients for every place. Loads have axes (day of the cycle, term, cycle)."""

    def __init__(
        self,
        hospital: Hospital,
        places: Sequence[int],
        demand: Demand,
        weeks: int,
        seed: int,
        effort: Effort,
    ) -> None:
        icus = [icu.name for icu in hospital.icus]
        self.icu_of = [icus.index(specialty.icu) for specialty in hospital.specialties]
        self._days, self._cycles = hospital.cycle_days, math.ceil(weeks / hospital.schedule.weeks)
        self._effort = effort
        self._terms = [WholeTerms.of(hospital, icu) for icu in hospital.icus]
        self._weekdays_alike = all(terms.weekdays_alike for terms in self._terms)
        self._nights = _nights(hospital, places, demand, self._cycles, seed)
        size = 2 * max(load.nbytes for load in self.empty_loads())
        self._loads = lru_cache(CACHE_BYTES // max(size, 1))(self._two_cycles_of_load)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._loads.cache_clear()  # it refers back to the sample, so nothing else frees it soon

    def empty_loads(self) -> list[Load]:
        """One for each ICU."""
        return [
            np.zeros((self._days, len(terms.factors), self._cycles), terms.shapes.dtype)
            for terms in self._terms
        ]

    def load(self, row: int, place: int, day: int) -> Load:
        """What the patients of one place add to their ICU, when it lies on that day."""
        both = self._loads(row, place, 0 if self._weekdays_alike else day % 7)
        self._effort.spend(both.size // 2, calls=1)
        return both[self._days - day : 2 * self._days - day]

    def peak(self, icu: int, load: Load) -> float:
        """The mean peak of the whole cycle. That of its weeks would reward filling only one."""
        self._effort.spend(2 * load.size, calls=4)
        total = load.max(axis=0).sum(axis=1, dtype=np.int64) @ self._terms[icu].factors
        return float(total) / self._cycles

    def _two_cycles_of_load(self, row: int, place: int, weekday: int) -> Load:
        """From a cycle before the day of surgery to a cycle after, so that a shift is a slice."""
        flows = _flows(self._nights[row][place], self._days)[..., -self._cycles - 1 :]
        load = self._terms[self.icu_of[row]].load(flows, weekday)
        self._effort.spend(12 * load.size, calls=40)
        return np.concatenate([load[..., :-1], load[..., 1:]])


class Trial:
    """A quota table laid over a sample."""

    def __init__(self, sample: Sample, table: Table) -> None:
        self._sample = sample
        self._places: list[list[list[int]]] = [[[] for _ in row] for row in table]
        """The places by specialty and day."""
        self._loads = sample.empty_loads()
        for row, quota in enumerate(table):
            for place, day in enumerate(np.repeat(np.arange(len(quota)), quota).tolist()):
                self._places[row][day].append(place)
                self._loads[sample.icu_of[row]] += sample.load(row, place, day)
        self._peaks = [sample.peak(icu, load) for icu, load in enumerate(self._loads)]

    @property
    def peak(self) -> float:
        return sum(self._peaks)

    def change(self, moves: Step) -> float:
        """By how much the moves would change the peak."""
        loads = self._moved(moves).items()
        return sum(self._sample.peak(icu, load) - self._peaks[icu] for icu, load in loads)

    def apply(self, moves: Step) -> None:
        for icu, load in self._moved(moves).items():
            self._loads[icu], self._peaks[icu] = load, self._sample.peak(icu, load)
        for row, source, target in moves:
            self._places[row][target].append(self._places[row][source].pop())

    def _moved(self, moves: Step) -> dict[int, Load]:
        loads: dict[int, Load] = {}
        for row, source, target in moves:
            icu, place = self._sample.icu_of[row], self._places[row][source][-1]
            if icu in loads:
                loads[icu] += self._sample.load(row, place, target)
            else:
                loads[icu] = self._loads[icu] + self._sample.load(row, place, target)
            loads[icu] -= self._sample.load(row, place, source)
        return loads


def _nights(
    hospital: Hospital, places: Sequence[int], demand: Demand, cycles: int, seed: int
) -> list[NDArray[np.int32]]:
    """For each specialty, the ICU nights by (place, cycle); 0 where the place stays empty."""
    cycles += warm_up_cycles(hospital) + 1
    arrivals = Arrivals(hospital, demand, seed).draw(cycles)[:, 0]
    nights = [np.zeros((count, cycles), dtype=np.int32) for count in places]
    for row, specialty in enumerate(hospital.specialties):
        served = Queue().serve(arrivals[row], places[row])
        if served.any():
            singly = np.ones((places[row], 1), dtype=np.int64)
            taken = take_places(generator(seed, Stream.ICU_DAYS, row), served, singly) > 0
            stays = StayDraws(specialty.icu_stays, generator(seed, Stream.ICU_STAYS, row))
            nights[row][taken] = stays.nights(int(served.sum()))[0]
    return nights


def _flows(nights: NDArray[np.int32], days: int) -> NDArray[np.int16]:
    """Of a place on the cycle's first day. Axes: (flow, day, cycle)."""
    cycles = len(nights)
    taken = np.flatnonzero(nights)
    later, day = np.divmod(nights[taken], days)
    cycle = taken + later
    flows = np.zeros((3, days, cycles), dtype=np.int16)
    flows[ADMISSIONS, 0, taken] = 1
    np.add.at(flows[DISCHARGES].ravel(), (day * cycles + cycle)[cycle < cycles], np.int16(1))
    change = flows[ADMISSIONS, 0] - flows[DISCHARGES].sum(axis=0, dtype=np.int16)
    present = (np.cumsum(change) - change + flows[ADMISSIONS, 0]).astype(np.int16)
    for today in range(days):
        present -= flows[DISCHARGES, today]
        flows[OCCUPANCY, today] = present
    return flows
