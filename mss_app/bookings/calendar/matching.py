"""Which reported case stands for which booking: for settling, monitoring and the forecast."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import QuerySet

from mss_app.bookings.models import Booking
from mss_app.history.models import Case, CaseQuerySet

ByDay = Counter[tuple[int, date]]
"""By specialty id and date."""
SLIP = timedelta(days=14)
"""How far from its booked day an operation is still taken for the booked one."""


class Row(NamedTuple):
    """A booking that holds a place, or a performed case. Without a real number, `case_id` is ""."""

    pk: int
    case_id: str
    specialty_id: int
    day: date
    planned_for_icu: bool = True


def booking_rows(bookings: QuerySet[Booking]) -> list[Row]:
    rows = bookings.values_list("pk", "case_id", "provisional", "specialty", "day")
    return [Row(pk, "" if made_up else number, own, day) for pk, number, made_up, own, day in rows]


def case_rows(cases: CaseQuerySet) -> list[Row]:
    planned = set(cases.planned_icu_patients().values_list("pk", flat=True))
    rows = cases.values_list("pk", "case_id", "specialty", "surgery_date")
    return [Row(*row, row[0] in planned) for row in rows]


def match(bookings: Iterable[Row], cases: Iterable[Row]) -> dict[Row, Row]:
    """The case of each booking that has one, by number. The nearest days pair up first.

    Within a specialty, so that none learns of another's cases this way. On another day than the
    booked one, only a planned ICU patient can be the operation that was booked.
    """
    by_number = defaultdict(list)
    for case in cases:
        if case.case_id:
            by_number[case.case_id, case.specialty_id].append(case)
    pairs = sorted(
        (apart, case.day, booking, case)
        for booking in bookings
        for case in by_number.get((booking.case_id, booking.specialty_id), ())
        if not (apart := abs(case.day - booking.day)) or (apart <= SLIP and case.planned_for_icu)
    )
    found: dict[Row, Row] = {}
    taken = set()
    for apart, _day, booking, case in pairs:
        if booking not in found and (case not in taken or not apart):
            found[booking] = case
            taken.add(case)
    return found


@dataclass(frozen=True)
class Unmatched:
    patients: ByDay
    """Planned ICU patients who were never booked."""
    bookings: ByDay
    """Bookings whose case has not been reported."""


def unmatched(first: date, last: date) -> Unmatched:
    bookings, patients = (
        ByDay((row.specialty_id, row.day) for row in rows) for rows in unpaired(first, last)
    )
    return Unmatched(patients, bookings)


def unpaired(
    first: date, last: date, cases: CaseQuerySet | None = None
) -> tuple[list[Row], list[Row]]:
    """The bookings that none of `cases` stands for, and the planned ICU patients without one.

    They pair up by case number or, where one side has none, by specialty and day.
    """
    around = (first - SLIP, last + SLIP)
    bookings = booking_rows(Booking.objects.active().filter(day__range=around))
    performed = (Case.objects.all() if cases is None else cases).performed()
    reported = case_rows(performed.filter(surgery_date__range=around))
    pairs = match(bookings, reported)
    booked, patients = set(pairs.values()), defaultdict(list)
    for row in sorted(reported, key=lambda row: not row.case_id):
        if row.planned_for_icu and row not in booked and first <= row.day <= last:
            patients[row.specialty_id, row.day].append(row)
    left = []
    # A booking with a number can take only a patient without one, and so chooses first.
    for row in sorted(bookings, key=lambda row: not row.case_id):
        if row not in pairs and first <= row.day <= last:
            that_day = patients[row.specialty_id, row.day]
            if that_day and not (row.case_id and that_day[-1].case_id):
                that_day.pop()
            else:
                left.append(row)
    return left, [row for rows in patients.values() for row in rows]
