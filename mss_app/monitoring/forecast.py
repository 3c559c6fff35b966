"""Each ICU's occupancy on the next 14 days."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from mss_app.bookings.calendar.days import Calendar, load_calendar
from mss_app.bookings.models import Booking, dates
from mss_app.history.models import Case
from mss_app.hospital.models import Unit
from mss_app.monitoring.matching import ByDay, unmatched
from mss_app.monitoring.period import Period
from mss_app.monitoring.usual import UsualPatients
from mss_app.refusals import Refusal
from simulation.forecast import Arrival, DayForecast, UsualArrivals, forecast_occupancy
from simulation.messages import Message

DAYS = 14
PAST = timedelta(weeks=12)
LIKELY, POSSIBLE = 0.5, 0.2
# Until there is experience, an open place is taken to fill three times in four.
PRIOR_FILLED, PRIOR_PLACES = 7.5, 10


class NoHistory(Refusal):
    code = "no_history"


@dataclass(frozen=True)
class ForecastDay:
    date: date
    booked: int
    open_places: int
    occupancy: DayForecast

    @property
    def risk(self) -> str | None:
        """Of more patients than beds: `likely`, `possible` or `low`; `None` without beds."""
        chance = self.occupancy.chance_above_beds
        if chance is None:
            return None
        return "likely" if chance >= LIKELY else "possible" if chance >= POSSIBLE else "low"


@dataclass(frozen=True)
class IcuForecast:
    icu: Unit
    days: list[ForecastDay]

    @property
    def likely_full(self) -> list[date]:
        return [day.date for day in self.days if day.risk == "likely"]

    @property
    def possibly_full(self) -> list[date]:
        return [day.date for day in self.days if day.risk == "possible"]


def forecasts(today: date) -> list[IcuForecast]:
    """Raises `NoPlan` or `NoHistory` while either is missing."""
    period = Period(today - PAST, today + timedelta(days=DAYS - 1))
    calendar = load_calendar(*period.ends)
    if (usual := UsualPatients.load()) is None:
        raise NoHistory(Message("A forecast needs ICU stays to learn from. Load a history first."))
    in_use = {each.icu_id for each in calendar.specialties}
    unreported = unmatched(period).bookings
    icus = Unit.objects.filter(pk__in=in_use)
    return [_Outlook(icu, calendar, usual, unreported).forecast() for icu in icus]


@dataclass(frozen=True)
class _Outlook:
    icu: Unit
    calendar: Calendar
    usual: UsualPatients
    unreported: ByDay
    """The bookings of all ICUs that no case stands for yet."""

    def forecast(self) -> IcuForecast:
        occupancy = forecast_occupancy(
            [*self.reported(), *self.booked(), *self.open_places()],
            list(self.unannounced()),
            first_weekday=self.today.weekday(),
            days=DAYS,
            beds=self.icu.beds,
        )
        days = zip(self.ahead, occupancy, strict=True)
        return IcuForecast(
            self.icu,
            [
                ForecastDay(day, self.bookings_on(day), self.open_on(day), each)
                for day, each in days
            ],
        )

    @property
    def today(self) -> date:
        return self.calendar.today

    @property
    def ahead(self) -> list[date]:
        return dates(self.today, self.today + timedelta(days=DAYS - 1))

    @cached_property
    def stays(self) -> dict[int, NDArray[np.int64]]:
        """By the id of each specialty that uses this ICU."""
        specialties = self.calendar.rules.specialties.items()
        return {
            pk: self.usual.stays([pk]) for pk, each in specialties if each.icu_id == self.icu.pk
        }

    @property
    def first_known_day(self) -> date:
        """Between the history's end and the first plan, nobody has told us of any patient."""
        booked_since = min(self.calendar.days, default=self.ahead[-1] + timedelta(days=1))
        has_gap = self.usual.period.last + timedelta(days=3) < booked_since
        return booked_since if has_gap else self.today - PAST

    def unannounced(self) -> Iterator[UsualArrivals]:
        yield self.usual.arrivals(self.stays, emergency=True)
        before = (self.first_known_day - self.today).days
        yield self.usual.arrivals(self.stays, emergency=False, before=before)

    def reported(self) -> Iterator[Arrival]:
        patients = Case.objects.planned_icu_patients().filter(
            surgery_date__range=(self.first_known_day, self.ahead[-1]),
            specialty__in=self.stays,
        )
        for pk, day, nights in patients.values_list("specialty", "surgery_date", "icu_nights"):
            offset = (day - self.today).days
            if nights is None:
                yield Arrival(offset, self.stays[pk])
            elif offset + nights > 0:
                yield Arrival(offset, np.array([nights]))

    def booked(self) -> Iterator[Arrival]:
        """A booking of a past day that nobody has cancelled is taken as performed."""
        for pk, day in self.unreported.elements():
            if pk in self.stays:
                yield Arrival((day - self.today).days, self.stays[pk])

    def open_places(self) -> Iterator[Arrival]:
        for offset, day in enumerate(self.ahead):
            if not (count := self.open_on(day)):
                continue
            places = self.calendar.days[day].places
            unused = {pk: max(0, places[pk].quota - places[pk].booked) for pk in self.stays}
            chance = self.chance_of_filling(offset) * count / sum(unused.values())
            for pk, own in unused.items():
                yield from [Arrival(offset, self.stays[pk], chance)] * own

    def chance_of_filling(self, days_ahead: int) -> float:
        """Of the places that were lately still open so many days ahead, the share that filled."""
        late = sum(notice <= days_ahead for notice in self.notices)
        return (late + PRIOR_FILLED) / (late + self.stayed_open + PRIOR_PLACES)

    @cached_property
    def stayed_open(self) -> int:
        return sum(self.open_on(day) for day in self.calendar.days if day < self.today)

    @cached_property
    def notices(self) -> list[int]:
        """How many days ahead each recent booking got its place."""
        zone = ZoneInfo(self.calendar.rules.setup.time_zone)
        recent = Booking.objects.active().filter(
            day__gte=self.today - PAST, day__lt=self.today, specialty__in=self.stays
        )
        rows = recent.values_list("day", "placed_at")
        return [(day - placed.astimezone(zone).date()).days for day, placed in rows]

    def bookings_on(self, day: date) -> int:
        state = self.calendar.days.get(day)
        return sum(state.places[pk].booked for pk in self.stays) if state else 0

    def open_on(self, day: date) -> int:
        state = self.calendar.days.get(day)
        quota = sum(state.places[pk].quota for pk in self.stays) if state else 0
        return max(0, quota - self.bookings_on(day))
