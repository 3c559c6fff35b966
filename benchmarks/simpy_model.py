"""The simulator's process as one would first write it: a SimPy process for each patient."""

import random
from collections import defaultdict
from collections.abc import Iterator

import simpy

from simulation import Hospital, Places, Specialty, Unit
from simulation.simulator import warm_up_cycles


class Model:
    """Under observed demand. Patients move at midnight, and are counted at noon."""

    def __init__(self, hospital: Hospital, places: Places, seed: int) -> None:
        self.hospital, self.random = hospital, random.Random(seed)
        self.env = simpy.Environment()
        self.present: dict[str, int] = defaultdict(int)
        self.admitted: dict[str, int] = defaultdict(int)
        self.discharged: dict[str, int] = defaultdict(int)
        self.peaks: dict[str, list[float]] = defaultdict(list)
        self.env.process(self.book(places))
        self.env.process(self.count())

    def mean_peaks(self, weeks: int) -> dict[str, float]:
        """The mean weekly peak of all ICUs, and of all units."""
        warm_up = warm_up_cycles(self.hospital) * self.hospital.schedule.weeks
        self.env.run(until=7 * (warm_up + weeks))
        means = {name: sum(peaks[warm_up:]) / weeks for name, peaks in self.peaks.items()}
        icus = sum(means[icu.name] for icu in self.hospital.icus)
        return {"icu": icus, "total": sum(means.values())}

    def book(self, places: Places) -> Iterator[simpy.Event]:
        theatres = [
            Theatre(specialty, total.tolist(), icu.tolist())
            for specialty, total, icu in zip(
                self.hospital.specialties, places.total, places.icu, strict=True
            )
        ]
        while True:
            cycle = self.random.randrange(len(theatres[0].counts))
            for theatre in theatres:
                for day, stays in theatre.operations(cycle, self.random):
                    self.env.process(self.patient(theatre.specialty, day, *stays))
            yield self.env.timeout(self.hospital.cycle_days)

    def patient(
        self, specialty: Specialty, day: int, icu_nights: int, ward_nights: int
    ) -> Iterator[simpy.Event]:
        yield self.env.timeout(day)
        for unit, nights in ((specialty.icu, icu_nights), (specialty.ward, ward_nights)):
            if nights:
                self.admitted[unit] += 1
                self.present[unit] += 1
                yield self.env.timeout(nights)
                self.present[unit] -= 1
                self.discharged[unit] += 1

    def count(self) -> Iterator[simpy.Event]:
        yield self.env.timeout(0.5)
        week = defaultdict(list)
        while True:
            weekday = int(self.env.now) % 7
            for unit in self.hospital.units:
                week[unit.name].append(self.workloads(unit, weekday))
                if weekday == 6:
                    by_shift = zip(*week.pop(unit.name), strict=True)
                    self.peaks[unit.name].append(sum(map(max, by_shift)))
            self.admitted.clear()
            self.discharged.clear()
            yield self.env.timeout(1)

    def workloads(self, unit: Unit, weekday: int) -> list[float]:
        """Nurses and then physicians in each shift, weighted."""
        staffing, weights, present = unit.staffing, self.hospital.weights, self.present[unit.name]
        hours = [routine * present for routine in staffing.routine_hours[weekday]]
        hours[0] += staffing.admission_hours * self.admitted[unit.name]
        hours[0] += staffing.discharge_hours * self.discharged[unit.name]
        shifts = zip(hours, staffing.shift_hours[weekday], strict=True)
        nurses = [weights.nurses * present / ratio for ratio in staffing.patients_per_nurse]
        return nurses + [weights.physicians * work / length for work, length in shifts]


class Theatre:
    def __init__(self, specialty: Specialty, total: list[int], icu: list[int]) -> None:
        self.specialty = specialty
        self.counts = specialty.cycle_counts.astype(int).tolist()
        self.stays = specialty.icu_stays.tolist(), specialty.ward_stays.tolist()
        places = [(day, place) for day, count in enumerate(total) for place in range(count)]
        self.places = [(day, place) for day, place in places if place < icu[day]], places
        self.waiting = [0, 0]

    def operations(self, cycle: int, rng: random.Random) -> Iterator[tuple[int, list[int]]]:
        """The day and the stays of each ICU patient, and then of each ward patient."""
        taken: list[tuple[int, int]] = []
        for kind in range(2):
            free = [place for place in self.places[kind] if place not in taken]
            self.waiting[kind] += self.counts[cycle][kind]
            taken = rng.sample(free, min(self.waiting[kind], len(free)))
            self.waiting[kind] -= len(taken)
            for day, _ in taken:
                yield day, rng.choice(self.stays[kind])
