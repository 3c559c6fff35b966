"""Hold the reported cases against the bookings."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta

from mss_app.bookings.models import Booking
from mss_app.history.models import Case
from mss_app.monitoring.period import Period

ByDay = Counter[tuple[int, date]]
"""By specialty id and date."""
# An operation that slipped is still the one that was booked.
SLIP = timedelta(days=30)


@dataclass(frozen=True)
class Unmatched:
    patients: ByDay
    """Planned ICU patients who were never booked."""
    bookings: ByDay
    """Bookings whose case has not been reported."""


def unmatched(period: Period) -> Unmatched:
    """By case number or, where one side has none, by specialty and day."""
    around = (period.first - SLIP, period.last + SLIP)
    bookings = list(
        Booking.objects.active()
        .filter(day__range=around)
        .values_list("case_id", "provisional", "specialty", "day")
    )
    performed = Case.objects.performed()
    numbers = Booking.objects.active().filter(day__range=around).exclude(case_id="")
    reported = set(
        performed.filter(
            case_id__in=numbers.values("case_id"), surgery_date__range=around
        ).values_list("case_id", flat=True)
    )
    patients = Case.objects.planned_icu_patients().filter(surgery_date__range=period.ends)

    open_patients, open_bookings, unnumbered = ByDay(), ByDay(), ByDay()
    for number, specialty, day in patients.values_list("case_id", "specialty", "surgery_date"):
        if number not in reported:
            open_patients[specialty, day] += 1
            unnumbered[specialty, day] += not number
    for number, provisional, specialty, day in bookings:
        if number not in reported and period.first <= day <= period.last:
            open_bookings[specialty, day] += 1
            unnumbered[specialty, day] += provisional or not number
    pairs = open_patients & open_bookings & unnumbered
    return Unmatched(open_patients - pairs, open_bookings - pairs)
