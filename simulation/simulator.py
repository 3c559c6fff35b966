"""Simulates a plan over many weeks."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simulation.bed_risk import BedRisk, BedTally, Emergencies
from simulation.census import Census, by_weekday, each_patients_day
from simulation.demand import Arrivals, Demand
from simulation.hospital import Hospital, Places
from simulation.messages import InputError, Message
from simulation.theatre import Operations, RecordedTheatre, Theatre
from simulation.waiting import too_few_places, waits
from simulation.workload import NURSES, OCCUPANCY, PHYSICIANS, PeakRule

DEFAULT_WEEKS = 50_000
# Long enough to keep NumPy busy, short enough for the processor's cache.
CYCLES_AT_ONCE = 4096


@dataclass(frozen=True, eq=False)
class Simulation:
    """What a plan does in the simulated weeks."""

    peaks: dict[str, NDArray[np.float64]]
    """Each week's `icu`, `icu_nurses` and `icu_physicians`. With the wards, also `ward_nurses`,
    `ward_physicians` and `total`."""
    peak_beds: float
    """Elective patients on the week's busiest day, on average, summed over the ICUs."""
    mean_flows: dict[str, NDArray[np.float64]]
    """By unit. Axes: (flow, day of the cycle)."""
    wait_days: dict[str, float]
    pooled_wait_days: float
    """Infinite where ICU patients queue without end."""
    too_few_places: tuple[str, ...]
    """If any specialty is named, the peaks leave patients out and show no real gain."""
    bed_risk: dict[str, BedRisk]
    """By ICU."""


def simulate(
    hospital: Hospital,
    places: Places | None = None,
    *,
    demand: Demand = Demand.OBSERVED,
    weeks: int = DEFAULT_WEEKS,
    seed: int = 0,
    wards: bool = True,
    progress: Callable[[float], None] | None = None,
    operations: Sequence[Operations] = (),
) -> Simulation:
    """Simulate the places (by default the present ones). The same seed gives the same patients.

    Leaving out the `wards` saves most of the time, and changes none of the ICUs' figures.
    `progress` hears the share that is done, and may raise to cancel. With each specialty's
    recorded `operations`, those are the ICU patients, and the waits do not speak of them.
    """
    places = hospital.places() if places is None else places
    demand = Demand(demand)
    check_places(hospital, places, weeks)
    tally = _Tally(hospital, weeks, seed, wards=wards)
    for stretch in daily_flows(hospital, places, demand, weeks, seed, operations, wards=wards):
        tally.add(stretch)
        if progress:
            progress(tally.weeks_done / weeks)
    wait = waits(hospital, places, demand)
    patients = [specialty.icu_patients_per_cycle for specialty in hospital.specialties]
    return Simulation(
        peaks=tally.peaks(),
        peak_beds=tally.peak_beds / weeks,
        mean_flows=tally.mean_flows(),
        wait_days=dict(zip(hospital.names, wait.tolist(), strict=True)),
        pooled_wait_days=float(np.average(wait, weights=patients)) if any(patients) else 0.0,
        too_few_places=too_few_places(hospital, places, demand),
        bed_risk={name: beds.risk() for name, beds in tally.beds.items()},
    )


def warm_up_cycles(hospital: Hospital) -> int:
    """Enough cycles for the longest stay."""
    longest = max(
        stays.sum(axis=1).max(initial=1)
        for specialty in hospital.specialties + hospital.unscheduled
        for stays in (specialty.icu_stays, specialty.ward_stays, specialty.emergency_icu_stays)
    )
    return math.ceil(int(longest) / hospital.cycle_days)


@dataclass(frozen=True, eq=False)
class Stretch:
    """Some simulated cycles."""

    flows: dict[str, NDArray[np.float32]]
    """The elective patients, by unit. Axes: (flow, day)."""
    weeks: int
    warm_up: bool


def daily_flows(
    hospital: Hospital,
    places: Places,
    demand: Demand,
    weeks: int,
    seed: int,
    operations: Sequence[Operations] = (),
    *,
    wards: bool,
) -> Iterator[Stretch]:
    """The warm-up, and then whole cycles that cover the weeks."""
    arrivals = Arrivals(hospital, demand, seed)
    warm_up = warm_up_cycles(hospital)
    theatres = [
        RecordedTheatre(specialty, places, row, seed, operations[row], warm_up)
        if operations
        else Theatre(specialty, places, row, seed)
        for row, specialty in enumerate(hospital.specialties)
    ]
    census = {unit.name: Census() for unit in hospital.units if unit.is_icu or wards}
    cycles = math.ceil(weeks / hospital.schedule.weeks)
    counted = [min(CYCLES_AT_ONCE, cycles - done) for done in range(0, cycles, CYCLES_AT_ONCE)]
    for number, length in enumerate([warm_up, *counted]):
        for theatre, patients in zip(theatres, arrivals.draw(length), strict=True):
            _operate(theatre, patients, census)
        days = length * hospital.cycle_days
        flows = {name: unit.close(days) for name, unit in census.items()}
        yield Stretch(flows, days // 7, warm_up=number == 0)


def _operate(theatre: Theatre, arrivals: NDArray[np.int64], census: dict[str, Census]) -> None:
    icu_operations = theatre.place_icu_patients(arrivals[0])
    ward = census.get(theatre.specialty.ward)
    if patients := int(icu_operations.sum()):
        per_day = icu_operations.T.ravel()
        icu_nights, ward_nights = theatre.icu_nights(patients)
        census[theatre.specialty.icu].admit_in_order(per_day, icu_nights)
        if ward:
            ward.admit(each_patients_day(per_day) + icu_nights, ward_nights)
    if ward:
        per_day = theatre.place_ward_patients(arrivals[1], icu_operations).T.ravel()
        if patients := int(per_day.sum()):
            ward.admit_in_order(per_day, theatre.ward_stays.ward_nights(patients))


class _Tally:
    """Keeps each week's peaks, and of all else only sums."""

    def __init__(self, hospital: Hospital, weeks: int, seed: int, *, wards: bool) -> None:
        self._units = [unit for unit in hospital.units if unit.is_icu or wards]
        self._rules = {u.name: PeakRule(u.staffing, hospital.weights) for u in self._units}
        self._emergencies = {icu.name: Emergencies(hospital, icu, seed) for icu in hospital.icus}
        self._flow_sums = {unit.name: np.zeros((3, hospital.cycle_days)) for unit in self._units}
        self._cycle_weeks = hospital.schedule.weeks
        self._icus = np.zeros((2, weeks))
        self._wards = np.zeros((2, weeks)) if wards else None
        self.beds = {icu.name: BedTally(icu.beds, self._cycle_weeks) for icu in hospital.icus}
        self.peak_beds = 0.0
        self.weeks_done = 0

    def add(self, stretch: Stretch) -> None:
        emergencies = {name: e.occupancy(stretch.weeks) for name, e in self._emergencies.items()}
        if stretch.warm_up:
            return
        weeks = min(stretch.weeks, self._icus.shape[1] - self.weeks_done)
        for unit in self._units:
            flows = by_weekday(stretch.flows[unit.name])
            for week in range(self._cycle_weeks):
                sums = flows[..., week :: self._cycle_weeks].sum(axis=2)
                self._flow_sums[unit.name][:, 7 * week : 7 * week + 7] += sums
            peaks = self._icus if unit.is_icu or self._wards is None else self._wards
            done = self.weeks_done
            peaks[:, done : done + weeks] += self._rules[unit.name](flows)[:, :weeks]
            if unit.is_icu:
                self.peak_beds += float(flows[OCCUPANCY, :, :weeks].max(axis=0).sum())
                days = slice(7 * weeks)
                electives = stretch.flows[unit.name][:, days]
                self.beds[unit.name].add(electives, emergencies[unit.name][days])
        self.weeks_done += weeks

    def peaks(self) -> dict[str, NDArray[np.float64]]:
        peaks = {
            "icu": self._icus.sum(axis=0),
            "icu_nurses": self._icus[NURSES],
            "icu_physicians": self._icus[PHYSICIANS],
        }
        if self._wards is not None:
            peaks["ward_nurses"] = self._wards[NURSES]
            peaks["ward_physicians"] = self._wards[PHYSICIANS]
            peaks["total"] = peaks["icu"] + self._wards.sum(axis=0)
        return peaks

    def mean_flows(self) -> dict[str, NDArray[np.float64]]:
        cycles = math.ceil(self.weeks_done / self._cycle_weeks)
        return {name: sums / cycles for name, sums in self._flow_sums.items()}


def check_places(hospital: Hospital, places: Places, weeks: int) -> None:
    if weeks < 1:
        raise InputError(Message("Simulate at least one week."))
    shape = (len(hospital.specialties), hospital.cycle_days)
    if places.total.shape != shape or places.icu.shape != shape:
        raise InputError(
            Message(
                "The places need a row for each of the %(specialties)d specialties, and a column "
                "for each of the cycle's %(days)d days.",
                specialties=shape[0],
                days=shape[1],
            )
        )
    if (wrong := np.flatnonzero(((places.icu < 0) | (places.icu > places.total)).any(axis=1))).size:
        raise InputError(
            Message(
                "The ICU places of %(specialty)s must lie between 0 and the day's places.",
                specialty=hospital.names[wrong[0]],
            )
        )
