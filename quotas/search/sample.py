"""The simulated ICU peak of a quota table, made cheap to work out again after a small change.

Patients take their specialty's places at random, so all its places are alike. Each place can
therefore keep its own simulated patients, cycle after cycle, and moving the place to another day
only shifts their load in time. Two tables then differ by nothing but the places that were moved.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulation.demand import Arrivals, Demand, Stream, generator
from simulation.hospital import Hospital, Table
from simulation.simulator import warm_up_cycles
from simulation.theatre import StayDraws, take_places
from simulation.waiting import Queue
from simulation.workload import ADMISSIONS, DISCHARGES, OCCUPANCY, peak_terms

Load = NDArray[np.signedinteger]
"""Axes: (day of the cycle, term of the peak, cycle)."""

# Small whole numbers add several times faster than floats. The default hours are exact in 48ths.
RESOLUTION = 48
CACHE_BYTES = 40 * 2**20
# Work is counted in array entries. A call into NumPy costs about as much as this many.
WORK_PER_CALL = 20_000


class Move(NamedTuple):
    """One of a specialty's places goes to another day."""

    row: int
    source: int
    target: int


class Sample:
    """Simulated patients for every place."""

    def __init__(
        self, hospital: Hospital, places: Sequence[int], demand: Demand, weeks: int, seed: int
    ) -> None:
        self.days = hospital.cycle_days
        self.cycles = math.ceil(weeks / hospital.schedule.weeks)
        self.work = 0
        icus = [icu.name for icu in hospital.icus]
        self.icu_of = [icus.index(specialty.icu) for specialty in hospital.specialties]
        terms = [peak_terms(icu.staffing, hospital.weights) for icu in hospital.icus]
        self._shapes = [
            np.rint([RESOLUTION * shape for shape, _ in own]).reshape(-1, 3, 7) for own in terms
        ]
        self._factors = [np.array([factors.sum() for _, factors in own]) for own in terms]
        self._weekdays_alike = all((s == s[..., :1]).all() for s in self._shapes)
        self._type = _load_type(hospital)
        self._nights = _nights(hospital, places, demand, self.cycles, seed)
        size = 2 * self.days * self.cycles * max(map(len, terms)) * np.dtype(self._type).itemsize
        self._loads = lru_cache(CACHE_BYTES // max(size, 1))(self._two_cycles_of_load)

    def __enter__(self) -> "Sample":
        return self

    def __exit__(self, *_: object) -> None:
        self._loads.cache_clear()  # it refers back to the sample, so nothing else frees it soon

    def empty_loads(self) -> list[Load]:
        """One for each ICU."""
        return [np.zeros((self.days, len(f), self.cycles), self._type) for f in self._factors]

    def load(self, row: int, place: int, day: int) -> Load:
        """What the patients of one place add to their ICU, when it lies on that day."""
        both = self._loads(row, place, 0 if self._weekdays_alike else day % 7)
        self.work += both.size // 2 + WORK_PER_CALL
        return both[self.days - day : 2 * self.days - day]

    def peak(self, icu: int, load: Load) -> float:
        """The mean weekly peak."""
        weeks = self.days // 7
        highest = load.reshape(weeks, 7, *load.shape[1:]).max(axis=1)
        self.work += 2 * load.size + 4 * WORK_PER_CALL
        total = highest.sum(axis=(0, 2), dtype=np.int64) @ self._factors[icu]
        return float(total) / (RESOLUTION * weeks * self.cycles)

    def _two_cycles_of_load(self, row: int, place: int, weekday: int) -> Load:
        """From a cycle before the day of surgery to a cycle after, so that a shift is a slice."""
        flows = _flows(self._nights[row][place], self.days, self._type)[..., -self.cycles - 1 :]
        shapes = self._shapes[self.icu_of[row]][..., (np.arange(self.days) + weekday) % 7]
        load = np.zeros((self.days, len(shapes), self.cycles + 1), self._type)
        for term, flow in zip(*np.nonzero(shapes.any(axis=2)), strict=True):
            load[:, term] += shapes[term, flow, :, None].astype(self._type) * flows[flow]
        self.work += 12 * load.size + 40 * WORK_PER_CALL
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

    def change(self, moves: Sequence[Move]) -> float:
        """By how much the moves would change the peak."""
        loads = self._moved(moves).items()
        return sum(self._sample.peak(icu, load) - self._peaks[icu] for icu, load in loads)

    def apply(self, moves: Sequence[Move]) -> None:
        for icu, load in self._moved(moves).items():
            self._loads[icu], self._peaks[icu] = load, self._sample.peak(icu, load)
        for row, source, target in moves:
            self._places[row][target].append(self._places[row][source].pop())

    def _moved(self, moves: Sequence[Move]) -> dict[int, Load]:
        loads: dict[int, Load] = {}
        for row, source, target in moves:
            icu, place = self._sample.icu_of[row], self._places[row][source][-1]
            if icu in loads:
                loads[icu] += self._sample.load(row, place, target)
            else:
                loads[icu] = self._loads[icu] + self._sample.load(row, place, target)
            loads[icu] -= self._sample.load(row, place, source)
        return loads


def _load_type(hospital: Hospital) -> type[np.signedinteger]:
    """The smallest type with ample room for the fullest day."""
    beds = sum(
        specialty.icu_patients_per_cycle * (specialty.icu_stays[:, 0].mean() / 7 + 1)
        for specialty in hospital.specialties
        if len(specialty.icu_stays)
    )
    return np.int16 if RESOLUTION * (2 * beds / hospital.schedule.weeks + 100) < 2**15 else np.int32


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


def _flows(nights: NDArray[np.int32], days: int, kind: type[np.signedinteger]) -> Load:
    """Of a place on the cycle's first day. Axes: (flow, day, cycle)."""
    cycles = len(nights)
    taken = np.flatnonzero(nights)
    later, day = np.divmod(nights[taken], days)
    cycle = taken + later
    flows = np.zeros((3, days, cycles), dtype=kind)
    flows[ADMISSIONS, 0, taken] = 1
    np.add.at(flows[DISCHARGES].ravel(), (day * cycles + cycle)[cycle < cycles], kind(1))
    change = flows[ADMISSIONS, 0] - flows[DISCHARGES].sum(axis=0, dtype=kind)
    present = (np.cumsum(change) - change + flows[ADMISSIONS, 0]).astype(kind)
    for today in range(days):
        present -= flows[DISCHARGES, today]
        flows[OCCUPANCY, today] = present
    return flows
