"""The day-by-day rules as one would first write them: a SimPy process for each patient.

It shares no code with `simulation.daily`, so the tests also use it as a second opinion.
"""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import simpy

from simulation import Hospital, Places, Specialty, Unit

WARM_UP_WEEKS = 52
DISCHARGES, SURGERY, EVENING = 0.1, 0.2, 0.3


@dataclass(eq=False)
class Patient:
    specialty: str | None
    """`None` if unplanned."""
    nights: int
    wished: int = 0
    admitted: int = 0


class DailyModel:
    """Under observed demand, for specialties that keep their habits."""

    def __init__(
        self,
        hospital: Hospital,
        places: Places,
        release: str,
        levels: Mapping[str, float] | None = None,
        *,
        notice: int = 2,
        chance: float = 0.5,
        seed: int = 0,
    ) -> None:
        self.hospital, self.release, self.levels = hospital, release, levels or {}
        self.notice, self.chance, self.random = notice, chance, random.Random(seed)
        self.quota = dict(zip(hospital.names, places.icu.tolist(), strict=True))
        self.places = dict(zip(hospital.names, places.total.tolist(), strict=True))
        self.stays = {s.name: s.icu_stays[:, 0].tolist() for s in hospital.specialties}
        self.longer = {name: longer_than(Counter(nights)) for name, nights in self.stays.items()}
        self.lists: dict[str, list[Patient]] = defaultdict(list)
        self.history_cycles: dict[int, int] = {}
        self.counts: Counter[str] = Counter()
        self.env = simpy.Environment()
        for unit in hospital.icus:
            self.env.process(Icu(self, unit).days())

    def figures(self, weeks: int) -> dict[str, float]:
        self.env.run(until=7 * WARM_UP_WEEKS)
        self.counts.clear()
        self.env.run(until=7 * (WARM_UP_WEEKS + weeks))
        counts = self.counts
        booked = counts["cancelled"] + counts["operated"]
        return {
            "cancelled": counts["cancelled"] / booked,
            "short_notice": counts["extra"] / booked,
            "pooled_delay_days": counts["delay"] / counts["operated"],
            "on_wished_day": counts["as wished"] / counts["operated"],
            "unplanned_full": counts["full"] / max(counts["unplanned"], 1),
            "mean_beds": counts["bed days"] / (7 * weeks),
            "peak_beds": counts["peaks"] / weeks,
        }

    def wishes(self, specialty: Specialty, day: int) -> list[Patient]:
        cycle, cycle_day = divmod(day, self.hospital.cycle_days)
        if cycle not in self.history_cycles:
            self.history_cycles[cycle] = self.random.randrange(len(specialty.icu_days))
        count = specialty.icu_days[self.history_cycles[cycle], cycle_day]
        name = specialty.name
        return [Patient(name, self.random.choice(self.stays[name]), day) for _ in range(count)]

    def fixed_on(self, today: int) -> Iterator[int]:
        """The days from which `today` is so many working days back."""
        if today % 7 < 5:
            day, working_days = today, 0
            while working_days <= self.notice:
                working_days += day % 7 < 5
                day += 1
                if working_days == self.notice:
                    yield day


class Icu:
    def __init__(self, model: DailyModel, unit: Unit) -> None:
        self.model, self.env, self.random, self.unit = model, model.env, model.random, unit
        self.specialties = [s for s in model.hospital.specialties if s.icu == unit.name]
        unplanned = model.hospital.unplanned_in(unit.name)
        self.rates, self.chances = unplanned.rate.tolist(), unplanned.stays.tolist()
        self.longer = {None: longer_than(dict(enumerate(self.chances))), **model.longer}
        self.beds = unit.beds or math.inf
        self.present: list[Patient] = []
        self.booked: dict[int, list[Patient]] = defaultdict(list)

    def days(self) -> Iterator[simpy.Event]:
        week = []
        while True:
            today = round(self.env.now)
            yield self.env.timeout(SURGERY)
            self.operate(today)
            for day in self.model.fixed_on(today):
                self.fix(today, day)
            yield self.env.timeout(EVENING - SURGERY)
            yield from self.emergencies(today)
            week.append(len(self.present))
            if len(week) == 7:
                self.model.counts.update({"bed days": sum(week), "peaks": max(week)})
                week = []
            yield self.env.timeout(today + 1 - self.env.now)

    def admit(self, patient: Patient, today: int) -> None:
        if patient.nights:
            patient.admitted = today
            self.present.append(patient)
            self.env.process(self.stay(patient))

    def stay(self, patient: Patient) -> Iterator[simpy.Event]:
        yield self.env.timeout(patient.admitted + patient.nights + DISCHARGES - self.env.now)
        self.present.remove(patient)

    def operate(self, today: int) -> None:
        patients, counts = self.booked.pop(today, []), self.model.counts
        self.random.shuffle(patients)
        taken = len(self.present)
        for patient in patients:
            if taken < self.beds - self.unit.reserve:
                taken += 1
                counts["operated"] += 1
                counts["delay"] += today - patient.wished
                counts["as wished"] += today == patient.wished
                self.admit(patient, today)
            else:
                counts["cancelled"] += 1
                self.model.lists[str(patient.specialty)].append(patient)

    def emergencies(self, today: int) -> Iterator[simpy.Event]:
        """A Poisson process over the evening."""
        rate, span, end = self.rates[today % 7], 0.5, self.env.now + 0.5
        while rate and self.env.now + (gap := self.random.expovariate(rate / span)) < end:
            yield self.env.timeout(gap)
            self.model.counts["unplanned"] += 1
            self.model.counts["full"] += len(self.present) >= self.beds
            (nights,) = self.random.choices(range(len(self.chances)), self.chances)
            self.admit(Patient(None, nights), today)

    def fix(self, today: int, day: int) -> None:
        model, booked = self.model, self.booked[day]
        cycle_day, unused = day % model.hospital.cycle_days, 0
        for specialty in self.specialties:
            waiting, quota = model.lists[specialty.name], model.quota[specialty.name][cycle_day]
            waiting += model.wishes(specialty, day)
            booked += waiting[:quota]
            unused += max(quota - len(waiting), 0)
            del waiting[:quota]
        if model.release == "pool":
            self.give(unused, day)
        elif model.release == "standby":
            room = model.levels[self.unit.name] - self.expected(today, day)
            self.give(max(0, math.floor(room + 1e-9)), day)

    def expected(self, today: int, day: int) -> float:
        expected = float(len(self.booked[day]))
        for patient in self.present:
            longer = self.longer[patient.specialty]
            expected += longer[day - patient.admitted] / longer[today - patient.admitted]
        for earlier in range(today, day):
            expected += self.rates[earlier % 7] * self.longer[None][day - earlier]
            for patient in self.booked.get(earlier, []):
                expected += self.longer[patient.specialty][day - earlier]
        return expected

    def give(self, extra: int, day: int) -> None:
        model, booked = self.model, self.booked[day]
        willing = {
            s.name: [p for p in model.lists[s.name] if self.random.random() < model.chance]
            for s in self.specialties
        }
        for _ in range(extra):
            asking = [
                s
                for s in self.specialties
                if willing[s.name]
                and sum(p.specialty == s.name for p in booked)
                < model.places[s.name][day % model.hospital.cycle_days]
            ]
            if not asking:
                return
            first = max(asking, key=lambda s: len(model.lists[s.name]) / s.icu_patients_per_cycle)
            patient = willing[first.name].pop(0)
            model.lists[first.name].remove(patient)
            booked.append(patient)
            model.counts["extra"] += 1


def longer_than(weights: Mapping[int, float]) -> Mapping[int, float]:
    """By nights, the chance of staying longer."""
    chances: dict[int, float] = defaultdict(float)
    everyone = sum(weights.values())
    for nights, weight in weights.items():
        for fewer in range(nights):
            chances[fewer] += weight / everyone
    return chances
