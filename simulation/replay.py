"""What the real ICU patients' weeks would have looked like under quotas."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, timedelta
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from simulation.cases import performed_electives
from simulation.census import Census, by_weekday
from simulation.cycles import days_since, monday_of
from simulation.history import needs_bed
from simulation.hospital import Hospital, Table
from simulation.messages import InputError, Message
from simulation.workload import PeakRule

if TYPE_CHECKING:
    import pandas as pd

Days = NDArray[np.int64]


@dataclass(frozen=True)
class Replay:
    actual: float
    replayed: float
    """Mean weekly ICU peaks."""
    patients: int
    moved: int
    pushed_past_end: int
    """Moved beyond the last week, which flatters `replayed`."""
    mean_delay: float
    p90_delay: float
    """In days, over all ICU patients, moved or not."""
    without_places: list[str]
    """Specialties with no place at all, whose patients kept their dates."""
    weeks: int


def hold_out(cases: pd.DataFrame, weeks: int) -> tuple[pd.DataFrame, date]:
    """The history without its last weeks, and the Monday on which those start."""
    first, total = _span(performed_electives(cases))
    if weeks >= total:
        raise InputError(
            Message(
                "A hold-out of %(weeks)d weeks leaves nothing of the history's %(total)d weeks to "
                "plan from. Choose a shorter one.",
                weeks=weeks,
                total=total,
            )
        )
    start = first + timedelta(weeks=total - weeks)
    return cases[days_since(start, cases) < 0], start


def replay(
    hospital: Hospital, cases: pd.DataFrame, quotas: Table, *, since: date | None = None
) -> Replay:
    """Move the history's planned ICU patients into the quotas, starting with empty ICUs.

    `since` limits it to the weeks from that date's Monday on. A patient who is not yet
    discharged takes a place, and counts with the median stay of the specialty.
    """
    electives = performed_electives(cases)
    start, weeks = _span(electives, since)
    patients = electives[needs_bed(electives) & (days_since(start, electives) >= 0)]
    actual = days_since(start, patients)
    nights = patients["icu_nights"].to_numpy(dtype=float, copy=True)
    replayed, icus = actual.copy(), np.full(len(actual), hospital.icus[0].name, dtype=object)
    specialties = {s.name: s for s in hospital.specialties + hospital.unscheduled}
    # The quotas as they fall on the days from the start.
    rows = np.roll(quotas, (hospital.week_one - start).days, axis=1)
    places = {name: row for name, row in zip(hospital.names, rows, strict=True) if row.any()}
    groups = {str(name): own for name, own in patients.groupby("specialty").indices.items()}
    for name, own in groups.items():
        if name in places:
            replayed[own] = next_free_days(actual[own], places[name])
        if specialty := specialties.get(name):
            icus[own] = specialty.icu
            if len(specialty.icu_stays):
                usual = np.median(specialty.icu_stays[:, 0])
                nights[own] = np.nan_to_num(nights[own], nan=usual)
    stays = (np.fmax(nights, 1) * patients["icu_patient"].to_numpy(dtype=bool)).astype(np.int64)
    delay = replayed - actual if len(actual) else np.zeros(1)
    return Replay(
        actual=_mean_peak(hospital, actual, stays, icus, weeks),
        replayed=_mean_peak(hospital, replayed, stays, icus, weeks),
        patients=len(actual),
        moved=int(np.count_nonzero(delay)),
        pushed_past_end=int((replayed >= 7 * weeks).sum()),
        mean_delay=float(delay.mean()),
        p90_delay=float(np.percentile(delay, 90, method="inverted_cdf")),
        without_places=[name for name in groups if name not in places],
        weeks=weeks,
    )


def next_free_days(wanted: Days, quota: NDArray[np.int64]) -> Days:
    """Each patient's day when, in order of date, each takes the first free place from theirs on.

    Number all places through time. A patient gets the first of the wanted day, or the one after
    the previous patient's if that is later.
    """
    order = np.argsort(wanted, kind="stable")
    cycle, day = np.divmod(wanted[order], len(quota))
    first_place = cycle * quota.sum() + (np.cumsum(quota) - quota)[day]
    turn = np.arange(len(wanted))
    cycle, place = np.divmod(np.maximum.accumulate(first_place - turn) + turn, quota.sum())
    days = np.empty_like(wanted)
    days[order] = cycle * len(quota) + np.repeat(np.arange(len(quota)), quota)[place]
    return days


def _span(electives: pd.DataFrame, since: date | None = None) -> tuple[date, int]:
    """The first Monday, and the number of weeks from it to the last case."""
    if not electives.empty:
        start = monday_of(since or electives["surgery_date"].min().date())
        if (last := int(days_since(start, electives).max())) >= 0:
            return start, last // 7 + 1
    raise InputError(Message("The history has no performed elective case to replay."))


def _mean_peak(
    hospital: Hospital, days: Days, nights: Days, icus: NDArray[np.object_], weeks: int
) -> float:
    total = 0.0
    for icu in hospital.icus:
        census = Census()
        census.admit(days[icus == icu.name], nights[icus == icu.name])
        flows = by_weekday(census.close(7 * weeks)).astype(float)
        total += PeakRule(icu.staffing, hospital.weights)(flows).sum() / weeks
    return float(total)
