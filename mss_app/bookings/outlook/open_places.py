"""How many of the places that are still open will be taken."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

from mss_app.bookings.calendar.days import Calendar
from mss_app.bookings.calendar.places import SpecialtyDay
from mss_app.bookings.models import Booking, Source
from mss_app.hospital.models import Unit
from simulation.forecast import Patient

PAST = timedelta(weeks=12)
# Until there is experience, an open place is taken to fill three times in four.
PRIOR_FILLED, PRIOR_PLACES = 7.5, 10


@dataclass(frozen=True)
class Places:
    icu: Unit
    calendar: Calendar
    """From `PAST` ago."""

    def on(self, day: date) -> list[SpecialtyDay]:
        state = self.calendar.days.get(day)
        icu = state.icus.get(self.icu.pk) if state else None
        return list(icu.places.values()) if icu else []

    def booked_on(self, day: date) -> int:
        return sum(each.booked for each in self.on(day))

    def spare_beds(self, day: date, stale: bool) -> int | None:
        """By the census or the ICU's word. Below 0 if patients who are yet to come have none."""
        state = self.calendar.days.get(day)
        icu = state.icus.get(self.icu.pk) if state else None
        if state is None or icu is None or icu.beds is None:
            return None
        control = state.controls.get(self.icu.pk)
        # On other days, the calendar knows only how many beds are not closed.
        if not (control and control.beds is not None) and (day > self.calendar.today or stale):
            return None
        performed = sum(each.performed for each in icu.places.values())
        return max(icu.beds + icu.opened, performed) - icu.booked

    def open_on(self, day: date) -> int:
        places = self.on(day)
        if day >= self.calendar.today and not any(each.free for each in places):
            return 0
        return max(0, sum(each.quota - each.counted for each in places))

    def takers(self) -> Iterator[Patient]:
        for day in self.calendar.days:
            if day < self.calendar.today or not (count := self.open_on(day)):
                continue
            unused = {
                each.specialty.name: max(0, each.quota - each.counted) for each in self.on(day)
            }
            filling = self._chance_of_filling((day - self.calendar.today).days)
            chance = filling * count / sum(unused.values())
            for name, own in unused.items():
                yield from [Patient(day, specialty=name, chance=chance)] * own

    def _chance_of_filling(self, days_ahead: int) -> float:
        """Of the places that were lately still open so many days ahead, the share that filled."""
        late = sum(notice <= days_ahead for notice in self._notices)
        return (late + PRIOR_FILLED) / (late + self._stayed_open + PRIOR_PLACES)

    @cached_property
    def _stayed_open(self) -> int:
        return sum(self.open_on(day) for day in self.calendar.days if day < self.calendar.today)

    @cached_property
    def _notices(self) -> list[int]:
        """How many days ahead each recent booking got its place."""
        today, zone = self.calendar.today, ZoneInfo(self.calendar.rules.setup.time_zone)
        recent = Booking.objects.active().filter(
            day__gte=today - PAST, day__lt=today, specialty__icu=self.icu
        )
        recent = recent.exclude(source__in=(Source.STANDBY, Source.OPENED))
        rows = recent.values_list("day", "placed_at")
        return [(day - placed.astimezone(zone).date()).days for day, placed in rows]
