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
    paired_case: int | None = None


def booking_rows(bookings: QuerySet[Booking]) -> list[Row]:
    fields = ("pk", "case_id", "provisional", "specialty", "day", "paired_case")
    return [
        Row(pk, "" if made_up else number, specialty, day, paired_case=paired)
        for pk, number, made_up, specialty, day, paired in bookings.values_list(*fields)
    ]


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
        (apart, case.day, booking.pk, case.pk, booking, case)
        for booking in bookings
        for case in by_number.get((booking.case_id, booking.specialty_id), ())
        if not (apart := abs(case.day - booking.day)) or (apart <= SLIP and case.planned_for_icu)
    )
    found: dict[Row, Row] = {}
    taken = set()
    for apart, *_order, booking, case in pairs:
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
    """The bookings that none of `cases` stands for, and the planned ICU patients without one."""
    pairs, patients = pair_up(first, last, cases)
    return [booking for booking, case in pairs.items() if case is None], patients


def pair_up(
    first: date, last: date, cases: CaseQuerySet | None = None
) -> tuple[dict[Row, Row | None], list[Row]]:
    """Each booking of these days with its case, and the planned ICU patients who are left.

    They pair up by case number or, where one side has none, by specialty and day.
    """
    around = (first - SLIP, last + SLIP)
    bookings = booking_rows(Booking.objects.active().filter(day__range=around))
    performed = (Case.objects.all() if cases is None else cases).performed()
    reported = {row.pk: row for row in case_rows(performed.filter(surgery_date__range=around))}
    kept = {
        row: reported.get(row.paired_case or 0)
        for row in bookings
        if row.paired_case == 0 or row.paired_case in reported
    }
    others = set(reported.values()).difference(kept.values())
    pairs = kept | match((row for row in bookings if row not in kept), others)
    patients = defaultdict(list)
    for row in sorted(others.difference(pairs.values()), key=lambda row: (not row.case_id, row.pk)):
        if row.planned_for_icu and first <= row.day <= last:
            patients[row.specialty_id, row.day].append(row)
    # A booking with a number can take only a patient without one, and so chooses first.
    for row in sorted(bookings, key=lambda row: not row.case_id):
        if row not in pairs:
            that_day = patients[row.specialty_id, row.day]
            fits = that_day and not (row.case_id and that_day[-1].case_id)
            pairs[row] = that_day.pop() if fits else None
    in_range = {row: case for row, case in pairs.items() if first <= row.day <= last}
    return in_range, [row for rows in patients.values() for row in rows]
