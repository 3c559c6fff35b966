from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

from mss_app.history.models import Case
from mss_app.plans.models import PublishedPlan
from simulation.cycles import monday_of

MOST_DAYS = 3653


@dataclass(frozen=True)
class Period:
    """Both days are included."""

    first: date
    last: date

    @classmethod
    def weeks_before(cls, day: date, weeks: int) -> Self:
        """The last whole weeks that ended before `day`."""
        monday = monday_of(day)
        return cls(monday - timedelta(weeks=weeks), monday - timedelta(days=1))

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def ends(self) -> tuple[date, date]:
        return self.first, self.last

    def covers(self, day: date) -> bool:
        return self.first <= day <= self.last

    def within(self, other: "Period | None") -> "Period | None":
        if other is None or other.last < self.first or self.last < other.first:
            return None
        return Period(max(self.first, other.first), min(self.last, other.last))


def history_period() -> Period | None:
    """From the first to the last performed operation that is stored."""
    dates = Case.objects.performed().values_list("surgery_date", flat=True)
    first, last = dates.order_by("surgery_date").first(), dates.order_by("surgery_date").last()
    return Period(first, last) if first and last else None


def start_of_quotas() -> date | None:
    return PublishedPlan.objects.order_by("first_day").values_list("first_day", flat=True).first()
