"""What history and log say about the ICUs as a whole, and whether their beds can be enough."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from simulation.bed_risk import DAYS_PER_YEAR
from simulation.cases import icu_requests
from simulation.history import needs_bed
from simulation.hospital import Hospital, OnRecord
from simulation.logged import IcuStays, covered_days, day_numbers, sort_log
from simulation.messages import InputError, Message
from simulation.settings import Unit
from simulation.unplanned import unplanned_patients

if TYPE_CHECKING:
    import pandas as pd


def with_icu_facts(
    hospital: Hospital, cases: pd.DataFrame, icu_log: pd.DataFrame | None, listed: tuple[Unit, ...]
) -> Hospital:
    """The hospital with its unplanned patients and its record. `listed` are the settings' units."""
    icus = [icu.name for icu in hospital.icus]
    icu_of = {s.name: s.icu for s in hospital.specialties + hospital.unscheduled}
    logged: dict[str, IcuStays] = {}
    warnings: list[Message] = []
    if icu_log is not None:
        without_surgery = [unit.name for unit in listed if unit.is_icu and unit.name not in icus]
        logged, warnings = sort_log(icu_log, cases, icus + without_surgery, icu_of)
        warnings += [_not_in_log(icu) for icu in icus if icu not in logged]
    performed = cases[~cases["cancelled"]]
    stays = {icu: logged.get(icu) or _stays_in_history(performed, icu, icu_of) for icu in icus}
    electives = cases[~cases["emergency"]]
    planned = electives["cancelled"].to_numpy(dtype=bool)[needs_bed(electives)]
    years = len(covered_days(day_numbers(performed["surgery_date"]))) / DAYS_PER_YEAR
    hospital = replace(
        hospital,
        unplanned={
            icu: unplanned_patients(
                icu, hospital.specialties, hospital.unscheduled, logged.get(icu)
            )
            for icu in icus
        },
        on_record=OnRecord(
            has_log=any(icu in logged for icu in icus),
            requests_known=bool(icu_requests(electives).notna().any()),
            occupancy={icu: seen for icu in icus if (seen := stays[icu].occupancy())},
            cancelled=float(planned.mean()) if planned.any() else None,
            cancelled_per_year=float(planned.sum() / years) if planned.any() else None,
            other_cancellations=int(electives["cancelled"].sum() - planned.sum()),
        ),
    )
    return replace(hospital, warnings=(*hospital.warnings, *warnings, *bed_warnings(hospital)))


def _not_in_log(icu: str) -> Message:
    return Message(
        "The ICU log has no stay in %(icu)s, so its patients without surgery are missing.", icu=icu
    )


def _stays_in_history(performed: pd.DataFrame, icu: str, icu_of: dict[str, str]) -> IcuStays:
    """A patient whose nights are not known yet counts with the usual number."""
    own = performed[performed["icu_patient"] & (performed["specialty"].map(icu_of) == icu)]
    known = own["icu_nights"].dropna()
    nights = own["icu_nights"].fillna(known.median() if len(known) else 1).clip(lower=1)
    return IcuStays(
        days=day_numbers(own["surgery_date"]),
        nights=nights.to_numpy().astype(np.int64),
        unfinished=np.zeros(len(own), dtype=bool),
        elective=~own["emergency"].to_numpy(dtype=bool),
        covered=covered_days(day_numbers(performed["surgery_date"])),
    )


def reserve_fault(icu: Unit) -> Message | None:
    """What is wrong with its reserve, if anything."""
    if icu.beds is None or 0 <= icu.reserve < icu.beds:
        return None
    return Message(
        "A reserve of %(reserve)d leaves no bed for planned patients in %(icu)s (beds: %(beds)d). "
        "Choose one from 0 to %(most)d.",
        reserve=icu.reserve,
        icu=icu.name,
        beds=icu.beds,
        most=icu.beds - 1,
    )


def bed_warnings(hospital: Hospital) -> Iterator[Message]:
    for icu in hospital.icus:
        if fault := reserve_fault(icu):
            # Whoever enters a single bed has not chosen the default reserve.
            if (icu.beds, icu.reserve) != (1, Unit.reserve):
                raise InputError(fault)
            yield Message("%(fault)s Until then, it counts as 0.", fault=fault)
        if is_too_small(hospital, icu):
            yield Message(
                "%(icu)s is too small for its patients: they fill %(needed).1f beds on average, "
                "and planned patients may fill only %(open)d. Check the beds, the reserve and the "
                "ICU log.",
                icu=icu.name,
                needed=mean_beds(hospital, icu),
                open=icu.planned_beds or 0,
            )


def is_too_small(hospital: Hospital, icu: Unit) -> bool:
    return icu.planned_beds is not None and mean_beds(hospital, icu) >= icu.planned_beds


def mean_beds(hospital: Hospital, icu: Unit) -> float:
    """The mean occupancy, under any plan that operates on all patients."""
    unplanned = hospital.unplanned_in(icu.name)
    nights = sum(
        specialty.icu_patients_per_cycle * specialty.icu_stays[:, 0].mean()
        for specialty in hospital.specialties
        if specialty.icu == icu.name and len(specialty.icu_stays)
    )
    usual_stay = unplanned.stays @ np.arange(len(unplanned.stays))
    return float(nights / hospital.cycle_days + unplanned.rate.mean() * usual_stay)
