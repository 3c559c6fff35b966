"""From history, schedule and settings to a `Hospital`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from simulation.cases import performed_electives
from simulation.cautions import history_warnings, specialty_warnings
from simulation.cycles import Cycles, best_week_one, days_since, monday_of
from simulation.history import Record
from simulation.hospital import Hospital, Specialty, Stays
from simulation.icu_facts import with_icu_facts
from simulation.messages import InputError, Message
from simulation.schedule import Schedule
from simulation.settings import HospitalSettings, SpecialtySettings
from simulation.units import Units
from simulation.unplanned import from_cases

if TYPE_CHECKING:
    import pandas as pd

NO_SETTINGS = HospitalSettings()
HABITUAL_SHARE = 0.8
"""With fewer of its ICU cases on its block days, a specialty's history had another schedule."""


def build_hospital(
    cases: pd.DataFrame,
    schedule: Schedule,
    settings: HospitalSettings = NO_SETTINGS,
    *,
    icu_log: pd.DataFrame | None = None,
) -> Hospital:
    """Work out volumes, maxima and stays from a history with the columns of `CASE_COLUMNS`.

    The hospital's specialties are those of the schedule. An `icu_log`, with the columns of
    `ICU_LOG_COLUMNS`, adds the patients without surgery. Raises `InputError` if there is nothing
    to plan, if the log cannot be used, or if the settings name something that does not exist.
    """
    performed = cases[~cases["cancelled"]]
    electives = performed_electives(performed)
    names = sorted({*schedule.specialties, *performed["specialty"].unique()}, key=_alphabetical)
    if problem := next(_problems(electives, schedule, settings, names), None):
        raise InputError(problem)

    week_one = monday_of(settings.week_one or best_week_one(electives, schedule))
    cycles = Cycles.of(days_since(week_one, electives), schedule)
    rows = performed.groupby("specialty").indices
    records = {
        name: Record.of(name, performed.iloc[rows.get(name, [])], cycles, week_one)
        for name in names
    }
    units = Units(settings, names)
    weekdays = _weekdays_seen(days_since(week_one, performed))
    built = [_specialty(name, records, schedule, settings, units, weekdays) for name in names]
    scheduled = tuple(s for s in built if s.name in schedule.specialties)
    unscheduled = tuple(s for s in built if s.name not in schedule.specialties)
    if not any(specialty.icu_patients_per_cycle for specialty in scheduled):
        raise InputError(
            Message(
                "The schedule's specialties have no elective ICU patient in the history's whole "
                "cycles, so there is nothing to plan. Check that the history has the ICU stays."
            )
        )
    warnings = list(history_warnings(len(cycles.numbers)))
    for specialty in built:
        own = settings.specialties.get(specialty.name, SpecialtySettings())
        warnings += specialty_warnings(specialty, records[specialty.name], own, schedule)
    hospital = Hospital(
        schedule=schedule,
        specialties=scheduled,
        units=units.in_use(scheduled, unscheduled),
        weights=settings.weights,
        week_one=week_one,
        warnings=tuple(warnings),
        unscheduled=unscheduled,
    )
    return with_icu_facts(hospital, cases, icu_log, settings.units)


def _alphabetical(name: str) -> tuple[str, str]:
    return name.casefold(), name


def _problems(
    electives: pd.DataFrame, schedule: Schedule, settings: HospitalSettings, names: list[str]
) -> Iterator[Message]:
    if electives.empty:
        yield Message(
            "The history has no performed elective case. Load one that covers some months of "
            "planned surgery."
        )
    if not schedule.blocks:
        yield Message("The schedule has no block. Give at least one room to a specialty.")
    in_history = sorted(electives["specialty"].unique())
    if not set(in_history) & set(schedule.specialties):
        yield Message(
            "The schedule (%(scheduled)s) and the history (%(recorded)s) have no specialty in "
            "common. Use the same names in both.",
            scheduled=", ".join(schedule.specialties[:5]),
            recorded=", ".join(in_history[:5]),
        )
    for name, own in settings.specialties.items():
        if name not in names:
            yield Message(
                "The settings name the specialty %(specialty)s, which is in neither the schedule "
                "nor the history. Correct the name, or remove it.",
                specialty=name,
            )
        if own.stays_like is not None and own.stays_like not in in_history:
            yield Message(
                "%(specialty)s is to borrow the stays of %(lender)s, which has no elective case "
                "in the history. Name a specialty that has.",
                specialty=name,
                lender=own.stays_like,
            )


def _weekdays_seen(days: NDArray[np.int64]) -> NDArray[np.int64]:
    """How often the history passes each weekday, leaving out weeks without any case."""
    span = np.arange(days.min(), days.max() + 1)
    return np.bincount(span[np.isin(span // 7, days // 7)] % 7, minlength=7)


def _specialty(
    name: str,
    records: dict[str, Record],
    schedule: Schedule,
    settings: HospitalSettings,
    units: Units,
    weekdays: NDArray[np.int64],
) -> Specialty:
    own = settings.specialties.get(name, SpecialtySettings())
    record, lender = records[name], records[own.stays_like or name]
    icu, ward = _volumes(name, record, lender, own)
    blocks = schedule.counts([name]).sum()
    # The tolerance keeps a mean of exactly 3, summed as 2.999…, from losing a place.
    fewest = math.floor((icu + ward) / blocks + 1e-9) + 1 if blocks else 1
    emergencies = _stays_for(record.emergency_icu_cases.sum(), "emergency_icu", record, records)
    unrequested = _stays_for(record.unrequested_cases.sum(), "unrequested", record, records)
    most = own.max_per_block or max(record.usual_maximum, fewest)
    places = np.zeros(schedule.days, dtype=np.int64)
    for block in (block for block in schedule.blocks if block.specialty == name):
        places[block.day] += block.places(most)
    by_day = record.icu_days.sum(axis=0)
    habitual = by_day.any() and by_day[places > 0].sum() >= HABITUAL_SHARE * by_day.sum()
    overridden = own.patients_per_cycle is not None or own.icu_patients_per_cycle is not None
    return Specialty(
        name,
        *units.of(name),
        max_per_block=most,
        icu_patients_per_cycle=icu,
        ward_patients_per_cycle=ward,
        cycle_counts=_scaled(record.cycle_counts, np.array([icu, ward])),
        icu_stays=_stays_for(icu, "icu", lender, records),
        ward_stays=_stays_for(ward, "ward", lender, records),
        emergency_icu_stays=emergencies,
        emergency_icu_rate=record.emergency_icu_cases / np.maximum(weekdays, 1),
        icu_days=record.icu_days,
        habit_places=places if habitual and not overridden else None,
        unrequested=from_cases(record.unrequested_cases / np.maximum(weekdays, 1), unrequested),
    )


def _volumes(
    name: str, record: Record, lender: Record, own: SpecialtySettings
) -> tuple[float, float]:
    """Mean ICU and ward patients per cycle. A new total alone keeps the ICU share."""
    icu, ward = record.cycle_counts.mean(axis=0).tolist()
    if own.patients_per_cycle is None and own.icu_patients_per_cycle is None:
        return icu, ward
    counts = (record if icu + ward else lender).cycle_counts
    share = counts[:, 0].sum() / counts.sum() if counts.any() else 0.0
    total = icu + ward if own.patients_per_cycle is None else own.patients_per_cycle
    icu = total * share if own.icu_patients_per_cycle is None else own.icu_patients_per_cycle
    if icu > total:
        raise InputError(
            Message(
                "%(specialty)s is to have %(icu).1f ICU patients per cycle, but only %(total).1f "
                "patients in all. Raise its patients per cycle.",
                specialty=name,
                icu=icu,
                total=total,
            )
        )
    return float(icu), float(total - icu)


def _scaled(counts: NDArray[np.float64], means: NDArray[np.float64]) -> NDArray[np.float64]:
    """The history's ups and downs around other means; level where it has no patient."""
    seen = counts.mean(axis=0)
    return np.where(seen > 0, counts * (means / np.where(seen > 0, seen, 1)), means)


def _stays_for(patients: float, kind: str, record: Record, records: dict[str, Record]) -> Stays:
    """The record's stays of one kind, or the whole hospital's where it needs some and has none."""
    stays: Stays = getattr(record, f"{kind}_stays")
    if len(stays) or not patients:
        return stays
    stays = np.concatenate([getattr(other, f"{kind}_stays") for other in records.values()])
    if len(stays):
        return stays
    if kind in ("emergency_icu", "unrequested"):
        return _stays_for(patients, "icu", record, records)
    raise InputError(
        Message(
            "The history lacks finished stays of ICU patients or of ward patients. Load one that "
            "includes discharged patients of both kinds."
        )
    )
