"""The queries that every booking makes under the lock, in SQL that both databases understand.

The ORM takes four times as long to build one of these as the database takes to answer it.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from django.db import connection

from mss_app.bookings.models import Booking, QuotaException, Status, Transfer, WaitingEntry
from mss_app.hospital.models import Specialty
from mss_app.plans.models import PublishedPlan


def specialties() -> Iterable[Specialty]:
    return Specialty.objects.raw("SELECT * FROM hospital_specialty ORDER BY name")


def plans() -> Iterable[PublishedPlan]:
    """Newest first. Their large columns are fetched when they are used."""
    return PublishedPlan.objects.raw(
        "SELECT id, version, starts_on, weeks, week_one FROM plans_publishedplan"
        " ORDER BY version DESC"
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


def bookings_of(case_id: str, operation: int) -> Iterable[Booking]:
    return Booking.objects.raw(
        "SELECT * FROM bookings_booking WHERE case_id = %s AND operation = %s", [case_id, operation]
    )


def transfers(first: date, last: date) -> Iterable[Transfer]:
    return Transfer.objects.raw(
        "SELECT * FROM bookings_transfer WHERE day BETWEEN %s AND %s ORDER BY id", [first, last]
    )


def waiting(first: date, last: date) -> Iterable[WaitingEntry]:
    return WaitingEntry.objects.raw(
        "SELECT * FROM bookings_waitingentry WHERE day BETWEEN %s AND %s ORDER BY id", [first, last]
    )


def end_waiting(booking: Booking, since: date) -> None:
    with connection.cursor() as cursor:
        cursor.execute(
            "DELETE FROM bookings_waitingentry"
            " WHERE case_id = %s AND specialty_id = %s AND operation = %s AND day >= %s",
            [booking.case_id, booking.specialty_id, booking.operation, since],
        )


def _rows(sql: str, values: Sequence[Any]) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(sql, values)
        return list(cursor.fetchall())
