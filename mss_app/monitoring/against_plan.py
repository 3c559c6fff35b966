"""What really happened, beside what the plan in force was simulated to give."""

from dataclasses import dataclass
from datetime import date, timedelta
from math import sqrt
from typing import Literal

from django.db.models import Count

from mss_app.bookings.models import Offer
from mss_app.monitoring.cancellations import cancellations
from mss_app.monitoring.period import Period
from mss_app.monitoring.use import DailyUse, Use
from mss_app.plans.in_force import plan_in_force

Verdict = Literal["higher", "lower", "as_planned", "too_few"]
LEAST_CASES = 20
WEEKS_A_YEAR = 365.25 / 7
# A full day cancels several operations at once, and a roomy one opens several places.
CLUSTERING = 2.5


@dataclass(frozen=True)
class Figure:
    name: Literal["requests_per_week", "cancelled", "short_notice", "offers_accepted"]
    planned: float
    real: float | None
    cases: int
    """How many the real figure rests on."""
    standard_error: float

    @property
    def verdict(self) -> Verdict:
        if self.real is None or self.cases < LEAST_CASES:
            return "too_few"
        if abs(self.real - self.planned) <= 2 * self.standard_error:
            return "as_planned"
        return "higher" if self.real > self.planned else "lower"


@dataclass(frozen=True)
class AgainstPlan:
    period: Period
    """The chosen days that are over, under the last plan that was in force on them."""
    figures: list[Figure]


def against_plan(chosen: Period, use: DailyUse, today: date) -> AgainstPlan | None:
    last = min(chosen.last, today - timedelta(days=1))
    plan = plan_in_force(last)
    period = plan and chosen.within(Period(plan.first_day, last))
    if not plan or not period:
        return None
    total = Use.total(
        each for days in use.values() for day, each in days.items() if period.covers(day)
    )
    figures = []
    weekly = sum(each["icu_patients_per_week"] for each in plan.assumptions.values())
    if plan.daily:
        weekly = plan.daily["operations_per_year"] / WEEKS_A_YEAR
    if weekly:
        weeks = period.days / 7
        cases = max(total.patients, round(weekly * weeks))
        error = sqrt(weekly / weeks)
        figures.append(Figure("requests_per_week", weekly, total.patients / weeks, cases, error))
    if plan.daily:
        no_bed = cancellations(period).no_icu_bed
        tries = total.patients + no_bed
        figures.append(_share("cancelled", plan.daily["cancelled"], no_bed, tries, CLUSTERING))
        if plan.standby_rule:
            planned = plan.daily["short_notice"]
            figures.append(_share("short_notice", planned, total.on_standby, tries, CLUSTERING))
    if rule := plan.standby_rule:
        figures.append(_share("offers_accepted", rule.short_notice_chance, *_offers(period)))
    return AgainstPlan(period, figures) if figures else None


def _offers(period: Period) -> tuple[int, int]:
    """Accepted, and all that the coordinators had the whole time to answer."""
    offers = Offer.objects.filter(kind=Offer.Kind.STANDBY, day__range=period.ends)
    counts = dict(offers.order_by().values_list("status").annotate(Count("pk")))
    answers = (Offer.Status.ACCEPTED, Offer.Status.DECLINED, Offer.Status.EXPIRED)
    return counts.get(Offer.Status.ACCEPTED, 0), sum(counts.get(each, 0) for each in answers)


def _share(
    name: Literal["cancelled", "short_notice", "offers_accepted"],
    planned: float,
    count: int,
    among: int,
    clustering: float = 1.0,
) -> Figure:
    # Even where the plan has none at all, a single one is no finding.
    variance = clustering * max(planned * (1 - planned) * among, 0.5)
    real = count / among if among else None
    return Figure(name, planned, real, among, sqrt(variance) / max(among, 1))
