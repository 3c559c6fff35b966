"""Invent the months since the quotas began: bookings, and the cases and stays that came of them."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from mss_app.accounts.actors import SYSTEM
from mss_app.bookings.calendar.days import load_calendar
from mss_app.bookings.models import (
    Booking,
    CancelReason,
    DayControl,
    Offer,
    Source,
    Status,
    Transfer,
)
from mss_app.demo.office import BookingOffice, Request
from mss_app.history.cases import store_cases
from mss_app.hospital.models import Specialty, Unit
from simulation.example import NO_ICU_BED, OTHER_REASONS, example_hospital

SEED = 2023
WEEKS_AHEAD = 8
NEVER_BOOKED = 70
"""One in so many."""
REASONS = dict(
    zip(
        OTHER_REASONS,
        (CancelReason.MEDICAL, CancelReason.PATIENT, CancelReason.NO_THEATRE),
        strict=True,
    )
)


def invent_use(icu: Unit, start: date, today: date) -> pd.DataFrame:
    """Returns the ICU stays of the operations up to yesterday, and all unplanned ones."""
    weeks = (today - start).days // 7 + WEEKS_AHEAD
    example = example_hospital(start + timedelta(weeks=weeks), weeks=weeks, seed=SEED)
    cases, log = (
        each.assign(case_id="1" + each["case_id"].str[1:]).set_index("case_id", drop=False)
        for each in (example.cases, example.icu_log)
    )
    calendar = load_calendar(start, start + timedelta(weeks=weeks + 2))
    closed = pd.to_datetime([day.date for day in calendar.days.values() if day.closed])
    on_holidays = cases["surgery_date"].isin(closed) & ~cases["emergency"]
    # The example's own bed shortages are those of a hospital without quotas.
    dropped = cases.index[on_holidays | (cases["cancel_reason"] == NO_ICU_BED)]
    cases, log = cases.drop(dropped), log.drop(dropped, errors="ignore")
    requested = cases[cases["icu_requested"].fillna(False)]

    office = BookingOffice(calendar, icu, SEED)
    unplanned = log.drop(requested.index, errors="ignore").dropna(subset="out_time")
    for came, left in zip(unplanned["in_time"], unplanned["out_time"], strict=True):
        office.admit(came.date(), (left.date() - came.date()).days)
    operated = office.play(_requests(requested))

    done = requested.index[~requested["cancelled"]]
    moved = pd.Series(operated, dtype="datetime64[s]") - requested["surgery_date"][done]
    cases, log = _moved(cases, moved, "surgery_date"), _moved(log, moved, "in_time", "out_time")
    cases.loc[moved.index[moved.dt.days.fillna(0) != 0], "room"] = ""
    store_cases(_as_known_on(cases, today).reset_index(drop=True), by=SYSTEM)
    Booking.objects.bulk_create(_without_some(office.bookings))
    Transfer.objects.bulk_create(office.transfers)
    Offer.objects.bulk_create(office.offers)
    DayControl.objects.bulk_create(office.controls)
    return log.assign(specialty=cases["specialty"]).reset_index(drop=True)


def _requests(cases: pd.DataFrame) -> list[Request]:
    specialties = {each.name: each for each in Specialty.objects.all()}
    columns = (
        cases["case_id"],
        cases["specialty"].map(specialties),
        cases["surgery_date"].dt.date,
        cases["icu_nights"].fillna(1).astype(int),
        cases["cancel_reason"].map(REASONS).fillna(""),
    )
    return [Request(*row) for row in zip(*columns, strict=True)]


def _without_some(bookings: list[Booking]) -> list[Booking]:
    """Now and then a patient was operated on without a booking."""
    plain = (b for b in bookings if (b.status, b.source) == (Status.PERFORMED, Source.QUOTA))
    forgotten = {id(each) for each in list(plain)[::NEVER_BOOKED]}
    return [each for each in bookings if id(each) not in forgotten]


def _moved(table: pd.DataFrame, moved: pd.Series, *columns: str) -> pd.DataFrame:
    """Without those who have not been operated on."""
    shift = moved.reindex(table.index, fill_value=pd.Timedelta(0))
    shifted = {name: (table[name] + shift).astype("datetime64[s]") for name in columns}
    return table.assign(**shifted)[shift.notna()]


def _as_known_on(cases: pd.DataFrame, today: date) -> pd.DataFrame:
    cases = cases[cases["surgery_date"] < pd.Timestamp(today)].copy()
    since = (pd.Timestamp(today) - cases["surgery_date"]).dt.days
    still_here = cases["icu_nights"] + cases["ward_nights"] >= since
    cases.loc[still_here, ["icu_nights", "ward_nights"]] = np.nan
    return cases
