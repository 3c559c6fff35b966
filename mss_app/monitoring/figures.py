"""All that monitoring says about one period."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

from mss_app.bookings.calendar.days import load_calendar
from mss_app.bookings.calendar.matching import unmatched
from mss_app.hospital.models import Specialty
from mss_app.monitoring.against_plan import AgainstPlan, against_plan
from mss_app.monitoring.cancellations import Cancellations, cancellations
from mss_app.monitoring.period import Period, start_of_quotas
from mss_app.monitoring.stays import Stay, stays
from mss_app.monitoring.use import Use, daily_use
from simulation.cycles import monday_of

USUAL_WEEKS = 13
FIRST_WEEKS = timedelta(weeks=4)


@dataclass(frozen=True)
class SpecialtyFigures:
    specialty: Specialty
    use: Use
    stay: Stay


@dataclass(frozen=True)
class Figures:
    period: Period
    specialties: list[SpecialtyFigures]
    weeks: dict[date, Use]
    """All specialties together, by Monday. Empty if no plan was in force."""
    cancellations: Cancellations
    against_plan: AgainstPlan | None

    @property
    def total(self) -> Use:
        return Use.total(self.weeks.values())


def usual_period(today: date) -> Period:
    """A quarter of a year that ends with the present week, or the first plan's first weeks."""
    recent = Period.weeks_before(today + timedelta(weeks=1), USUAL_WEEKS)
    start = start_of_quotas()
    if start is None or start <= recent.first:
        return recent
    return Period(start, max(recent.last, start + FIRST_WEEKS - timedelta(days=1)))


def figures(period: Period) -> Figures:
    """Raises `NoPlan` until a plan is published."""
    calendar = load_calendar(*period.ends)
    use = daily_use(calendar, unmatched(*period.ends).patients)
    weeks = defaultdict(list)
    for days in use.values():
        for day, each in days.items():
            weeks[monday_of(day)].append(each)
    stay = stays(period)
    return Figures(
        period,
        [
            SpecialtyFigures(specialty, Use.total(days.values()), stay.get(specialty.pk, Stay()))
            for specialty, days in use.items()
        ],
        {monday: Use.total(parts) for monday, parts in weeks.items()},
        cancellations(period),
        against_plan(period, use, calendar.today),
    )
