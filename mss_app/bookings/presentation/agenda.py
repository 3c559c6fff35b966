"""One specialty's days with its cases, as its coordinator sees them."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from mss_app.bookings.calendar.days import Calendar, Day
from mss_app.bookings.calendar.places import IcuDay, SpecialtyDay
from mss_app.bookings.models import Booking, WaitingEntry
from mss_app.bookings.outlook import Outlook, OutlookDay
from mss_app.hospital.models import Specialty
from simulation.cycles import monday_of


@dataclass(frozen=True)
class AgendaDay:
    day: Day
    places: SpecialtyDay
    bookings: list[Booking]
    waiting: list[WaitingEntry]
    ahead: OutlookDay | None

    @property
    def icu(self) -> IcuDay:
        return self.day.icu_of(self.places.specialty.pk)

    @property
    def is_tight(self) -> bool:
        return is_tight(self.places, self.icu)

    @property
    def monday(self) -> date:
        return monday_of(self.day.date)


def is_tight(places: SpecialtyDay, icu: IcuDay) -> bool:
    """A place that is free on such a day can be booked, but is no good news."""
    rows = icu.places.values()
    is_full = sum(row.counted for row in rows) >= sum(row.quota for row in rows)
    return places.booked > places.held or (is_full and not places.free_extra)


def agenda(
    calendar: Calendar, specialty: Specialty, outlook: Outlook | None = None
) -> list[AgendaDay]:
    booked = defaultdict(list)
    own = Booking.objects.active().filter(specialty=specialty, day__in=calendar.days)
    for booking in own.order_by("placed_at", "pk"):
        booked[booking.day].append(booking)
    return [
        AgendaDay(
            day,
            day.places[specialty.pk],
            booked[day.date],
            [each for each in day.waiting if each.specialty_id == specialty.pk],
            outlook.days.get(day.date) if outlook else None,
        )
        for day in calendar.days.values()
        if not day.is_idle_weekend
    ]


@dataclass(frozen=True)
class InLine:
    specialty: Specialty
    entry: WaitingEntry | None
    """`None` for a case of another specialty."""


def waiting_line(day: Day, specialty: Specialty) -> list[InLine]:
    """All who wait for a place in this specialty's ICU, first in line first."""
    same_icu = day.icus[specialty.icu_id].places
    return [
        InLine(places.specialty, entry if places.specialty == specialty else None)
        for entry in day.waiting
        if (places := same_icu.get(entry.specialty_id))
    ]
