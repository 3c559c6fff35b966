"""The queries that every booking makes under the lock, in SQL that both databases understand.

The ORM takes four times as long to build one of these as the database takes to answer it.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from django.db import connection

from mss_app.bookings.models import (
    Booking,
    DayControl,
    Offer,
    Operation,
    QuotaException,
    Status,
    Transfer,
    WaitingEntry,
)
from mss_app.hospital.models import Specialty
from mss_app.plans.models import PublishedPlan

_IN_RANGE = "day BETWEEN %(first)s AND %(last)s"
_IN_USE = " UNION ALL ".join(
    f"SELECT '{name}' WHERE EXISTS (SELECT 1 FROM {rows})"
    for name, rows in (
        ("transfers", f"bookings_transfer WHERE {_IN_RANGE}"),
        ("waiting", f"bookings_waitingentry WHERE {_IN_RANGE}"),
        ("offers", f"bookings_offer WHERE status = 'open' AND {_IN_RANGE}"),
        ("controls", f"bookings_daycontrol WHERE {_IN_RANGE}"),
        ("closed beds", 'census_closedbeds WHERE "first" <= %(last)s AND "last" >= %(first)s'),
        ("census", "census_listing"),
        ("census", "census_count"),
    )
)


def specialties() -> Iterable[Specialty]:
    return Specialty.objects.raw("SELECT * FROM hospital_specialty ORDER BY name")


def plans() -> Iterable[PublishedPlan]:
    """Newest first. Their large columns are fetched when they are used."""
    return PublishedPlan.objects.raw(
        "SELECT id, version, starts_on, first_day, weeks, week_one, standby"
        " FROM plans_publishedplan ORDER BY version DESC"
    )


def places_of(plans: Sequence[PublishedPlan]) -> list[tuple[int, int, int, int]]:
    """(plan id, specialty id, day of the cycle, places), also of any plans between these."""
    ids = [plan.pk for plan in plans]
    return _rows(
        "SELECT plan_id, specialty_id, day, places FROM plans_planquota"
        " WHERE plan_id BETWEEN %s AND %s AND places > 0",
        [min(ids, default=0), max(ids, default=0)],
    )


def exceptions_since(day: date) -> Iterable[QuotaException]:
    return QuotaException.objects.raw(
        'SELECT * FROM bookings_quotaexception WHERE "last" >= %s ORDER BY id', [day]
    )


def booking_counts(
    first: date, last: date, without: Booking | None
) -> list[tuple[date, int, str, str, int]]:
    """(day, specialty id, status, source, how many), of those that hold a place."""
    return _rows(
        "SELECT day, specialty_id, status, source, COUNT(*) FROM bookings_booking"
        " WHERE day BETWEEN %s AND %s AND status <> %s AND id <> %s"
        " GROUP BY day, specialty_id, status, source",
        [first, last, Status.CANCELLED.value, without.pk if without else 0],
    )


def bookings_like(case_id: str) -> Iterable[Booking]:
    """Those of this number in any letter case. SQLite itself knows only that of ASCII."""
    return Booking.objects.raw(
        "SELECT * FROM bookings_booking WHERE LOWER(case_id) IN (LOWER(%s), LOWER(%s), LOWER(%s))",
        [case_id, case_id.lower(), case_id.upper()],
    )


def in_use(first: date, last: date) -> set[str]:
    """Which of the rarer things these days have. One question saves asking for each."""
    return {name for (name,) in _rows(_IN_USE, {"first": first, "last": last})}


def transfers(first: date, last: date) -> Iterable[Transfer]:
    return Transfer.objects.raw(
        "SELECT * FROM bookings_transfer WHERE day BETWEEN %s AND %s ORDER BY id", [first, last]
    )


def waiting(first: date, last: date) -> Iterable[WaitingEntry]:
    return WaitingEntry.objects.raw(
        "SELECT * FROM bookings_waitingentry WHERE day BETWEEN %s AND %s ORDER BY id", [first, last]
    )


def open_offers(first: date, last: date) -> Iterable[Offer]:
    return Offer.objects.raw(
        "SELECT * FROM bookings_offer WHERE status = 'open' AND day BETWEEN %s AND %s ORDER BY id",
        [first, last],
    )


def controls(first: date, last: date) -> Iterable[DayControl]:
    return DayControl.objects.raw(
        "SELECT * FROM bookings_daycontrol WHERE day BETWEEN %s AND %s", [first, last]
    )


def awaits_a_place(operation: Operation) -> bool:
    """Whether it is on a waiting list or has an open offer."""
    same = "case_id = %s AND specialty_id = %s AND operation = %s"
    return bool(
        _rows(
            f"SELECT 1 FROM bookings_waitingentry WHERE {same}"
            f" UNION ALL SELECT 1 FROM bookings_offer WHERE status = 'open' AND {same}",
            2 * operation.key,
        )
    )


def _rows(sql: str, values: Sequence[Any] | Mapping[str, Any]) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(sql, values)
        return list(cursor.fetchall())
