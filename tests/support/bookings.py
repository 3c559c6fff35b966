"""A clock that tests set, and short ways to book and to read the calendar."""

from datetime import UTC, date, datetime, time, timedelta
from itertools import count

import pandas as pd

from mss_app.accounts.actors import SYSTEM, Actor
from mss_app.accounts.models import AuditEntry, Role
from mss_app.bookings.actions import scheduling
from mss_app.bookings.actions.quota_changes import add_exception
from mss_app.bookings.actions.waiting import join_waiting_list
from mss_app.bookings.calendar.days import load_calendar
from mss_app.bookings.models import Booking, Notice, QuotaException
from mss_app.history.cases import store_cases
from mss_app.hospital.models import Setup, Specialty, Unit
from simulation.cases import CASE_COLUMNS

TODAY = date(2024, 3, 4)
"""A Monday. By default its pool is open until Wednesday."""
MON, TUE, WED, THU, FRI, SAT, SUN = (TODAY + timedelta(days=7 + day) for day in range(7))
"""The week after."""
MANAGER = Actor("manager", AuditEntry.Via.USER, Role.MANAGER, None, may_exceed_quota=True)
ICU_LEAD = Actor("icu", AuditEntry.Via.USER, Role.ICU)
USUAL_CASE = {
    "specialty": "Cardiac",
    "room": "OR 1",
    "emergency": False,
    "cancelled": False,
    "cancel_reason": "",
    "icu_patient": True,
    "icu_nights": 2,
    "ward_nights": 5,
}


class Clock:
    """Moves a microsecond at each reading, so that what happens later is later."""

    def __init__(self):
        self._readings = count()
        self.go_to(TODAY)

    def go_to(self, moment):
        is_day = not isinstance(moment, datetime)
        self._moment = datetime.combine(moment, time(9), UTC) if is_day else moment

    def now(self):
        return self._moment + timedelta(microseconds=next(self._readings))


def set_up(**fields):
    Setup.objects.update_or_create(pk=1, defaults=fields)


def specialty(name):
    return Specialty.objects.get(name=name)


def icu(**fields):
    """The only one, with these fields changed."""
    if fields:
        Unit.objects.filter(is_icu=True).update(**fields)
    return Unit.objects.get(is_icu=True)


def coordinator_of(*names):
    ids = frozenset(specialty(name).pk for name in names)
    return Actor("coordinator", AuditEntry.Via.USER, Role.COORDINATOR, ids)


def book(case_id, day, name="Cardiac", by=MANAGER, **options):
    return scheduling.book(case_id, specialty(name), day, by=by, **options)


def add(kind, first, last=None, **fields):
    exception = QuotaException(kind=kind, first=first, last=last or first, **fields)
    add_exception(exception, by=MANAGER)
    return exception


def places(day, name="Cardiac"):
    return load_calendar(day, day).day(day).places[specialty(name).pk]


def quotas(first, days=5, name="Cardiac"):
    calendar = load_calendar(first, first + timedelta(days=days - 1))
    pk = specialty(name).pk
    return [day.places[pk].quota for day in calendar.days.values()]


def booked():
    """The day of each case that holds a place."""
    return dict(Booking.objects.active().values_list("case_id", "day"))


def case(case_id, day, **fields):
    return USUAL_CASE | {"case_id": case_id, "surgery_date": day} | fields


def store(*cases):
    store_cases(pd.DataFrame(cases).astype(CASE_COLUMNS), by=SYSTEM)


def wait(case_id, day, name="Cardiac", **options):
    return join_waiting_list(case_id, specialty(name), day, by=MANAGER, **options)


def free(day):
    return [places(day, name).free for name in ("Cardiac", "General", "Urology")]


def news(name="Cardiac"):
    """What it has been told about, oldest first."""
    return [each.about for each in Notice.objects.filter(specialty__name=name).order_by("pk")]
