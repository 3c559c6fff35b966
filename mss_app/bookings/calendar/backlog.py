"""How many patients find no place when a specialty has fewer than its plan gave it."""

from collections.abc import Iterator
from dataclasses import dataclass

from mss_app.bookings.calendar.days import Calendar
from mss_app.hospital.models import Specialty


@dataclass(frozen=True)
class Backlog:
    specialty: Specialty
    lost: int
    places: int
    """Those that it has left."""
    patients: int
    """Those whom the plan expects in that time."""

    @property
    def short(self) -> int:
        return max(0, self.patients - self.places)


def backlog(calendar: Calendar) -> Iterator[Backlog]:
    """Of those that lose places in these days. A public holiday has no patients to lose."""
    rules = calendar.rules
    days = [day for day in calendar.days.values() if not day.holiday]
    for specialty in calendar.specialties:
        pk = specialty.pk
        planned = [(day.plan, day.places[pk].planned) for day in days if day.places[pk].planned]
        places = sum(day.places[pk].quota for day in days)
        if (lost := sum(count for _plan, count in planned) - places) > 0:
            patients = sum(
                count * rules.patients_per_week(plan, pk) / (rules.places_per_week(plan, pk) or 1)
                for plan, count in planned
            )
            yield Backlog(specialty, lost, places, round(patients))
