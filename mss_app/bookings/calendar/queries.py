"""The queries that every booking makes under the lock, in SQL that both databases understand.

The ORM takes four times as long to build one of these as the database takes to answer it.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache
from typing import Any, TypeVar

from django.db import connection
from django.db.models import Model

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
from mss_app.plans.models import LostPlaces, PublishedPlan

Stored = TypeVar("Stored", bound=Model)
Values = Sequence[Any] | Mapping[str, Any]

_IN_RANGE = "day BETWEEN %(first)s AND %(last)s"
# Those of version 1.0.0 have no history, and their places were given out again.
_NO_BED = (
    f"bookings_booking AS refused WHERE {_IN_RANGE} AND decision = 'no_bed'"
    " AND EXISTS (SELECT 1 FROM bookings_bookingevent WHERE booking_id = refused.id)"
)
_IN_USE = " UNION ALL ".join(
    f"SELECT '{name}' WHERE EXISTS (SELECT 1 FROM {rows})"
    for name, rows in (
        ("transfers", f"bookings_transfer WHERE {_IN_RANGE}"),
        ("waiting", f"bookings_waitingentry WHERE {_IN_RANGE}"),
        ("offers", f"bookings_offer WHERE status = 'open' AND {_IN_RANGE}"),
        ("no bed", _NO_BED),
        ("controls", f"bookings_daycontrol WHERE {_IN_RANGE}"),
        ("closed beds", 'census_closedbeds WHERE "first" <= %(last)s AND "last" >= %(first)s'),
        ("census", "census_listing"),
        ("census", "census_count"),
    )
)


def specialties() -> list[Specialty]:
    return _instances(Specialty, "SELECT * FROM hospital_specialty ORDER BY name")


def specialty_named(name: str) -> list[Specialty]:
    """One or none."""
    return _instances(
        Specialty,
        "SELECT * FROM hospital_specialty WHERE name = %s AND merged_into_id IS NULL",
        [name],
    )


def plans() -> list[PublishedPlan]:
    """Newest first. Their large columns are fetched when they are used."""
    return _instances(
        PublishedPlan,
        "SELECT id, version, starts_on, first_day, weeks, week_one, standby"
        " FROM plans_publishedplan ORDER BY version DESC",
    )


def places_of(plans: Sequence[PublishedPlan]) -> list[tuple[int, int, int, int]]:
    """(plan id, specialty id, day of the cycle, places), also of any plans between these."""
    ids = [plan.pk for plan in plans]
    return _rows(
        "SELECT plan_id, specialty_id, day, places FROM plans_planquota"
        " WHERE plan_id BETWEEN %s AND %s AND places > 0",
        [min(ids, default=0), max(ids, default=0)],
    )


def exceptions_since(day: date) -> list[QuotaException]:
    return _instances(
        QuotaException,
        'SELECT * FROM bookings_quotaexception WHERE "last" >= %s ORDER BY id',
        [day],
    )


def lost_places_since(day: date) -> list[LostPlaces]:
    return _instances(
        LostPlaces, 'SELECT * FROM plans_lostplaces WHERE "last" IS NULL OR "last" >= %s', [day]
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


def bookings_like(case_id: str) -> list[Booking]:
    """Those of this number in any letter case. SQLite itself knows only that of ASCII."""
    return _instances(
        Booking,
        "SELECT * FROM bookings_booking WHERE LOWER(case_id) IN (LOWER(%s), LOWER(%s), LOWER(%s))",
        [case_id, case_id.lower(), case_id.upper()],
    )


def in_use(first: date, last: date) -> set[str]:
    """Which of the rarer things these days have. One question saves asking for each."""
    return {name for (name,) in _rows(_IN_USE, {"first": first, "last": last})}


def transfers(first: date, last: date) -> list[Transfer]:
    return _instances(
        Transfer,
        "SELECT * FROM bookings_transfer WHERE day BETWEEN %s AND %s ORDER BY id",
        [first, last],
    )


def waiting(first: date, last: date) -> list[WaitingEntry]:
    return _instances(
        WaitingEntry,
        "SELECT * FROM bookings_waitingentry WHERE day BETWEEN %s AND %s ORDER BY id",
        [first, last],
    )


def open_offers(first: date, last: date) -> list[Offer]:
    return _instances(
        Offer,
        "SELECT * FROM bookings_offer WHERE status = 'open' AND day BETWEEN %s AND %s ORDER BY id",
        [first, last],
    )


def controls(first: date, last: date) -> list[DayControl]:
    return _instances(
        DayControl, "SELECT * FROM bookings_daycontrol WHERE day BETWEEN %s AND %s", [first, last]
    )


def without_a_bed(first: date, last: date) -> list[Booking]:
    return _instances(Booking, f"SELECT * FROM {_NO_BED}", {"first": first, "last": last})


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


def _instances(model: type[Stored], sql: str, values: Values = ()) -> list[Stored]:
    """As `objects.raw`, which works out anew each time how to read each column."""
    with connection.cursor() as cursor:
        cursor.execute(sql, values)
        rows, columns = cursor.fetchall(), tuple(each[0] for each in cursor.description)
    names, positions, conversions = _reading(model, columns)
    found = []
    for row in map(list, rows):
        for position, column, convert in conversions:
            row[position] = convert(row[position], column, connection)
        found.append(model.from_db(connection.alias, names, [row[each] for each in positions]))
    return found


@cache
def _reading(model: Any, columns: tuple[str, ...]) -> tuple[list[str], list[int], list[Any]]:
    """The fields in the model's order, where each stands in a row, and how to convert it."""
    fields = [each for each in model._meta.concrete_fields if each.column in columns]
    conversions = [
        (columns.index(each.column), column, convert)
        for each in fields
        for column in [each.get_col(model._meta.db_table)]
        for convert in (
            *connection.ops.get_db_converters(column),
            *column.get_db_converters(connection),
        )
    ]
    return [each.attname for each in fields], [columns.index(f.column) for f in fields], conversions


def _rows(sql: str, values: Values) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(sql, values)
        return list(cursor.fetchall())
