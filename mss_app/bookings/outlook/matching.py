"""The bookings that no reported case stands for yet."""

from collections import Counter
from datetime import date, timedelta

from mss_app.bookings.models import Booking
from mss_app.history.models import Case

# An operation that slipped is still the one that was booked.
SLIP = timedelta(days=30)


def unreported(first: date, last: date) -> list[Booking]:
    """A case that leaves the stay open does not say that the ICU was not needed."""
    cases = Case.objects.performed().filter(surgery_date__range=(first - SLIP, last + SLIP))
    told = cases.exclude(icu_patient=False, icu_nights=None)
    bookings = Booking.objects.active().filter(day__range=(first, last))
    numbers = bookings.exclude(case_id="").values("case_id")
    reported = set(told.filter(case_id__in=numbers).values_list("case_id", flat=True))
    patients = Case.objects.planned_icu_patients().filter(surgery_date__range=(first, last))
    others, unnumbered = Counter[tuple[int, date]](), Counter[tuple[int, date]]()
    for number, specialty, day in patients.values_list("case_id", "specialty", "surgery_date"):
        if number not in reported:
            (others if number else unnumbered)[specialty, day] += 1
    left = []
    for booking in bookings.exclude(case_id__in=reported):
        key = booking.specialty_id, booking.day
        if others[key] and (booking.provisional or not booking.case_id):
            others[key] -= 1
        elif unnumbered[key]:
            unnumbered[key] -= 1
        else:
            left.append(booking)
    return left
