"""How each specialty has used its quota."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Self

from mss_app.bookings.calendar.days import Calendar
from mss_app.bookings.calendar.matching import ByDay
from mss_app.bookings.calendar.places import SpecialtyDay
from mss_app.hospital.models import Specialty


@dataclass(frozen=True)
class Use:
    """The places that a specialty came by are booked, unused or still open: the columns add up."""

    quota: int = 0
    received: int = 0
    handed_over: int = 0
    released: int = 0
    booked: int = 0
    performed: int = 0
    from_pool: int = 0
    over_quota: int = 0
    """Bookings without a place, whether they never had one or lost it."""
    unused: int = 0
    """Counted once a day is over."""
    never_booked: int = 0
    on_standby: int = 0
    on_opened: int = 0
    still_open: int = 0

    @classmethod
    def of_day(cls, places: SpecialtyDay, never_booked: int, today: date) -> Self:
        return cls(
            quota=places.quota,
            received=places.received,
            handed_over=places.handed_over,
            released=places.released,
            booked=places.booked,
            performed=places.performed,
            from_pool=places.from_pool,
            over_quota=places.over,
            unused=places.unused if places.date < today else 0,
            never_booked=never_booked,
            on_standby=places.on_standby,
            on_opened=places.on_opened,
            still_open=0 if places.date < today else places.unused,
        )

    @classmethod
    def total(cls, parts: Iterable["Use"]) -> Self:
        return cls(*map(sum, zip(*(vars(part).values() for part in parts), strict=True)))

    @property
    def places(self) -> int:
        held = self.quota + self.received - self.handed_over - self.released
        return held + self.from_pool + self.on_standby + self.on_opened + self.over_quota

    @property
    def patients(self) -> int:
        return self.booked + self.never_booked

    @property
    def share(self) -> float | None:
        return self.patients / self.quota if self.quota else None


DailyUse = dict[Specialty, dict[date, Use]]


def daily_use(calendar: Calendar, never_booked: ByDay) -> DailyUse:
    """For the days on which a plan was in force."""
    today = calendar.today
    return {
        specialty: {
            date: Use.of_day(day.places[specialty.pk], never_booked[specialty.pk, date], today)
            for date, day in calendar.days.items()
        }
        for specialty in calendar.specialties
    }
