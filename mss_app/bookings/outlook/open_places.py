"""How many of the places that are still open will be taken."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from django.db.models import Count, Max

from mss_app.bookings.calendar.days import Calendar, load_calendar
from mss_app.bookings.calendar.places import SpecialtyDay
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking, Source
from mss_app.bookings.models.booking import BookingQuerySet
from mss_app.census.state import IcuState
from mss_app.hospital.models import Unit
from simulation.forecast import Patient

PAST = timedelta(weeks=12)
# Until there is experience, an open place is taken to fill three times in four.
PRIOR_FILLED, PRIOR_PLACES = 7.5, 10


@dataclass(frozen=True)
class OpenPlaces:
    icu: Unit
    calendar: Calendar

    def on(self, day: date) -> list[SpecialtyDay]:
        state = self.calendar.days.get(day)
        icu = state.icus.get(self.icu.pk) if state else None
        return list(icu.places.values()) if icu else []

    def booked_on(self, day: date) -> int:
        return sum(each.booked for each in self.on(day))

    def spare_beds(self, day: date, census: IcuState) -> int | None:
        """By the census or the ICU's word. Below 0 if patients who are yet to come have none."""
        state = self.calendar.days.get(day)
        icu = state.icus.get(self.icu.pk) if state else None
        if state is None or icu is None or icu.beds is None:
            return None
        control = state.controls.get(self.icu.pk)
        # On other days, the calendar knows only how many beds are not closed.
        is_counted = day <= self.calendar.today and census.tells_todays_beds
        if not (is_counted or (control and control.beds is not None)):
            return None
        performed = sum(each.performed for each in icu.places.values())
        return max(icu.beds + icu.opened, performed) - icu.booked

    def open_on(self, day: date) -> int:
        places = self.on(day)
        if day >= self.calendar.today and not any(each.free for each in places):
            return 0
        return max(0, sum(each.quota - each.counted for each in places))

    def standby_takers(self) -> Iterator[Patient]:
        """For the standby places that have opened, whether on offer yet or not."""
        for day, state in self.calendar.days.items():
            icu = state.icus.get(self.icu.pk)
            if icu and icu.standby and not icu.stopped and (rule := state.plan.standby_rule):
                taker = Patient(day, chance=min(rule.short_notice_chance, 0.99))
                yield from [taker] * (icu.standby - icu.on_standby)

    def takers(self) -> Iterator[Patient]:
        days = [day for day in self.calendar.days if day >= self.calendar.today]
        counts = {day: count for day in days if (count := self.open_on(day))}
        if not counts:
            return
        filling = Filling.of(self.icu, self.calendar.rules)
        for day, count in counts.items():
            unused = {
                each.specialty.name: max(0, each.quota - each.counted) for each in self.on(day)
            }
            chance = filling.chance((day - self.calendar.today).days) * count / sum(unused.values())
            for name, own in unused.items():
                yield from [Patient(day, specialty=name, chance=chance)] * own


@dataclass(frozen=True)
class Filling:
    """What became of the places of the last weeks."""

    notices: list[int]
    """How many days ahead each booking got its place, in order."""
    stayed_open: int

    @classmethod
    def of(cls, icu: Unit, rules: Rules) -> "Filling":
        past = _past_bookings(icu.pk, rules.today).aggregate(Count("pk"), Max("changed_at"))
        plans = (each.plan.version for each in rules.plans[:1])
        return _filling(icu, rules.today, rules.setup.zone, (*past.values(), *plans))

    def chance(self, days_ahead: int) -> float:
        """Of the places that were still open so many days ahead, the share that filled."""
        late = bisect_right(self.notices, days_ahead)
        return (late + PRIOR_FILLED) / (late + self.stayed_open + PRIOR_PLACES)


def _past_bookings(icu: int, today: date) -> BookingQuerySet:
    bookings = Booking.objects.active().exclude(source__in=(Source.STANDBY, Source.OPENED))
    return bookings.filter(day__gte=today - PAST, day__lt=today, specialty__icu=icu)


@lru_cache(maxsize=16)
def _filling(icu: Unit, today: date, zone: ZoneInfo, _version: object) -> Filling:
    past = OpenPlaces(icu, load_calendar(today - PAST, today - timedelta(days=1)))
    rows = _past_bookings(icu.pk, today).values_list("day", "placed_at")
    notices = sorted((day - placed.astimezone(zone).date()).days for day, placed in rows)
    return Filling(notices, sum(map(past.open_on, past.calendar.days)))
