"""Invent the months since the quotas began: bookings, and the cases that came of them."""

from collections import Counter
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from random import Random

import numpy as np
import pandas as pd

from mss_app.accounts.actors import SYSTEM
from mss_app.bookings.actions.priority import enter_free_beds, priority_lists
from mss_app.bookings.actions.waiting import join_waiting_list
from mss_app.bookings.calendar.days import load_calendar
from mss_app.bookings.models import Booking, CancelReason, Source, Status, Transfer
from mss_app.history.cases import store_cases
from mss_app.hospital.models import Specialty
from simulation.cycles import monday_of
from simulation.example import NO_ICU_BED, example_hospital

SEED = 2023
WEEKS_AHEAD = 6
MEAN_NOTICE_DAYS = 12
POOL_NOTICE = timedelta(days=1)
NEVER_BOOKED, OVER_QUOTA, CANCELLED = 0.015, 0.04, 0.05
# Of the patients whose day is full, and of the places that are left over.
BORROWED, HANDED_OVER, RELEASED = 0.25, 0.08, 0.15
REASONS = {
    CancelReason.MEDICAL: 5,
    CancelReason.PATIENT: 3,
    CancelReason.ICU_NOT_NEEDED: 2,
    CancelReason.NO_THEATRE: 2,
    CancelReason.NO_ICU_BED: 3,
}


def invent_use(start: date, today: date) -> None:
    weeks = (today - start).days // 7 + WEEKS_AHEAD
    cases = example_hospital(start + timedelta(weeks=weeks), weeks=weeks, seed=SEED).cases
    # The example's own bed shortages are those of a hospital without quotas.
    cases = cases[cases["cancel_reason"] != NO_ICU_BED].copy()
    cases["case_id"] = "1" + cases["case_id"].str[1:]
    office = _BookingOffice(start, today, weeks)
    planned = cases[cases["icu_patient"] & ~cases["emergency"]]
    wishes = zip(
        planned["case_id"], planned["specialty"], planned["surgery_date"].dt.date, strict=True
    )
    days = pd.Series([office.take(*wish) for wish in wishes], planned.index, "datetime64[s]")
    cases.loc[days.index[days != planned["surgery_date"]], "room"] = ""
    cases.loc[days.index, "surgery_date"] = days
    office.release_some()
    store_cases(_as_known_on(cases, today), by=SYSTEM)
    Booking.objects.bulk_create(office.bookings)
    Transfer.objects.bulk_create(office.transfers)
    _start_the_day(today)


class _BookingOffice:
    """Gives each patient the first free place from the day that was wanted."""

    def __init__(self, start: date, today: date, weeks: int) -> None:
        self.today, self.random = today, Random(SEED)
        self.specialties = {each.name: each for each in Specialty.objects.all()}
        self.last = start + timedelta(weeks=weeks)
        calendar = load_calendar(start, self.last)
        self.free = Counter({(row.specialty, row.date): row.quota for row in calendar.rows()})
        self.bookings: list[Booking] = []
        self.transfers: list[Transfer] = []

    def take(self, case_id: str, name: str, wanted: date) -> date:
        """Returns the day of the operation."""
        specialty, luck = self.specialties[name], self.random.random()
        day = next(self._free_days(specialty, wanted), self.last)
        if wanted < self.today and luck < NEVER_BOOKED:
            return wanted
        if wanted < min(day, self.today) and luck < NEVER_BOOKED + OVER_QUOTA:
            reason = "Urgent for medical reasons"
            self._add(case_id, specialty, wanted, source=Source.OVER, over_quota_reason=reason)
            return wanted
        if wanted < min(day, self.today) and self._borrow(case_id, specialty, wanted):
            return wanted
        if luck > 1 - CANCELLED:
            (why,) = self.random.choices(list(REASONS), list(REASONS.values()))
            self._add("2" + case_id[1:], specialty, day, status=Status.CANCELLED, cancel_reason=why)
        if self.free[specialty, day]:
            self.free[specialty, day] -= 1
            self._add(case_id, specialty, day)
        return day

    def release_some(self) -> None:
        """Places that their specialty did not need, up to the end of next week."""
        until = monday_of(self.today) + timedelta(weeks=2)
        for (specialty, day), free in self.free.items():
            if free and day < until and self.random.random() < RELEASED:
                self.transfers.append(Transfer(day=day, giver=specialty))

    def _borrow(self, case_id: str, specialty: Specialty, day: date) -> bool:
        """Now and then another specialty's place is found, in the pool or by asking."""
        lenders = [each for each in self.specialties.values() if self.free[each, day]]
        luck = self.random.random()
        if not lenders or luck > BORROWED + HANDED_OVER:
            return False
        lender = self.random.choice(lenders)
        self.free[lender, day] -= 1
        if luck < HANDED_OVER:
            self.transfers.append(Transfer(day=day, giver=lender, receiver=specialty))
        self._add(
            case_id, specialty, day, source=Source.QUOTA if luck < HANDED_OVER else Source.POOL
        )
        return True

    def _free_days(self, specialty: Specialty, first: date) -> Iterator[date]:
        days = (first + timedelta(days=n) for n in range((self.last - first).days))
        return (day for day in days if self.free[specialty, day])

    def _add(self, case_id: str, specialty: Specialty, day: date, **fields: str) -> None:
        """Unless the booking is one that has yet to be made."""
        notice = timedelta(days=round(self.random.gammavariate(2, MEAN_NOTICE_DAYS / 2)))
        if fields.get("source") == Source.POOL:
            notice = POOL_NOTICE
        if day - notice >= self.today:
            return
        made = datetime.combine(day - notice, time(9), UTC)
        times = {"created_at": made, "placed_at": made, "changed_at": made}
        fields = {"status": Status.PERFORMED if day < self.today else Status.BOOKED} | fields
        self.bookings.append(
            Booking(case_id=case_id, specialty=specialty, day=day, **times, **fields)
        )


def _as_known_on(cases: pd.DataFrame, today: date) -> pd.DataFrame:
    cases = cases[cases["surgery_date"] < pd.Timestamp(today)].copy()
    since = (pd.Timestamp(today) - cases["surgery_date"]).dt.days
    still_here = cases["icu_nights"] + cases["ward_nights"] >= since
    cases.loc[still_here, ["icu_nights", "ward_nights"]] = np.nan
    return cases


def _start_the_day(today: date) -> None:
    """The ICU has counted its beds, and somebody waits for a place next week."""
    for each in priority_lists(today):
        if each.entries:
            enter_free_beds(each.icu, today, max(1, len(each.entries) - 1), by=SYSTEM)
    ahead = load_calendar(today + timedelta(weeks=1), today + timedelta(weeks=3))
    if full := next((row for row in ahead.rows() if row.quota and not row.free), None):
        join_waiting_list("3000001", full.specialty, full.date, by=SYSTEM)
