"""Cancellations by reason: those of bookings, and those that the history reports."""

from collections import Counter
from dataclasses import dataclass

from django.db.models import Count

from mss_app.bookings.actions.reasons import reason_in
from mss_app.bookings.calendar.matching import ByDay
from mss_app.bookings.models import Booking, CancelReason, Status
from mss_app.history.models import Case
from mss_app.monitoring.period import Period


@dataclass(frozen=True)
class Cancellations:
    bookings: Counter[tuple[int, str]]
    """By specialty id and `CancelReason`."""
    operations: Counter[tuple[int, str]]
    """Planned operations of any kind, by specialty id and the hospital's own wording."""
    total: int
    no_icu_bed: int
    """These two count an operation once, even if both sources have it."""


def cancellations(period: Period) -> Cancellations:
    bookings = (
        Booking.objects.filter(day__range=period.ends, status=Status.CANCELLED)
        .values_list("specialty", "day", "cancel_reason")
        .annotate(Count("pk"))
    )
    operations = (
        Case.objects.filter(surgery_date__range=period.ends, cancelled=True, emergency=False)
        .values_list("specialty", "surgery_date", "cancel_reason")
        .annotate(Count("pk"))
    )
    by_booking: Counter[tuple[int, str]] = Counter()
    by_operation: Counter[tuple[int, str]] = Counter()
    booked_without_bed, reported, reported_without_bed = ByDay(), ByDay(), ByDay()
    for specialty, day, reason, count in bookings:
        by_booking[specialty, reason] += count
        booked_without_bed[specialty, day] += count * (reason == CancelReason.NO_ICU_BED)
    for specialty, day, reason, count in operations:
        by_operation[specialty, reason] += count
        reported[specialty, day] += count
        reported_without_bed[specialty, day] += count * (
            reason_in(reason) == CancelReason.NO_ICU_BED
        )
    return Cancellations(
        by_booking,
        by_operation,
        total=(reported | booked_without_bed).total(),
        no_icu_bed=(reported_without_bed | booked_without_bed).total(),
    )
