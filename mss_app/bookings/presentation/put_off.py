"""Patients who found no bed, and what has become of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

from mss_app.bookings.calendar.days import next_free_dates
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking, WaitingEntry
from mss_app.hospital.models import Specialty

REMINDED_FOR = timedelta(days=7)


@dataclass(frozen=True)
class PutOff:
    booking: Booking
    again: Booking | None
    """The operation's latest booking since, whatever has become of that."""
    is_waiting: bool
    free_dates: list[date]
    """Empty once it has been booked again."""

    @property
    def needs_a_date(self) -> bool:
        return not (self.again or self.is_waiting)


def put_off(bookings: Iterable[Booking], rules: Rules, dates: int = 3) -> dict[int, PutOff]:
    """By booking id, for those among the bookings that found no bed."""
    refused = [each for each in bookings if each.found_no_bed and each.case_id]
    if not refused:
        return {}
    numbers = {each.case_id for each in refused}
    others = Booking.objects.filter(case_id__in=numbers).order_by("placed_at", "pk")
    latest = {each.key: each for each in others}
    waiting = {each.key for each in WaitingEntry.objects.filter(case_id__in=numbers)}

    @cache
    def free_after(specialty: Specialty, day: date) -> list[date]:
        start = day + timedelta(days=1)
        return next_free_dates(specialty, start, dates, rules=rules) if rules.plans else []

    found = {}
    for each in refused:
        again = None if latest[each.key] == each else latest[each.key]
        free = [] if again else free_after(each.specialty, each.day)
        found[each.pk] = PutOff(each, again, each.key in waiting, free)
    return found
