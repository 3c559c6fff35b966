"""An exception's effect as two tables: by specialty, and day by day."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from mss_app.bookings.actions.quota_changes import Effect
from mss_app.bookings.calendar.backlog import Backlog
from mss_app.bookings.models import Booking
from mss_app.hospital.models import Specialty

DAYS_SHOWN = 40


@dataclass(frozen=True)
class Change:
    before: int
    after: int

    @property
    def difference(self) -> str:
        return (
            f"{self.after - self.before:+}".replace("-", "−") if self.after != self.before else ""
        )


@dataclass(frozen=True)
class Preview:
    effect: Effect

    @property
    def first(self) -> date:
        return min(self.effect.before.days)

    @property
    def last(self) -> date:
        return max(self.effect.before.days)

    @cached_property
    def misfits(self) -> list[Booking]:
        return self.effect.misfits

    @cached_property
    def over_quota(self) -> list[Booking]:
        return [each for each in self.effect.over_quota if each not in self.misfits]

    @cached_property
    def backlog(self) -> list[Backlog]:
        return [each for each in self.effect.backlog if each.short]

    @cached_property
    def by_specialty(self) -> dict[Specialty, Change]:
        """Those that have places in the period, with the exception or without."""
        days = list(self.effect.before.days)
        changes = {each: self._change([each], days) for each in self.effect.before.specialties}
        return {each: change for each, change in changes.items() if change.before or change.after}

    @property
    def total(self) -> Change:
        return self._change(list(self.by_specialty), list(self.effect.before.days))

    @cached_property
    def changed_days(self) -> list[date]:
        return sorted({day for days in self.effect.changed_days.values() for day in days})

    @cached_property
    def by_day(self) -> dict[date, list[Change]]:
        """The first days that change, with each day's total last."""
        columns = [*([each] for each in self.by_specialty), list(self.by_specialty)]
        return {
            day: [self._change(column, [day]) for column in columns]
            for day in self.changed_days[:DAYS_SHOWN]
        }

    def _change(self, specialties: list[Specialty], days: list[date]) -> Change:
        before, after = (
            sum(calendar.days[day].places[each.pk].quota for day in days for each in specialties)
            for calendar in (self.effect.before, self.effect.after)
        )
        return Change(before, after)
