"""Runs plans day by day.

Beds feed back on the lists, so no day can be worked out before the one before it. Speed comes
from running many independent chains side by side, and several plans on each.
"""

from collections.abc import Callable

import numpy as np

from simulation.daily.icu import Icu
from simulation.daily.lists import Booked, CappedList, QuotaLists
from simulation.daily.patients import Patients
from simulation.daily.standby import days_fixed
from simulation.daily.tally import Tally, Totals

REPORT_DAYS = 56


def run_chains(
    patients: Patients,
    lists: QuotaLists | CappedList,
    progress: Callable[[float], None] | None = None,
    *,
    record: bool = False,
) -> list[Totals]:
    """One entry for each of the lists' plans. With `record` they include every operation."""
    icus = [Icu(patients, index, lists.plans) for index in range(len(patients.icus))]
    tally = Tally(patients, lists.plans, record=record)
    fixed = days_fixed(lists.notice)
    calendar: dict[int, Booked] = {}
    # The first days' lists were fixed before the chains begin.
    first_days = [
        weekday - back + ahead
        for back in (21, 14, 7)
        for weekday in range(7)
        for ahead in fixed[weekday]
    ]
    for day in (day for day in first_days if day >= 0):
        lists.take_back(np.tile(patients.wishes[day], lists.plans).astype(np.int32))
    for day in range(patients.days):
        for icu in icus:
            icu.next_morning()
        if booked := calendar.pop(day, None):
            operated = np.empty_like(booked.patients)
            for icu in icus:
                operated[icu.rows] = icu.admit(day, booked.patients[icu.rows])
            cancelled = booked.patients - operated
            lists.take_back(cancelled)
            tally.operate(day, booked, operated, cancelled)
        for ahead in fixed[day % 7]:
            if fixed_list := lists.fix(day, day + ahead, icus, calendar):
                calendar[day + ahead] = fixed_list
        for icu in icus:
            icu.count(day)
        tally.close(day)
        if progress and day % REPORT_DAYS == 0:
            progress(day / patients.days)
    return tally.totals(icus)
